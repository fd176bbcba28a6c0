"""Proven best routes for a few stops: the best tour through every set of stops, then the best partition into sets.

A set of visits is a bit mask. Plain NumPy, so that a small problem never waits for a compiler.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from optimization.routing.budget import Budget
from optimization.routing.network import TOLERANCE, Indices, Network, Tour, padded
from optimization.travel import Matrix

MOST_VISITS = 12


class _OutOfTimeError(Exception):
    pass


class _Cover(NamedTuple):
    """For each set of visits: the least travel that makes exactly those, and each visit's tour as (depot, set)."""

    travel: Matrix
    tours: Indices

    def or_else(self, other: "_Cover") -> "_Cover":
        better = other.travel < self.travel
        return _Cover(np.minimum(self.travel, other.travel), np.where(better[:, None], other.tours, self.tours))


def best_tours(network: Network, budget: Budget) -> list[Tour] | None:
    """The optimal tours, or None when there are too many visits or too little time."""
    if network.visits.sum() > MOST_VISITS:
        return None
    try:
        return _Enumeration(network, budget).solve()
    except _OutOfTimeError:
        return None


@cache
def _members(count: int) -> Indices:
    return (np.arange(1 << count)[:, None] >> np.arange(count)) & 1


@cache
def _splits(count: int) -> tuple[Indices, Indices]:
    """Every set with each of its subsets, in order of set."""
    whole, part = np.zeros(1, dtype=np.int64), np.zeros(1, dtype=np.int64)
    for bit in (1 << visit for visit in range(count)):
        whole, part = np.concatenate([whole, whole | bit, whole | bit]), np.concatenate([part, part, part | bit])
    order = np.argsort(whole.astype(np.uint16), kind="stable")
    return whole[order], part[order]


