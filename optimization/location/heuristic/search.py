"""The rounds of search for one area's best plan."""

import math
import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from optimization.location.area import CENTRE, Area, Flags, Solution
from optimization.location.control import Control
from optimization.location.heuristic.annealing import anneal
from optimization.location.heuristic.level import GREEDY, TABU
from optimization.location.heuristic.parts import (
    LARGE_PARTS,
    LARGEST_SEARCHED_WHOLE,
    SIZE_FOR_PARTS,
    SMALL_PARTS,
    Part,
    cut_into_parts,
    within_part,
    within_whole,
)
from optimization.location.heuristic.stages import as_today, build_solution
from optimization.travel import Matrix

Task = Callable[[], None]

# A pace is steps for each locality. It doubles every round, so that easy areas end early and hard ones get long runs.
FIRST_PACE = 5
TOP_PACE = 30
DETAIL_PACE = 15  # enough for the best plan of a few districts
NEARBY_PACE = 3  # enough to mend the loads of a start whose sites are nearly right
MOST_NEARBY_STEPS = 1000  # every step scans the whole area, so a large one gets fewer
LONG_RUN = 3000  # steps; a small area may go on doubling up to this, past the top pace
MOST_DOUBLINGS = 10  # by then the limits above have taken over
ROUNDS_PER_WHOLE_SEARCH = 3  # an area of middling size is searched whole now and then, for changes that span parts

# A restart draws its centres by their odds.
KEEP_CENTRE_SHARE = 0.8  # with no relaxation to give odds, the best plan's centres have this much of them
SPREAD_SHARE = 0.2  # and the rest is spread over all localities
LEAST_ODDS = 1e-3  # so that localities with no odds come in random order
LEAST_DIVISOR = 0.2  # odds are divided by a draw from this to 1, so an outsider can overtake a favourite

# The steps of a p-median problem become swaps, each of which takes longer the larger the districts are.
MOST_SWAPS_PER_STEP = 0.1
FEWEST_SWAPS_PER_STEP = 0.005
STEP_LIKE_DISTRICT = 2  # localities: with districts of this size, a swap counts as one step
SWAP_TIME_EXPONENT = 1.5  # of a district's size: part of a swap's work grows with it, and part with its square


class _Standing(NamedTuple):
    """Orders solutions, the best first."""

    is_broken: bool
    objective: float
    tie_break: float


class _Draft:
    """A solution that the searches of its parts improve side by side."""

    def __init__(self, solution: Solution, ticket: int) -> None:
        self.solution = solution.copy()
        self.ticket = ticket
        self.lock = threading.Lock()


