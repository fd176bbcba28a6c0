"""The area drawn for each locality: its boundary or, failing that, the land nearest to its point."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import geopandas
import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree
from shapely.geometry import shape

from planner.territories.models import Territory

Point = tuple[float, float]

WGS84 = 4326
# Localities on one point are set this far from it, so that each gets a slice of their common cell.
FAN_METRES = 5
# How far cells reach beyond the outermost points: the usual distance between neighbours, within these limits.
MARGIN_METRES = (1000, 8000)


class Area(NamedTuple):
    shape: shapely.Geometry
    approximate: bool


def areas_of(territory: Territory, points: Mapping[str, Point]) -> dict[str, Area]:
    """An area for each locality code in `points`."""
    stored = territory.localities.filter(boundary__isnull=False).values_list("code", "boundary")
    areas = {code: Area(shapely.make_valid(shape(boundary)), False) for code, boundary in stored if code in points}
    if len(areas) < len(points):
        for code, cell in zip(points, voronoi_cells(tuple(points.values())), strict=True):
            areas.setdefault(code, Area(cell, True))
    return areas


@lru_cache(maxsize=4)
def voronoi_cells(points: tuple[Point, ...]) -> list[shapely.Geometry]:
    """One cell per (longitude, latitude), clipped to a rounded outline around them all."""
    lon, lat = np.median(points, axis=0)
    plane = f"+proj=aeqd +lon_0={lon} +lat_0={lat} +datum=WGS84"
    metres = geopandas.GeoSeries(shapely.points(points), crs=WGS84).to_crs(plane).get_coordinates().to_numpy()
    seeds = shapely.multipoints(_fanned_out(metres))
    outline = _outline(np.unique(metres.round(), axis=0))
    cells = shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=outline, ordered=True))
    if len(points) == 1:
        cells = np.array([outline])
    shapely.prepare(outline)
    on_edge = ~shapely.contains(outline, cells)
    cells[on_edge] = shapely.intersection(cells[on_edge], outline)
    return list(geopandas.GeoSeries(cells, crs=plane).to_crs(WGS84))


def _fanned_out(metres: NDArray[np.float64]) -> NDArray[np.float64]:
    rows_at: dict[Point, list[int]] = defaultdict(list)
    for row, (x, y) in enumerate(metres.round().tolist()):
        rows_at[x, y].append(row)
    seeds = metres.copy()
    for rows in rows_at.values():
        for turn, row in enumerate(rows if len(rows) > 1 else []):
            # Clockwise from north-west, as the map fans out their markers. Unequal radii keep the diagram stable.
            angle = 2 * math.pi * turn / len(rows) - math.pi / 4
            seeds[row] += FAN_METRES * (1 + turn / len(rows) / 1000) * np.array([math.sin(angle), math.cos(angle)])
    return seeds


def _outline(metres: NDArray[np.float64]) -> shapely.Geometry:
    to_neighbour = KDTree(metres).query(metres, k=2)[0][:, 1]
    margin = float(np.clip(1.2 * np.median(to_neighbour), *MARGIN_METRES))
    # Growing and then shrinking closes the gaps between villages but not the sea between islands.
    grown = shapely.union_all(shapely.buffer(shapely.points(metres), 4 * margin, quad_segs=8))
    return shapely.buffer(grown, -3 * margin)


def merge_by(groups: Sequence[Hashable], shapes: Sequence[shapely.Geometry]) -> dict[Any, shapely.Geometry]:
    """The union of the shapes of each group. Shapes whose group is None are left out."""
    members = defaultdict(list)
    for group, part in zip(groups, shapes, strict=True):
        if group is not None:
            members[group].append(part)
    return {group: shapely.union_all(parts) for group, parts in members.items()}


def distinct_colours(groups: Sequence[Hashable], shapes: Sequence[shapely.Geometry], palette: int) -> dict[Any, int]:
    """A colour number for each group, unlike its neighbours' where the palette allows, and all about equally used."""
    if not groups:
        return {}
    neighbours: dict[Hashable, set[Hashable]] = {group: set() for group in groups}
    for one, other in shapely.STRtree(shapes).query(shapes, predicate="intersects").T.tolist():
        neighbours[groups[one]].add(groups[other])
    colours: dict[Hashable, int] = {}
    uses = [0] * palette
    for group in neighbours:  # in the order given, so that similar plans get similar colours
        beside = [colours.get(neighbour) for neighbour in neighbours[group]]
        colours[group] = min((beside.count(colour), uses[colour], colour) for colour in range(palette))[-1]
        uses[colours[group]] += 1
    return colours
