"""The map of a territory as an import would leave it."""

from collections.abc import Mapping

from planner.imports.reading.joining import ONE_ZONE
from planner.imports.reading.records import Place, Reading
from planner.territories.areas import areas_from, simplified
from planner.territories.drawings import packed
from planner.territories.geojson import collection, facility_feature, zone_features


def preview_map(reading: Reading, known: Mapping[str, Place]) -> bytes:
    places = {**known, **reading.places}
    year = max((year for place in places.values() for year in place.censuses), default=0)
    points = {code: place.point for code, place in places.items() if place.point}
    rows = [
        {
            "code": code,
            "name": place.name,
            "zone": (place.zone or ONE_ZONE).code,
            "zone_name": (place.zone or ONE_ZONE).name,
            "population": place.censuses[year].total if year in place.censuses else None,
        }
        for code, place in places.items()
        if code in points
    ]
    boundaries = simplified({code: place.boundary for code, place in places.items() if place.boundary})
    facilities = [
        facility_feature(item.kind, item.name, item.locality, point)
        for item in reading.facilities
        if (point := item.point or points.get(item.locality))
    ]
    return packed(collection([*zone_features(rows, points, areas_from(boundaries, points)), *facilities], ""))