class Search:
    """Keeps the best solution. Tasks are fixed when they are made, so it never matters which thread ends first."""

    def __init__(self, area: Area, seed: int, iterations: int | None, control: Control) -> None:
        self.area = area
        self.control = control
        self.solution: Solution | None = None  # breaks some rule for as long as the objective is infinite
        self.objective = math.inf
        self.steps_left = math.inf if iterations is None else iterations
        self._random = np.random.default_rng(seed % 2**64)
        self._rounds = 0
        self._tickets = 0
        self._standing = _Standing(is_broken=True, objective=math.inf, tie_break=math.inf)
        self._lock = threading.Lock()

    def ticket(self) -> int:
        """Of equally good solutions, the one with the earlier ticket is kept."""
        self._tickets += 1
        return self._tickets

    def offer(self, solution: Solution, ticket: int) -> None:
        """Keep `solution` if it is the best so far."""
        objective = self.area.objective(solution)
        if objective < math.inf:
            rounded = float(f"{objective:.12e}")  # so that a rounding error does not decide a tie
            standing = _Standing(is_broken=False, objective=rounded, tie_break=ticket)
        else:  # the latest is kept, so that the search for a valid one moves on
            standing = _Standing(is_broken=True, objective=math.inf, tie_break=-ticket)
        with self._lock:
            if standing <= self._standing:
                self.solution = solution
                self.objective = objective
                self._standing = standing

    def run_stage(self, stage: int) -> None:
        self.offer(build_solution(self.area, stage, self._seed(), self.control), self.ticket())
        if self.area.limits_changes and self.objective == math.inf:  # the stages know nothing of today's network
            self.offer(build_solution(as_today(self.area), stage, self._seed(), self.control), self.ticket())

    def next_tasks(self, chains: int, centre_odds: Matrix | None, longest_chain: float = math.inf) -> list[Task]:
        """One round: a task for each part of a large area, or else `chains` searches of the whole.

        `centre_odds` says how likely each centre is to open, if the relaxation has an opinion.
        `longest_chain` limits the steps of a search of the whole.
        """
        if self.steps_left <= 0 or self.solution is None:
            return []
        steps = self.steps_of_round()
        self.steps_left -= steps
        self._rounds += 1
        if self._is_time_for_parts(self.solution):
            parts = cut_into_parts(self.area, self.solution, self._random, LARGE_PARTS)
            if len(parts) > 1:
                return self._part_tasks(self.solution, parts, steps / self.area.size)
        return self._whole_tasks(self.solution, chains, int(min(steps, longest_chain)), centre_odds)

    def task_near(self, find_start: Callable[[], Solution | None]) -> Task:
        """A short search near a promising solution, which the task itself works out."""
        return partial(self._search_near, find_start, self._seed(), self.ticket())

    def tasks_on_details(self) -> list[Task]:
        """A search of each few neighbouring districts of the best plan."""
        if self.solution is None or self.objective == math.inf or self.area.is_plain:
            return []
        parts = cut_into_parts(self.area, self.solution, self._random, SMALL_PARTS)
        return self._part_tasks(self.solution, parts, DETAIL_PACE) if len(parts) > 1 else []

    def steps_of_round(self) -> int:
        pace = FIRST_PACE * 2 ** min(self._rounds, MOST_DOUBLINGS)
        longest_run = max(TOP_PACE * self.area.size, LONG_RUN)
        return int(min(pace * self.area.size, longest_run, self.steps_left))

    def _is_time_for_parts(self, solution: Solution) -> bool:
        area = self.area
        if area.size <= SIZE_FOR_PARTS or area.is_plain:
            return False
        if area.size <= LARGEST_SEARCHED_WHOLE and self._rounds % ROUNDS_PER_WHOLE_SEARCH == 0:
            return False
        return area.keeps_counts(solution)  # or else there is no slack to share out

    def _part_tasks(self, solution: Solution, parts: list[Part], pace: float) -> list[Task]:
        draft = _Draft(solution, self.ticket())
        largest_first = sorted(parts, key=lambda part: -len(part.members))
        return [partial(self._search_part, draft, part, pace, self._seed()) for part in largest_first]

    def _whole_tasks(self, solution: Solution, chains: int, steps: int, centre_odds: Matrix | None) -> list[Task]:
        """By turns, a chain goes on from `solution` or restarts from drawn centres."""
        tasks: list[Task] = []
        for chain in range(chains):
            restarts = (chain + self._rounds) % 2 == 0
            centres = self._draw_centres(solution, centre_odds) if restarts else None
            tasks.append(partial(self._search_whole, solution, centres, steps, self._seed(), self.ticket()))
        return tasks

    def _seed(self) -> int:
        return int(self._random.integers(2**31))

    def _draw_centres(self, solution: Solution, odds: Matrix | None) -> Flags:
        """About as many centres as the odds add up to, the likelier ones more often."""
        if odds is None:
            opened = self.area.opened(solution)[CENTRE]
            odds = opened * KEEP_CENTRE_SHARE + SPREAD_SHARE * opened.mean()
        count = max(1, int(odds.sum() + self._random.random()))
        shaken_odds = (odds + LEAST_ODDS) / self._random.uniform(LEAST_DIVISOR, 1, len(odds))
        centres = np.zeros(len(odds), bool)
        centres[np.argsort(-shaken_odds, kind="stable")[:count]] = True
        return centres

    def _search_whole(self, start: Solution, centres: Flags | None, steps: int, seed: int, ticket: int) -> None:
        """Search on from `start`, or afresh from `centres`."""
        area = self.area
        if area.is_plain:
            if centres is None:
                centres = area.opened(start)[CENTRE]
            found = build_solution(area, TABU, seed, self.control, centres, _swaps_for(steps, centres))
        else:
            if centres is not None:
                start = build_solution(area, GREEDY, seed, self.control, centres)
            found = anneal(area, start, steps, seed, self.control)
        self.offer(found, ticket)

    def _search_near(self, find_start: Callable[[], Solution | None], seed: int, ticket: int) -> None:
        start = find_start()
        if start is not None:
            steps = min(NEARBY_PACE * self.area.size, MOST_NEARBY_STEPS)
            self.offer(anneal(self.area, start, steps, seed, self.control, gently=True), ticket)

    def _search_part(self, draft: _Draft, part: Part, pace: float, seed: int) -> None:
        area = self.area.part(*part)
        start = within_part(draft.solution, part.members)
        found = anneal(area, start, 1 + int(pace * area.size), seed, self.control)
        if area.objective(found) < area.objective(start):
            with draft.lock:
                draft.solution[:, part.members] = within_whole(found, part.members)
                self.offer(draft.solution.copy(), draft.ticket)


def _swaps_for(steps: int, centres: Flags) -> int:
    """How many swaps of tabu search take the place of so many steps of annealing."""
    relative_speed = (STEP_LIKE_DISTRICT * centres.sum() / len(centres)) ** SWAP_TIME_EXPONENT
    swaps_per_step = relative_speed + FEWEST_SWAPS_PER_STEP
    return 1 + int(steps * min(MOST_SWAPS_PER_STEP, swaps_per_step))