class _Enumeration:
    def __init__(self, network: Network, budget: Budget) -> None:
        self.network, self.budget = network, budget
        self.stops = np.repeat(np.arange(network.size), network.visits)
        self.count = len(self.stops)
        self.rows = network.stop_rows[self.stops]
        self.members = _members(self.count)
        self.visits_made = self.members @ (self.stops[:, None] == np.arange(network.size))
        self.sizes = self.members.sum(axis=1)
        self.minutes_left = padded(network.max_minutes) - self.members @ network.service[self.stops]
        self.possible = (
            (self.visits_made.max(axis=1) <= 1)
            & (self.members @ network.consultations[self.stops] <= padded(network.max_consultations))
            & (self.minutes_left >= 0)
        )

    def solve(self) -> list[Tour]:
        travel = np.array([self._tour_travel(depot) for depot in range(len(self.network.depot_rows))])
        nothing = self._nothing()
        *_, cover = nothing, *self._more_tours(nothing, travel.min(axis=0), travel.argmin(axis=0))
        tours = self._choose(cover)
        return tours if self.network.within_limits(tours) else self._choose(self._limited_cover(travel))

    def _check_time(self) -> None:
        if self.budget.over:
            raise _OutOfTimeError

    def _paths(self, depot: int, rows: Indices, possible: Indices) -> Matrix:
        """Held-Karp: the least minutes from the depot through each possible set of `rows`, ending at each of them."""
        minutes, members = self.network.minutes, _members(len(rows))
        between = minutes[rows[:, None], rows]
        paths = np.full(members.shape, math.inf)
        paths[1 << np.arange(len(rows)), np.arange(len(rows))] = minutes[self.network.depot_rows[depot], rows]
        sizes = members[possible].sum(axis=1)
        for size in range(2, sizes.max(initial=0) + 1):
            layer = possible[sizes == size]
            which, last = np.nonzero(members[layer])
            paths[layer[which], last] = (paths[layer[which] ^ (1 << last)] + between.T[last]).min(axis=1)
        return paths

    def _tour_travel(self, depot: int) -> Matrix:
        self._check_time()
        base = self.network.depot_rows[depot]
        home = self.network.minutes[self.rows, base]
        if self.network.minutes[base, self.rows].min() + home.min() > padded(self.network.max_minutes):
            return np.full(len(self.sizes), math.inf)
        travel = (self._paths(depot, self.rows, np.flatnonzero(self.possible)) + home).min(axis=1)
        return np.where((travel <= self.minutes_left) & (self.sizes >= self.network.min_stops), travel, math.inf)

    def _nothing(self) -> _Cover:
        return _Cover(np.where(self.sizes == 0, 0.0, math.inf), np.full(self.members.shape, -1))

    def _more_tours(self, cover: _Cover, travel: Matrix, depots: Indices) -> Iterator[_Cover]:
        """`cover` with up to 1, 2, 3... more tours, for as long as that improves it."""
        whole, part = _splits(self.count)
        usable = np.flatnonzero(np.isfinite(travel)[part])
        whole, part = whole[usable], part[usable]
        rest, added = whole ^ part, travel[part]
        while True:
            self._check_time()
            totals = cover.travel[rest] + added
            # A further tour must save more than rounding does: it may cost a vehicle.
            gains = np.flatnonzero(totals * (1 + TOLERANCE) < cover.travel[whole])
            if not len(gains):
                return
            cover = self._improved(cover, whole[gains], part[gains], totals[gains], depots)
            yield cover

    def _improved(self, cover: _Cover, whole: Indices, part: Indices, totals: Matrix, depots: Indices) -> _Cover:
        least = cover.travel.copy()
        np.minimum.at(least, whole, totals)
        winners = np.flatnonzero(totals == least[whole])
        sets, first = np.unique(whole[winners], return_index=True)
        added = part[winners[first]]
        tours = cover.tours.copy()
        labels = depots[added] << self.count | added
        tours[sets] = np.where(self.members[added], labels[:, None], cover.tours[sets ^ added])
        return _Cover(least, tours)

    def _limited_cover(self, travel: Matrix) -> _Cover:
        """Add one depot's tours at a time, keeping a cover for each count of (vehicles, depots) used."""
        network = self.network
        covers = {(0, 0): self._nothing()}
        for depot in np.flatnonzero(np.isfinite(travel).any(axis=1)).tolist():
            for (vehicles, depots), before in list(covers.items()):
                longer = self._more_tours(before, travel[depot], np.full(len(self.sizes), depot))
                for tours in range(1, int(min(self.count, network.max_routes_per_depot)) + 1):
                    used = (
                        vehicles + network.vehicles(tours) * (network.fleet < math.inf),
                        depots + (network.max_depots < math.inf),
                    )
                    if used[0] > network.fleet or used[1] > network.max_depots or not (cover := next(longer, None)):
                        break
                    covers[used] = covers[used].or_else(cover) if used in covers else cover
        best = self._nothing()
        for used in sorted(covers):
            best = best.or_else(covers[used])
        return best

    def _choose(self, cover: _Cover) -> list[Tour]:
        complete = self.visits_made == self.network.visits
        options = np.flatnonzero((complete | (self.visits_made == 0)).all(axis=1) & np.isfinite(cover.travel))
        chosen = options[np.lexsort((cover.travel[options], -(complete[options] @ self.network.priority)))[0]]
        labels = sorted(set(cover.tours[chosen].tolist()) - {-1})
        return [self._in_order(*divmod(label, 1 << self.count)) for label in labels]

    def _in_order(self, depot: int, visits: int) -> Tour:
        stops = self.stops[self.members[visits] == 1]
        rows = self.network.stop_rows[stops]
        paths = self._paths(depot, rows, np.arange(1 << len(rows)))
        remaining, onward, backwards = len(paths) - 1, self.network.depot_rows[depot], []
        while remaining:
            last = int(np.argmin(paths[remaining] + self.network.minutes[rows, onward]))
            backwards.append(int(stops[last]))
            remaining, onward = remaining ^ (1 << last), rows[last]
        return Tour(depot, tuple(reversed(backwards)))
