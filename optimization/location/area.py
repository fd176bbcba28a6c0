"""An area: localities that may share sites, as the arrays that the solvers work on."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from optimization.location.rules import Hierarchy
from optimization.travel import Matrix

# The levels of site. They are also the first two layers of `Area.cost`.
CENTRE = 0
EXTENSION = 1
BOTH_LEVELS = (CENTRE, EXTENSION)
DIRECT = 2  # the third layer of costs: a centre with no extension

# The states of a site.
NEVER = 0
CANDIDATE = 1
OPEN = 2

NO_SITE = -1

# In `Area.counts`: the two limits, and the row that follows those of the zones.
FEWEST = 0
MOST = 1
WHOLE_AREA = -1

# The kinds of change to today's network, and their positions in `Area.most_changes`.
CHANGES = ("closures", "openings")
CLOSURES = 0
OPENINGS = 1

PLACE = np.dtype(
    [
        ("population", "f8"),
        ("demand", "f8"),
        ("mobile", "f8"),  # the cost of leaving it to a mobile unit; infinite where R8 forbids that
        ("zone", "i8"),
        ("existing", "i8"),  # how many sites it has today, if closures are limited
    ]
)
SITE = np.dtype(
    [
        ("state", "i8"),
        ("minimum", "f8"),  # of people
        ("most_people", "f8"),
        ("most_demand", "f8"),
        # What opening the site adds to each. With no site open, all existing ones are closures.
        ("closures", "i8"),
        ("openings", "i8"),
    ]
)
# Each measure of load in PLACE, with its limit in SITE.
CAPACITIES = (("population", "most_people"), ("demand", "most_demand"))

# The amounts that costs are commonly multiples of. Each divides the one before.
COST_STEPS = (1, 0.5, 0.1, 0.05, 0.01)
LOCALITIES_PER_BLOCK = 50  # costs are tested a block at a time, which keeps the temporary arrays small
CEILING_MARGIN = 1.01  # keeps the ceiling clear of rounding errors
NEGLIGIBLE_SHARE = 0.03  # with less of the cost, moving a centre matters less than moving an extension
ROUNDING_ERROR = 1e-14  # the relative error that a few multiplications can leave

Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
Records = NDArray[np.void]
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
    places: Records  # of PLACE
    sites: Records  # of SITE, by level and host; the limits include their tolerance
    minutes: Matrix
    cost: Matrix
    near: NDArray[np.int32]  # for each locality, all localities from the nearest
    counts: Indices  # by level and zone, the fewest and most sites; the last row is for the whole area
    most_changes: Indices  # closures and openings; both their weights and their limits are 0 when they are free
    prices: Matrix  # by level
    hierarchy: Hierarchy
    weights: tuple[float, float]  # by level

    @property
    def size(self) -> int:
        return len(self.rows)

    @cached_property
    def centres_are_alike(self) -> bool:
        """Whether trips to centres cost next to nothing beside those for local care."""
        if not self.has_extensions:
            return False
        may_share = self.cost[EXTENSION] < np.inf
        to_centres = self.cost[CENTRE].sum(where=may_share & (self.cost[CENTRE] < np.inf))
        return bool(to_centres < NEGLIGIBLE_SHARE * self.cost[EXTENSION].sum(where=may_share))

    @cached_property
    def has_extensions(self) -> bool:
        return bool((self.sites["state"][EXTENSION] != NEVER).any())

    @cached_property
    def limits_loads(self) -> Flags:
        """By level."""
        sites = self.sites
        limited = (sites["minimum"] > 0) | (sites["most_people"] < np.inf) | (sites["most_demand"] < np.inf)
        return np.asarray(limited.any(axis=1))

    @cached_property
    def is_plain(self) -> bool:
        """Whether everyone simply goes to the cheapest centre, as in the p-median problem."""
        if self.has_extensions or self.limits_changes or self.limits_loads[CENTRE]:
            return False
        direct = self.cost[DIRECT]
        return bool((direct.diagonal() <= direct.min(axis=1)).all())

    @cached_property
    def dearest_trips(self) -> Matrix:
        """For each locality, at least as much as any plan can make it pay."""
        to_centre = _largest_finite(self.cost[CENTRE])
        to_local_site = _largest_finite(self.cost[EXTENSION])
        by_mobile_unit = np.nan_to_num(self.places["mobile"], posinf=0)
        return to_centre + np.maximum(to_local_site, by_mobile_unit)

    @property
    def ceiling(self) -> float:
        """More than any plan can cost."""
        every_site = self.size * self.prices.sum()
        return float(self.dearest_trips.sum() + every_site) * CEILING_MARGIN + 1

    @cached_property
    def cost_step(self) -> float:
        """An amount that every plan's cost is a multiple of, or 0. A bound may be rounded up to it."""
        steps = list(COST_STEPS)
        blocks = np.array_split(self.cost[:DIRECT].ravel(), 1 + self.size // LOCALITIES_PER_BLOCK)
        for costs in (self.prices, self.places["mobile"], *blocks):
            finite = costs[costs < np.inf]
            while steps and not is_whole(finite / steps[0]):
                steps.pop(0)
        return steps[0] if steps else 0

    @cached_property
    def contradictory(self) -> bool:
        """Whether counts, fixed sites or a locality with nowhere to go rule out every plan."""
        return self._forces_both_levels() or self._strands_a_locality() or self._counts_clash()

    def _forces_both_levels(self) -> bool:
        both_open = (self.sites["state"] == OPEN).all(axis=0)
        return self.hierarchy != "exclusive" and bool(both_open.any())

    def _strands_a_locality(self) -> bool:
        possible = self.sites["state"] != NEVER
        direct = np.min(self.cost[DIRECT], axis=1, where=possible[CENTRE], initial=np.inf)
        by_extension = np.min(self.cost[EXTENSION], axis=1, where=possible[EXTENSION], initial=np.inf)
        return bool((np.minimum(direct, by_extension) == np.inf).any())

    def _counts_clash(self) -> bool:
        state = self.sites["state"]
        fewest = np.maximum(self.counts[..., FEWEST], self.count_by_zone(state == OPEN))
        most = np.minimum(self.counts[..., MOST], self.count_by_zone(state != NEVER))
        fewest[:, WHOLE_AREA] = np.maximum(fewest[:, WHOLE_AREA], fewest[:, :WHOLE_AREA].sum(axis=1))
        most[:, WHOLE_AREA] = np.minimum(most[:, WHOLE_AREA], most[:, :WHOLE_AREA].sum(axis=1))
        return bool((fewest > most).any())

    def count_by_zone(self, chosen: Flags) -> Indices:
        """How many of the `chosen` sites each level has in each zone, laid out like `counts`."""
        by_zone = np.array([np.bincount(self.places["zone"][row], minlength=len(self.zones)) for row in chosen])
        return np.column_stack([by_zone, by_zone.sum(axis=1)])

    def opened(self, solution: Solution) -> Flags:
        """By level and host."""
        return solution == np.arange(self.size)

    @cached_property
    def limits_changes(self) -> bool:
        return any(self.sites[kind].any() for kind in CHANGES)

    @cached_property
    def change_room(self) -> Indices:
        """The most that the open sites' `closures`, and their `openings`, may add up to."""
        room = self.most_changes.copy()
        room[CLOSURES] -= self.places["existing"].sum()
        return room

    def changes(self, opened: Flags, members: Indices | slice = slice(None)) -> Indices:
        """The closures and the openings among `members`."""
        open_sites = self.sites[:, members][opened[:, members]]
        closures = self.places["existing"][members].sum() + open_sites["closures"].sum()
        return np.array([closures, open_sites["openings"].sum()])

    def totals(self, solution: Solution) -> Indices:
        """The numbers of centres, extensions, closures and openings: what zones may have to share."""
        opened = self.opened(solution)
        return np.concatenate([opened.sum(axis=1), self.changes(opened)])

    def keeps_counts(self, solution: Solution) -> bool:
        """Whether the numbers of sites (R7) and of changes (R10) are within their limits."""
        opened = self.opened(solution)
        count = self.count_by_zone(opened)
        within = (self.counts[..., FEWEST] <= count) & (count <= self.counts[..., MOST])
        if not within.all():
            return False
        return not self.limits_changes or bool((self.changes(opened) <= self.most_changes).all())

    def loads(self, solution: Solution, measure: str) -> Matrix:
        """The population or the demand that each site serves, by level and host."""
        # Adding 1 gives NO_SITE a bin of its own, which is then dropped.
        return np.array([np.bincount(sites + 1, self.places[measure], self.size + 1)[1:] for sites in solution])

    def trip_costs(self, solution: Solution) -> Matrix:
        """What each locality's trips add to the objective."""
        return self.path_costs(np.arange(self.size), solution[EXTENSION], solution[CENTRE])

    def path_costs(self, place: Indices, via: Indices, centre: Indices) -> Matrix:
        """What each `place` pays with that extension, or NO_SITE, and that centre."""
        by_extension = self.cost[EXTENSION, place, via] + self.cost[CENTRE, place, centre]
        return np.where(via == NO_SITE, self.cost[DIRECT, place, centre], by_extension)

    def local_site(self, place: int, via: int, centre: int) -> int | None:
        """Where `place` gets local care with this extension and centre. None is a mobile unit."""
        if via != NO_SITE:
            return via
        if self.hierarchy == "exclusive":
            return None
        if place == centre:
            return centre
        if self.hierarchy == "inclusive" and self.cost[EXTENSION, place, centre] <= self.places["mobile"][place]:
            return centre
        return None

    def breaches(self, solution: Solution) -> Flags:
        """The localities whose trips, or whose sites' loads, break a rule."""
        people = self.loads(solution, "population")
        outside = (people < self.sites["minimum"]) | (people > self.sites["most_people"])
        outside |= self.loads(solution, "demand") > self.sites["most_demand"]
        hosts_a_breach = (outside & self.opened(solution)).any(axis=0)
        return hosts_a_breach | (self.trip_costs(solution) == np.inf)

    def objective(self, solution: Solution) -> float:
        """The cost of `solution`, or infinity if it breaks a rule."""
        if not self._is_valid(solution):
            return math.inf
        site_counts = self.opened(solution).sum(axis=1)
        return float(self.trip_costs(solution).sum() + site_counts @ self.prices)

    def _is_valid(self, solution: Solution) -> bool:
        centre, extension = solution
        opened = self.opened(solution)
        state = self.sites["state"]
        attached = extension != NO_SITE
        if not (opened[CENTRE, centre].all() and opened[EXTENSION, extension[attached]].all()):  # R1
            return False
        if (centre[extension[attached]] != centre[attached]).any():  # R4
            return False
        if self.hierarchy != "exclusive" and (opened[CENTRE] & attached).any():  # R3 and R5
            return False
        if np.where(opened, state == NEVER, state == OPEN).any():  # R9
            return False
        return self.keeps_counts(solution) and not self.breaches(solution).any()

    def with_totals(self, totals: dict[int, int]) -> "Area":
        """The same area with exactly so many sites and at most so many changes, by position in `totals()`."""
        counts = self.counts.copy()
        most_changes = self.most_changes.copy()
        for kind, total in totals.items():
            if kind in BOTH_LEVELS:
                limits = counts[kind, WHOLE_AREA]
                limits[FEWEST] = max(total, limits[FEWEST])
                limits[MOST] = min(total, limits[MOST])
            else:
                change = kind - len(BOTH_LEVELS)
                most_changes[change] = min(total, most_changes[change])
        return replace(self, counts=counts, most_changes=most_changes)

    def part(self, members: Indices, counts: Indices, most_changes: Indices) -> "Area":
        """The area of `members` alone, with `counts` by this area's zones."""
        zones, zone_of = np.unique(self.places["zone"][members], return_inverse=True)
        places = self.places[members]
        places["zone"] = zone_of
        pairs = np.ix_(members, members)
        minutes = self.minutes[pairs]
        return replace(
            self,
            rows=self.rows[members],
            zones=[self.zones[zone] for zone in zones],
            places=places,
            sites=np.ascontiguousarray(self.sites[:, members]),
            minutes=minutes,
            cost=np.array([layer[pairs] for layer in self.cost]),
            near=nearest_first(minutes),
            counts=np.ascontiguousarray(counts[:, [*zones, WHOLE_AREA]]),
            most_changes=most_changes,
        )


def is_whole(values: Matrix) -> bool:
    """Whole but for the rounding errors of a few multiplications."""
    return bool((np.abs(values - np.rint(values)) <= ROUNDING_ERROR * np.abs(values)).all())


def nearest_first(minutes: Matrix) -> NDArray[np.int32]:
    return np.argsort(minutes, axis=1, kind="stable").astype(np.int32)


def widened(records: Records, dtype: np.dtype[np.void]) -> Records:
    """A copy of `records` in a `dtype` that has more fields. Those start at zero."""
    wide = np.zeros(records.shape, dtype)
    for name in records.dtype.names or ():
        wide[name] = records[name]
    return wide


def _largest_finite(cost: Matrix) -> Matrix:
    """For each row, or 0 if it has none."""
    return np.max(cost, axis=1, where=cost < np.inf, initial=0)
