"""Localities, their areas and their zones as GeoJSON."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import shapely
from shapely.geometry import mapping

from planner.territories.areas import Area, Point, areas_of, distinct_colours, merge_by
from planner.territories.models import Territory

Feature = dict[str, Any]

COLOURS = 6  # as many as map.css defines
PALE_SHADE = 1


def feature(geometry: shapely.Geometry, **properties: Any) -> Feature:
    """Rounded to about a metre, and wound as RFC 7946 asks."""
    rounded = shapely.transform(shapely.orient_polygons(geometry), lambda coordinates: coordinates.round(5))
    return {"type": "Feature", "geometry": mapping(rounded), "properties": properties}


def collection(features: list[Feature], credits: str) -> dict[str, Any]:
    return {"type": "FeatureCollection", "credits": credits, "features": features}


def base_features(
    rows: Sequence[Mapping[str, Any]],
    points: Mapping[str, Point],
    areas: Mapping[str, Area],
    paints: Mapping[str, tuple[int, int | None]],
) -> Iterator[Feature]:
    """A point and an area for each row, and an outline for each zone. `paints` has the areas' colours and shades."""
    for row in rows:
        code, area = row["code"], areas[row["code"]]
        colour, shade = paints.get(code, (None, None))
        yield feature(shapely.Point(points[code]), kind="locality", **row)
        yield feature(area.shape, kind="area", code=code, approximate=area.approximate, colour=colour, shade=shade)
    zones = merge_by([(row["zone"], row["zone_name"]) for row in rows], [areas[row["code"]].shape for row in rows])
    yield from (feature(shape, kind="zone", code=code, name=name) for (code, name), shape in zones.items())


def territory_geojson(territory: Territory) -> dict[str, Any]:
    rows = territory.locality_rows(territory.latest_year())
    points = {row["code"]: (row.pop("lon"), row.pop("lat")) for row in rows}
    areas = areas_of(territory, points)
    colours = distinct_colours([row["zone"] for row in rows], [areas[row["code"]].shape for row in rows], COLOURS)
    paints = {row["code"]: (colours[row["zone"]], PALE_SHADE) for row in rows}
    return collection(list(base_features(rows, points, areas, paints)), territory.credits)
