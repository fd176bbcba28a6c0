"""Zones that are independent but for shared totals of sites, closures or openings.

Each zone has two tables by its own such totals: the best plan known, and a lower bound. Choosing one entry a zone
within the totals gives the best combined plan from the first, and a true bound from the second. The entries that the
bound relies on are studied next, until the two meet.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optimization.location.area import EXTENSION, FEWEST, MOST, NEVER, OPEN, Solution
from optimization.location.combination import Combination, Counts, cheapest_combination, range_of_totals
from optimization.location.control import Control
from optimization.location.rules import LEVELS, Rules
from optimization.location.study import Settings, Study
from optimization.travel import Matrix


class Known(NamedTuple):
    objective: float
    solution: Solution


def shared_totals(rules: Rules) -> dict[int, tuple[float, float]]:
    """The limits that tie zones together, by position in `Area.totals`."""
    sites = [rules.level(level).total or (0, None) for level in LEVELS]
    return {
        kind: (fewest, math.inf if most is None else most)
        for kind, (fewest, most) in enumerate([*sites, (0, rules.max_closures), (0, rules.max_openings)])
        if fewest > 0 or most not in (None, 0)
    }


class Zone:
    """One zone's tables. They have an axis for each of the `kinds` of total that are shared."""

    def __init__(self, free: Study, kinds: list[int]) -> None:
        self.free, self.kinds = free, kinds
        self.studies: dict[Counts, Study] = {}
        self.known: dict[Counts, Known] = {}
        area = free.area
        state = area.sites["state"]
        self._fewest = [*np.maximum(area.counts[..., FEWEST].max(axis=1), (state == OPEN).sum(axis=1)), 0, 0]
        self._most = [*np.minimum(area.counts[..., MOST].min(axis=1), (state != NEVER).sum(axis=1)), *area.most_changes]
        self.lower = self._table([price * np.arange(2.0 * area.size + 1) for price in (*area.prices, 0, 0)])

    def update(self) -> None:
        area = self.free.area
        self.lower = np.maximum(self.lower, self.free.bound)
        for counts, study in self.studies.items():
            # A bound for at most so many changes holds for fewer too.
            covered = tuple(
                slice(0 if kind > EXTENSION else count, count + 1)
                for kind, count in zip(self.kinds, counts, strict=True)
            )
            self.lower[covered] = np.maximum(self.lower[covered], study.bound)
        for study in (self.free, *self.studies.values()):
            if study.curves is not None:
                self.lower, study.curves = np.maximum(self.lower, self._table(study.curves) * (1 - 1e-10)), None
            if study.objective < math.inf and (solution := study.search.solution) is not None:
                counts = tuple(area.totals(solution)[self.kinds].tolist())
                if counts not in self.known or study.objective < self.known[counts].objective:
                    self.known[counts] = Known(study.objective, solution)
        self.lower[self.lower > area.ceiling] = np.inf

    def upper(self) -> Matrix:
        table = np.full_like(self.lower, np.inf)
        for counts, known in self.known.items():
            table[counts] = known.objective
        return table

    def estimate(self) -> Matrix:
        """The bounds, but the best plan wherever the search has had its turn."""
        table = np.minimum(self.lower, upper := self.upper())
        for counts in (*self.known, *(counts for counts, study in self.studies.items() if study.rounds > 1)):
            table[counts] = upper[counts]
        return table

    def study_for(self, counts: Counts, settings: Settings) -> Study:
        if counts in self.known and self.known[counts].objective <= self.free.bound:
            return self.free
        if counts not in self.studies:
            area = self.free.area.with_totals(dict(zip(self.kinds, counts, strict=True)))
            study = self.studies[counts] = Study(area, settings, self.free.control, wants_curves=True)
            if counts in self.known:
                study.search.offer(self.known[counts].solution, study.search.ticket())
        return self.studies[counts]

    def _table(self, curves: list[Matrix]) -> Matrix:
        """Add up one curve for each kind of total. A kind that is not shared counts at its least."""
        table = np.zeros(())
        for kind, curve in enumerate(curves):
            counts = np.arange(self._most[kind] + 1)
            terms = np.where(counts >= self._fewest[kind], curve[counts], np.inf)
            table = np.add.outer(table, terms if kind in self.kinds else terms.min())
        return table


class SharedTotals:
    def __init__(self, studies: list[Study], rules: Rules, settings: Settings, control: Control) -> None:
        self._totals, self._settings, self._control = shared_totals(rules), settings, control
        self._zones = [Zone(study, list(self._totals)) for study in studies]
        self._chosen: list[Counts] | None = None
        self.bound = 0.0

    @property
    def best(self) -> list[Known] | None:
        if self._chosen is None:
            return None
        return [zone.known[counts] for zone, counts in zip(self._zones, self._chosen, strict=True)]

    @property
    def objective(self) -> float:
        return math.inf if (best := self.best) is None else math.fsum(known.objective for known in best)

    @property
    def study_count(self) -> int:
        return sum(len(zone.studies) for zone in self._zones)

    def gather(self) -> None:
        for zone in self._zones:
            zone.update()

    def combine(self) -> None:
        """Choose the best of the plans known."""
        self.gather()
        chosen, _ = self._choose([zone.upper() for zone in self._zones])
        if chosen:
            cost = math.fsum(zone.known[counts].objective for zone, counts in zip(self._zones, chosen, strict=True))
            self._chosen = chosen if cost < self.objective else self._chosen

    def next_studies(self) -> list[Study]:
        """Raise the bound, and return the studies that it and the likeliest better plan rest on."""
        if unready := [zone.free for zone in self._zones if zone.free.rounds < 2 and not zone.free.closed]:
            return unready
        weakest, bound = self._choose([zone.lower for zone in self._zones])
        self.bound = max(self.bound, bound)
        likeliest, _ = self._choose([zone.estimate() for zone in self._zones])
        studies = {
            zone.study_for(counts, self._settings): None
            for choice in (weakest, likeliest)
            for zone, counts in zip(self._zones, choice or (), strict=False)
        }
        return list(studies)

    def shortfalls(self) -> Iterator[tuple[int, int, int]]:
        """Each kind of total whose limit the zones cannot keep, with the nearest that they might, and the limit."""
        possible = [np.argwhere(zone.lower < np.inf) for zone in self._zones]
        if all(map(len, possible)):
            lowest, highest = range_of_totals(possible)
            for axis, (kind, (fewest, most)) in enumerate(self._totals.items()):
                if lowest[axis] > most:
                    yield kind, int(lowest[axis]), int(most)
                elif highest[axis] < fewest:
                    yield kind, int(highest[axis]), int(fewest)

    def _choose(self, tables: list[Matrix]) -> Combination:
        return cheapest_combination(tables, np.array(list(self._totals.values()), float), self._control)
