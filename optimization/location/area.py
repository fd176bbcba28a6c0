"""An area: localities that may share sites, as the arrays that the solvers work on."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimization.location.control import Control
from optimization.location.limits import LOAD_TOLERANCE, TIME_TOLERANCE, capacity, minimum
from optimization.location.problem import Locality, Problem
from optimization.location.rules import LEVELS, Hierarchy, Level
from optimization.travel import Matrix

CENTRE, EXTENSION = 0, 1
DIRECT = 2  # the third layer of costs
NEVER, CANDIDATE, OPEN = 0, 1, 2
NO_SITE = -1
FEWEST, MOST = 0, 1
ROWS_AT_A_TIME = 256

PLACE = np.dtype([("population", "f8"), ("demand", "f8"), ("mobile", "f8"), ("zone", "i8")])
SITE = np.dtype([("state", "i8"), ("minimum", "f8"), ("most_people", "f8"), ("most_demand", "f8")])

Indices = NDArray[np.int64]
Records = NDArray[Any]
# solution[CENTRE, i] is the centre of i. solution[EXTENSION, i] is its extension, or NO_SITE when it takes the cheaper
# of its centre and a mobile unit for local care. A site is open when its host uses it.
Solution = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Area:
    """Localities in order of id, so that the order of a file's rows changes nothing.

    cost[CENTRE, i, j] and cost[EXTENSION, i, j] are the objective's terms for i going to j for full and for local care.
    cost[DIRECT, i, j] is for both, with centre j and no extension. What the rules forbid costs infinity.
    """

    rows: Indices  # in the problem
    zones: list[str]
    places: Records
    sites: Records  # by level and host; the limits include their tolerance
    minutes: Matrix
    cost: Matrix
    near: NDArray[np.int32]  # for each locality, all localities from the nearest
    counts: Indices  # by level and zone, the fewest and most sites; the last row is for the whole area
    prices: Matrix
    hierarchy: Hierarchy
    weights: tuple[float, float]  # by level

    @property
    def size(self) -> int:
        return len(self.rows)

    @cached_property
    def has_extensions(self) -> bool:
        return bool((self.sites["state"][EXTENSION] != NEVER).any())

    @cached_property
    def dearest_trips(self) -> Matrix:
        """For each locality, at least as much as any plan can make it pay."""
        centre, local = (np.max(layer, axis=1, where=layer < np.inf, initial=0) for layer in self.cost[:DIRECT])
        return centre + np.maximum(local, np.nan_to_num(self.places["mobile"], posinf=0))

    @property
    def ceiling(self) -> float:
        """More than any plan can cost."""
        return float(self.dearest_trips.sum() + self.size * self.prices.sum()) * 1.01 + 1

    @cached_property
    def cost_step(self) -> float:
        """An amount that every plan's cost is a multiple of, or 0. A bound may be rounded up to it."""
        steps = [1, 0.5, 0.1, 0.05, 0.01]  # each divides the one before
        blocks = np.array_split(self.cost[:DIRECT].ravel(), 1 + self.size // 50)
        for part in (self.prices, self.places["mobile"], *blocks):
            finite = part[part < np.inf]
            while steps and not is_whole(finite / steps[0]):
                steps.pop(0)
        return steps[0] if steps else 0

    @cached_property
    def contradictory(self) -> bool:
        """Whether counts and fixed sites rule out every plan, before any travel or load is looked at."""
        state = self.sites["state"]
        if self.hierarchy != "exclusive" and (state == OPEN).all(axis=0).any():
            return True
        fewest = np.maximum(self.counts[..., FEWEST], self.count_by_zone(state == OPEN))
        most = np.minimum(self.counts[..., MOST], self.count_by_zone(state != NEVER))
        fewest[:, -1] = np.maximum(fewest[:, -1], fewest[:, :-1].sum(axis=1))
        most[:, -1] = np.minimum(most[:, -1], most[:, :-1].sum(axis=1))
        return bool((fewest > most).any())

    def count_by_zone(self, chosen: NDArray[np.bool_]) -> Indices:
        """How many of the `chosen` sites each level has in each zone, laid out like `counts`."""
        by_zone = np.array([np.bincount(self.places["zone"][row], minlength=len(self.zones)) for row in chosen])
        return np.column_stack([by_zone, by_zone.sum(axis=1)])

    def opened(self, solution: Solution) -> NDArray[np.bool_]:
        return solution == np.arange(self.size)

    def loads(self, solution: Solution, measure: str) -> Matrix:
        """The population or the demand that each site serves, by level and host."""
        return np.array([np.bincount(row + 1, self.places[measure], self.size + 1)[1:] for row in solution])

    def trip_costs(self, solution: Solution) -> Matrix:
        everyone, (centre, extension) = np.arange(self.size), solution
        by_extension = self.cost[EXTENSION, everyone, extension] + self.cost[CENTRE, everyone, centre]
        return np.where(extension == NO_SITE, self.cost[DIRECT, everyone, centre], by_extension)

    def breaches(self, solution: Solution) -> NDArray[np.bool_]:
        """The localities whose trips, or whose sites' loads, break a rule."""
        people, demand = self.loads(solution, "population"), self.loads(solution, "demand")
        outside = (people < self.sites["minimum"]) | (people > self.sites["most_people"])
        outside |= demand > self.sites["most_demand"]
        return (outside & self.opened(solution)).any(axis=0) | (self.trip_costs(solution) == np.inf)

    def objective(self, solution: Solution) -> float:
        """The cost of `solution`, or infinity if it breaks a rule."""
        opened, state, (centre, extension) = self.opened(solution), self.sites["state"], solution
        count, attached = self.count_by_zone(opened), extension != NO_SITE
        valid = (
            opened[CENTRE, centre].all()
            and opened[EXTENSION, extension[attached]].all()
            and (centre[extension[attached]] == centre[attached]).all()
            and (self.hierarchy == "exclusive" or not (opened[CENTRE] & attached).any())
            and not np.where(opened, state == NEVER, state == OPEN).any()
            and ((self.counts[..., FEWEST] <= count) & (count <= self.counts[..., MOST])).all()
            and not self.breaches(solution).any()
        )
        return float(self.trip_costs(solution).sum() + count[:, -1] @ self.prices) if valid else math.inf

    def with_totals(self, totals: dict[int, int]) -> "Area":
        """The same area with an exact number of sites for some levels."""
        counts = self.counts.copy()
        for level, total in totals.items():
            counts[level, -1] = max(total, counts[level, -1, FEWEST]), min(total, counts[level, -1, MOST])
        return replace(self, counts=counts)

    def part(self, members: Indices, counts: Indices) -> "Area":
        """The area of `members` alone, with `counts` by this area's zones."""
        pairs = np.ix_(members, members)
        zones, zone_of = np.unique(self.places["zone"][members], return_inverse=True)
        places, minutes = self.places[members], self.minutes[pairs]
        places["zone"] = zone_of
        return replace(
            self,
            rows=self.rows[members],
            zones=[self.zones[zone] for zone in zones],
            places=places,
            sites=np.ascontiguousarray(self.sites[:, members]),
            minutes=minutes,
            cost=np.array([layer[pairs] for layer in self.cost]),
            near=_nearest_first(minutes),
            counts=np.ascontiguousarray(counts[:, [*zones, -1]]),
        )


def is_whole(values: Matrix) -> bool:
    """Whole but for the rounding errors of a few multiplications."""
    return bool((np.abs(values - np.rint(values)) <= 1e-14 * np.abs(values)).all())


def rows_by_area(problem: Problem) -> list[list[int]]:
    """Zones are planned apart unless people may cross between them."""
    groups: dict[str, list[int]] = defaultdict(list)
    for code in sorted(problem.position):
        row = problem.position[code]
        groups["" if problem.rules.cross_zones else problem.localities[row].zone].append(row)
    return [groups[zone] for zone in sorted(groups)]


def build_area(problem: Problem, rows: list[int], control: Control) -> Area:
    rules, localities = problem.rules, [problem.localities[row] for row in rows]
    zones = sorted({locality.zone for locality in localities})
    zone_index = {zone: index for index, zone in enumerate(zones)}
    places = np.array([(each.population, each.workload, np.inf, zone_index[each.zone]) for each in localities], PLACE)
    if rules.mobile:
        small = places["population"] < rules.mobile.below_population
        places["mobile"][small] = places["population"][small] * rules.mobile.minutes
    minutes, cost, near = _trips(problem, np.array(rows), places, control)
    sites, counts = _sites(problem, rows), _counts(problem, zones, len(rows))
    _drop_impossible_sites(sites, places, cost, counts, exclusive=rules.hierarchy == "exclusive")
    _add_needed_centres(counts, sites, places)
    prices = np.array([rules.centre.price, rules.extension.price], float)
    weights = (rules.weights.centre, rules.weights.local)
    return Area(np.array(rows), zones, places, sites, minutes, cost, near, counts, prices, rules.hierarchy, weights)


def _nearest_first(minutes: Matrix) -> NDArray[np.int32]:
    return np.argsort(minutes, axis=1, kind="stable").astype(np.int32)


def _trips(problem: Problem, rows: Indices, places: Records, control: Control) -> tuple[Matrix, Matrix, Any]:
    rules, size = problem.rules, len(rows)
    minutes, cost, near = np.empty((size, size)), np.empty((3, size, size)), np.empty((size, size), np.int32)
    limit = math.inf if rules.max_minutes is None else rules.max_minutes + TIME_TOLERANCE
    index = {row: position for position, row in enumerate(rows.tolist())}
    for start in range(0, size, ROWS_AT_A_TIME):
        control.check()
        block = slice(start, start + ROWS_AT_A_TIME)
        times = minutes[block] = problem.travel(rows[block, None], rows)
        near[block] = _nearest_first(times)
        own = (np.arange(len(times)), np.arange(size)[block])
        road = times < np.inf
        reach = road & (times <= limit)
        for origin, row in enumerate(rows[block].tolist()):
            if cut_off := problem.no_transit_from.get(row):
                reach[origin, [index[end] for end in cut_off if end in index]] = False
        reach[own] = True
        person_minutes = places["population"][block, None] * np.where(road, times, 0)
        centre = cost[CENTRE, block] = np.where(road, rules.weights.centre * person_minutes, np.inf)
        local = cost[EXTENSION, block] = np.where(reach, rules.weights.local * person_minutes, np.inf)
        mobile = places["mobile"][block, None]
        direct = centre + (np.minimum(local, mobile) if rules.hierarchy == "inclusive" else mobile)
        if rules.hierarchy != "exclusive":
            direct[own] = centre[own] + local[own]
        cost[DIRECT, block] = direct
    return minutes, cost, near


def _sites(problem: Problem, rows: list[int]) -> Records:
    hosts, states = [problem.localities[row] for row in rows], {"never": NEVER, "candidate": CANDIDATE, "open": OPEN}
    people = math.fsum(host.population for host in hosts)

    def site(level: Level, host: Locality) -> tuple[float, ...]:
        rules = problem.rules
        return states[host.state(level)], minimum(rules, level, host, people), *capacity(rules, level, host)

    sites = np.array([[site(level, host) for host in hosts] for level in LEVELS], SITE)
    # Less slack than the rule check has, so that adding up in another order cannot fail it.
    sites["minimum"] -= LOAD_TOLERANCE / 2
    sites["most_people"] += LOAD_TOLERANCE / 2
    sites["most_demand"] += LOAD_TOLERANCE / 2
    return sites


def _counts(problem: Problem, zones: list[str], size: int) -> Indices:
    counts = np.empty((2, len(zones) + 1, 2), np.int64)
    for index, level in enumerate(LEVELS):
        spec = problem.rules.level(level)
        fewest, most = spec.total or (0, None)
        total = (fewest if size == len(problem.localities) else 0, most)  # other areas may supply the fewest
        ranges = [*map(spec.range_in, zones), total]
        counts[index] = [(low, size if high is None else min(size, high)) for low, high in ranges]
    return counts


def _drop_impossible_sites(sites: Records, places: Records, cost: Matrix, counts: Indices, *, exclusive: bool) -> None:
    state = sites["state"]
    impossible = (counts[:, places["zone"], MOST] == 0) | (counts[:, -1:, MOST] == 0)
    impossible[CENTRE] |= cost[CENTRE].diagonal() == np.inf
    for level in (CENTRE, EXTENSION):
        within_reach = np.einsum("i,ij->j", places["population"], cost[level] < np.inf)
        impossible[level] |= np.minimum(within_reach, sites["most_people"][level]) < sites["minimum"][level]
    if not exclusive:
        impossible |= state[::-1] == OPEN
    state[impossible & (state == CANDIDATE)] = NEVER


def _add_needed_centres(counts: Indices, sites: Records, places: Records) -> None:
    """Raise the fewest centres to as many as it takes to hold everyone."""
    possible = sites[CENTRE][sites["state"][CENTRE] != NEVER]
    for limit, measure in (("most_people", "population"), ("most_demand", "demand")):
        room = np.cumsum(np.sort(possible[limit])[::-1])
        needed = 1 + np.searchsorted(room, places[measure].sum() * (1 - 1e-12))
        counts[CENTRE, -1, FEWEST] = max(counts[CENTRE, -1, FEWEST], needed)
