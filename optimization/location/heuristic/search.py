"""The rounds of search for one area's best plan."""

import math
import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from optimization.location.area import CENTRE, Area, Solution
from optimization.location.control import Control
from optimization.location.heuristic.annealing import anneal
from optimization.location.heuristic.level import GREEDY, TABU
from optimization.location.heuristic.parts import (
    LARGEST_SEARCHED_WHOLE,
    SIZE_FOR_PARTS,
    Part,
    cut_into_parts,
    within_part,
    within_whole,
)
from optimization.location.heuristic.stages import as_today, build_solution
from optimization.travel import Matrix

Task = Callable[[], None]

# Steps for each locality: in the first round, and at most. Small areas may go on doubling up to a whole long run.
FIRST_PACE, TOP_PACE, LONG_RUN = 5, 30, 3000


class Search:
    """Keeps the best solution. Tasks are fixed when they are made, so it never matters which thread ends first."""

    def __init__(self, area: Area, seed: int, iterations: int | None, control: Control) -> None:
        self.area, self.control = area, control
        self.solution: Solution | None = None  # breaks some rule for as long as the objective is infinite
        self.objective = math.inf
        self.steps_left = math.inf if iterations is None else iterations
        self._random = np.random.default_rng(seed % 2**64)
        self._rounds, self._tickets = 0, 0
        self._standing = (math.inf, math.inf, math.inf)
        self._lock = threading.Lock()

    def ticket(self) -> int:
        """Of equally good solutions, the one with the earlier ticket is kept."""
        self._tickets += 1
        return self._tickets

    def offer(self, solution: Solution, ticket: int) -> None:
        objective = self.area.objective(solution)
        # Among broken solutions the latest is kept, so that the search for a valid one moves on.
        standing = (0, float(f"{objective:.12e}"), ticket) if objective < math.inf else (1, 0, -ticket)
        with self._lock:
            if standing <= self._standing:
                self.solution, self.objective, self._standing = solution, objective, standing

    def run_stage(self, stage: int) -> None:
        self.offer(build_solution(self.area, stage, self._seed(), self.control), self.ticket())
        if self.area.limits_changes and self.objective == math.inf:  # the stages know nothing of today's network
            self.offer(build_solution(as_today(self.area), stage, self._seed(), self.control), self.ticket())

    def next_tasks(self, chains: int, centre_odds: Matrix | None) -> list[Task]:
        """`centre_odds` says how likely each centre is to open, if the relaxation has an opinion."""
        if self.steps_left <= 0 or self.solution is None:
            return []
        area, pace = self.area, FIRST_PACE * 2 ** min(self._rounds, 10)
        self._rounds += 1
        steps = int(min(pace * area.size, max(TOP_PACE * area.size, LONG_RUN), self.steps_left))
        self.steps_left -= steps
        whole_turn = area.size <= LARGEST_SEARCHED_WHOLE and self._rounds % 3 == 0
        if area.size > SIZE_FOR_PARTS and not whole_turn and not area.is_plain and area.keeps_counts(self.solution):
            parts, draft = cut_into_parts(area, self.solution, self._random), self.solution.copy()
            if len(parts) > 1:
                ticket, lock = self.ticket(), threading.Lock()
                return [
                    partial(self._search_part, draft, part, steps / area.size, self._seed(), ticket, lock)
                    for part in sorted(parts, key=lambda part: -len(part.members))
                ]
        tasks: list[Task] = []
        for chain in range(chains):
            afresh = (chain + self._rounds) % 2 == 0
            centres = self._draw_centres(centre_odds) if afresh else None
            tasks.append(partial(self._search_whole, self.solution, centres, steps, self._seed(), self.ticket()))
        return tasks

    def _seed(self) -> int:
        return int(self._random.integers(2**31))

    def _draw_centres(self, odds: Matrix | None) -> np.ndarray:
        assert self.solution is not None
        opened = self.area.opened(self.solution)[CENTRE]
        odds = opened * 0.8 + 0.2 * opened.mean() if odds is None else odds
        count = max(1, int(odds.sum() + self._random.random()))
        ranking = np.argsort(-(odds + 1e-3) / self._random.uniform(0.2, 1, len(odds)), kind="stable")
        return np.isin(np.arange(len(odds)), ranking[:count])

    def _search_whole(self, start: Solution, centres: np.ndarray | None, steps: int, seed: int, ticket: int) -> None:
        area = self.area
        if area.is_plain:
            centres = area.opened(start)[CENTRE] if centres is None else centres
            # A swap takes time in proportion to the square of a district's size.
            swaps = 1 + int(steps * min(0.1, (2 * centres.sum() / area.size) ** 1.5 + 0.005))
            self.offer(build_solution(area, TABU, seed, self.control, centres, swaps), ticket)
            return
        if centres is not None:
            start = build_solution(area, GREEDY, seed, self.control, centres)
        self.offer(anneal(area, start, steps, seed, self.control), ticket)

    def _search_part(
        self,
        draft: Solution,
        piece: Part,
        pace: float,
        seed: int,
        ticket: int,
        lock: threading.Lock,
    ) -> None:
        members = piece.members
        part, start = self.area.part(*piece), within_part(draft, members)
        found = anneal(part, start, 1 + int(pace * part.size), seed, self.control)
        if part.objective(found) < part.objective(start):
            with lock:
                draft[:, members] = within_whole(found, members)
                self.offer(draft.copy(), ticket)
