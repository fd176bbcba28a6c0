"""An area: localities that may share sites, as the arrays that the solvers work on."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimization.location.rules import Hierarchy
from optimization.travel import Matrix

CENTRE, EXTENSION = 0, 1
DIRECT = 2  # the third layer of costs
NEVER, CANDIDATE, OPEN = 0, 1, 2
NO_SITE = -1
FEWEST, MOST = 0, 1

PLACE = np.dtype([("population", "f8"), ("demand", "f8"), ("mobile", "f8"), ("zone", "i8"), ("existing", "i8")])
# `closures` and `openings` are what opening the site adds to each. With no site open, all existing ones are closures.
SITE = np.dtype(
    [
        ("state", "i8"),
        ("minimum", "f8"),
        ("most_people", "f8"),
        ("most_demand", "f8"),
        ("closures", "i8"),
        ("openings", "i8"),
    ]
)
CHANGES = ("closures", "openings")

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
    most_changes: Indices  # closures and openings; both their weights and their limits are 0 when they are free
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
    def limits_loads(self) -> NDArray[np.bool_]:
        """By level."""
        sites = self.sites
        limited = (sites["minimum"] > 0) | (sites["most_people"] < np.inf) | (sites["most_demand"] < np.inf)
        return np.asarray(limited.any(axis=1))

    @cached_property
    def is_plain(self) -> bool:
        """Whether everyone simply goes to the cheapest centre, as in the p-median problem."""
        direct = self.cost[DIRECT]
        if self.has_extensions or self.limits_changes or self.limits_loads[CENTRE]:
            return False
        return bool((direct.diagonal() <= direct.min(axis=1)).all())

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
        """Whether counts, fixed sites or a locality with nowhere to go rule out every plan."""
        state = self.sites["state"]
        if self.hierarchy != "exclusive" and (state == OPEN).all(axis=0).any():
            return True
        direct, local = (
            np.min(self.cost[layer], axis=1, where=state[level] != NEVER, initial=np.inf)
            for layer, level in ((DIRECT, CENTRE), (EXTENSION, EXTENSION))
        )
        if (np.minimum(direct, local) == np.inf).any():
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

    @cached_property
    def limits_changes(self) -> bool:
        return any(self.sites[kind].any() for kind in CHANGES)

    @cached_property
    def change_room(self) -> Indices:
        """The most that the open sites' `closures`, and their `openings`, may add up to."""
        return self.most_changes - (self.places["existing"].sum(), 0)

    def changes(self, opened: NDArray[np.bool_], members: Indices | slice = slice(None)) -> Indices:
        """The closures and the openings among `members`."""
        added = [self.sites[kind][:, members][opened[:, members]].sum() for kind in CHANGES]
        return np.add(added, (self.places["existing"][members].sum(), 0))

    def totals(self, solution: Solution) -> Indices:
        """The numbers of centres, extensions, closures and openings: what zones may have to share."""
        opened = self.opened(solution)
        return np.concatenate([opened.sum(axis=1), self.changes(opened)])

    def keeps_counts(self, solution: Solution) -> bool:
        opened = self.opened(solution)
        count = self.count_by_zone(opened)
        within = (self.counts[..., FEWEST] <= count) & (count <= self.counts[..., MOST])
        return bool(within.all() and (not self.limits_changes or (self.changes(opened) <= self.most_changes).all()))

    def loads(self, solution: Solution, measure: str) -> Matrix:
        """The population or the demand that each site serves, by level and host."""
        return np.array([np.bincount(row + 1, self.places[measure], self.size + 1)[1:] for row in solution])

    def trip_costs(self, solution: Solution) -> Matrix:
        everyone, (centre, extension) = np.arange(self.size), solution
        by_extension = self.cost[EXTENSION, everyone, extension] + self.cost[CENTRE, everyone, centre]
        return np.where(extension == NO_SITE, self.cost[DIRECT, everyone, centre], by_extension)

    def local_site(self, place: int, via: int, centre: int) -> int | None:
        """Where `place` gets local care with this extension and centre. None is a mobile unit."""
        if via != NO_SITE:
            return via
        if place == centre or self.hierarchy != "inclusive":
            return centre if place == centre and self.hierarchy != "exclusive" else None
        return centre if self.cost[EXTENSION, place, centre] <= self.places["mobile"][place] else None

    def breaches(self, solution: Solution) -> NDArray[np.bool_]:
        """The localities whose trips, or whose sites' loads, break a rule."""
        people, demand = self.loads(solution, "population"), self.loads(solution, "demand")
        outside = (people < self.sites["minimum"]) | (people > self.sites["most_people"])
        outside |= demand > self.sites["most_demand"]
        return (outside & self.opened(solution)).any(axis=0) | (self.trip_costs(solution) == np.inf)

    def objective(self, solution: Solution) -> float:
        """The cost of `solution`, or infinity if it breaks a rule."""
        opened, state, (centre, extension) = self.opened(solution), self.sites["state"], solution
        attached = extension != NO_SITE
        valid = (
            opened[CENTRE, centre].all()
            and opened[EXTENSION, extension[attached]].all()
            and (centre[extension[attached]] == centre[attached]).all()
            and (self.hierarchy == "exclusive" or not (opened[CENTRE] & attached).any())
            and not np.where(opened, state == NEVER, state == OPEN).any()
            and self.keeps_counts(solution)
            and not self.breaches(solution).any()
        )
        return float(self.trip_costs(solution).sum() + opened.sum(axis=1) @ self.prices) if valid else math.inf

    def with_totals(self, totals: dict[int, int]) -> "Area":
        """The same area with exactly so many sites and at most so many changes, by position in `totals()`."""
        counts, most_changes = self.counts.copy(), self.most_changes.copy()
        for kind, total in totals.items():
            if kind in (CENTRE, EXTENSION):
                counts[kind, -1] = max(total, counts[kind, -1, FEWEST]), min(total, counts[kind, -1, MOST])
            else:
                most_changes[kind - 2] = min(total, most_changes[kind - 2])
        return replace(self, counts=counts, most_changes=most_changes)

    def part(self, members: Indices, counts: Indices, most_changes: Indices) -> "Area":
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
            near=nearest_first(minutes),
            counts=np.ascontiguousarray(counts[:, [*zones, -1]]),
            most_changes=most_changes,
        )


def is_whole(values: Matrix) -> bool:
    """Whole but for the rounding errors of a few multiplications."""
    return bool((np.abs(values - np.rint(values)) <= 1e-14 * np.abs(values)).all())


def nearest_first(minutes: Matrix) -> NDArray[np.int32]:
    return np.argsort(minutes, axis=1, kind="stable").astype(np.int32)
