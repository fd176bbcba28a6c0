"""The work on one area, round by round: search for plans from above, proof from below."""

import math
from functools import partial
from operator import attrgetter
from typing import Literal, NamedTuple

import numpy as np

from optimization.location.area import CENTRE, FEWEST, NEVER, WHOLE_AREA, Area, Solution
from optimization.location.control import Control
from optimization.location.exact.district_bound import DistrictBound
from optimization.location.exact.formulation import formulate_feasibility
from optimization.location.exact.node import Node
from optimization.location.exact.program import minimise
from optimization.location.exact.relaxation import Relaxation, Target
from optimization.location.exact.rounding import start_in
from optimization.location.exact.tree import Explorer, root_of
from optimization.location.heuristic.annealing import WORK_PER_STEP
from optimization.location.heuristic.level import TABU
from optimization.location.heuristic.parts import SIZE_FOR_PARTS
from optimization.location.heuristic.search import Search, Task
from optimization.location.plan import PROOF_TOLERANCE, Status
from optimization.travel import Matrix

Method = Literal["heuristic", "exact", "auto"]
METHODS: tuple[Method, ...] = ("heuristic", "exact", "auto")

# Work is counted in links visited; a billion take about two seconds. A round's work doubles from the first to the most.
FIRST_WORK = 4e6
MOST_WORK = 3e8
MOST_DOUBLINGS = 10  # by then the most is reached
RELAXING_WORK_FACTOR = 5  # branching waits for the relaxation to converge, so that gets more of a round
EXPLORING_WORK_SHARE = 0.5  # for each explorer, as several run in a round

# Beside branching, the search has less of each round, and rests ever longer when it gains little.
CHAIN_WORK_SHARE = 0.5  # of the most work: a longer chain would leave the other threads waiting
FRUITFUL_SHARE = 0.2  # a round is fruitful when its better plan closes this much of the gap
ROUNDS_OF_PATIENCE = 3
DIVES_WHILE_SEARCHING = 2  # what one finds is largely chance
ROUNDS_BETWEEN_DIVES = 4  # a resting search still makes one now and then, as the nodes' mixes get ever nearer to plans

WORK_PER_PASS = 1000  # what a pass of the relaxation costs besides its links
PASSES_BETWEEN_PRUNINGS = 100  # a pruning costs as much as dozens of passes
PASSES_FOR_CURVES = 200  # more passes, since curves are taken only once, before any pruning

EXPLORERS = 4  # fixed, so that the result does not depend on the number of threads
MOST_CELLS_TO_BRANCH = 1_000_000  # possible centres times localities: every node has arrays of that size
MOST_NODE_BYTES = 200e6  # past this, explorers finish the deepest nodes first

# While there is no plan, some rounds try to prove that there is none, with an effort that grows.
ROUNDS_BETWEEN_FEASIBILITY_TESTS = 4
FEASIBILITY_EFFORT = 0.05  # CP-SAT's deterministic seconds, times the square of the round
LARGEST_TESTED_FOR_FEASIBILITY = 300  # the program grows with the square of the size

# The heuristic is guided by the relaxation up to this size. It turns to the exact method when it finds no plan,
# or when the relaxation has left so few choices that trying them all is quicker than searching.
# In a small area with extensions, branching also gets a share: its mixes of districts show the search where centres and
# extensions must move together.
LARGEST_GUIDED = 1000
FEW_LINKS = 300
ROUNDS_BEFORE_EXACT_HELP = 3

CHAINS_WITHOUT_PROOF = 2  # a round with no proof has room for both a restart and a search from the best plan

# Rounding errors must neither lift a bound by a whole cost step nor keep it just short of the objective.
STEP_SAFETY = 1 - 1e-10
AS_GOOD_AS_EQUAL = 1 - 1e-12


class Settings(NamedTuple):
    method: Method
    seed: int
    iterations: int | None


class Study:
    """Call `next_tasks`, run them in any order on any threads, then call `gather`, even if some never ran."""

    def __init__(self, area: Area, settings: Settings, control: Control, *, wants_curves: bool = False) -> None:
        self.area = area
        self.method = settings.method
        self.control = control
        iterations = 0 if settings.method == "exact" else settings.iterations
        self.search = Search(area, settings.seed, iterations, control)
        self.curves: list[Matrix] | None = None  # those of `Relaxation.curves`, for the caller to take
        self.rounds = 0
        self._wants_curves = wants_curves
        # True of every plan within the cutoff.
        self._bound = math.inf if area.contradictory else float(area.counts[:, WHOLE_AREA, FEWEST] @ area.prices)
        self._relaxation: Relaxation | None = None
        self._relaxed_for: Target | None = None
        self._district_bound: DistrictBound | None = None  # None until branching begins
        self._nodes: list[Node] = []
        self._fruitful_round = 0  # the latest
        self._fruitful_objective = math.inf
        self._detailed_objective = math.inf  # of the last plan whose details were searched
        self._explorers: list[tuple[Explorer, int]] = []  # this round's, each with its ticket

    @property
    def objective(self) -> float:
        return self.search.objective

    @property
    def target(self) -> Target:
        return Target.beating(self.objective, self.area)

    @property
    def closed(self) -> bool:
        """Whether it is proven that no better plan exists."""
        return self._bound > self.target.cutoff

    @property
    def bound(self) -> float:
        """Infinite when no plan exists."""
        bound = self._bound  # each is read once, as another thread may be changing it
        target = self.target
        if bound > target.cutoff and target.objective == math.inf:
            return math.inf
        bound = min(bound, target.cutoff)
        step = self.area.cost_step
        if step:
            bound = math.ceil(bound * STEP_SAFETY / step) * step
        if bound >= target.objective * AS_GOOD_AS_EQUAL:
            return target.objective
        return max(0.0, bound)

    @property
    def status(self) -> Status:
        return status_of(self.objective, self.bound)

    def next_tasks(self) -> list[Task]:
        if self.closed:
            return []
        if self.search.solution is None:
            return [partial(self.search.run_stage, TABU)]
        # A small area with a plan first gets a round of search alone. Then the bound alone often settles it.
        likely_easy = self.area.size <= SIZE_FOR_PARTS and self.objective < math.inf
        search_alone = self.rounds == 0 and likely_easy and self.search.steps_left > 0
        proof_alone = self.rounds == 1 and likely_easy
        proof_tasks = [] if search_alone else self._proof_tasks()
        chains = 1 if proof_tasks or self.rounds == 0 else CHAINS_WITHOUT_PROOF
        self.rounds += 1
        if proof_tasks and proof_alone:
            return proof_tasks
        if self._district_bound and self._explorers and self.method != "heuristic" and self.objective < math.inf:
            return self._searches_beside_branching(self._district_bound) + proof_tasks
        return proof_tasks + self.search.next_tasks(chains, self._centre_odds())

    def gather(self) -> None:
        """Take in what the round's tasks have found."""
        for explorer, ticket in self._explorers:
            self._nodes += explorer.nodes
            if explorer.best is not None:
                self.search.offer(explorer.best, ticket)
        self._explorers = []
        if self._fruitful_objective - self.objective > FRUITFUL_SHARE * max(0, self.objective - self._bound):
            self._fruitful_objective = self.objective
            self._fruitful_round = self.rounds
        if self._relaxation:
            self._bound = max(self._bound, self._relaxation.bound)
        if self._district_bound:
            cutoff = self.target.cutoff
            self._nodes = sorted((node for node in self._nodes if node.bound <= cutoff), key=attrgetter("bound"))
            lowest = self._nodes[0].bound if self._nodes else math.inf
            self._bound = max(self._bound, lowest)

    def _searches_beside_branching(self, bound: DistrictBound) -> list[Task]:
        """The search's own round, dives from the lowest nodes, and the details of a new plan. Long tasks come first."""
        search = self.search
        if search.steps_left <= 0:
            return []
        tasks: list[Task] = []
        dives = 1 if self.rounds % ROUNDS_BETWEEN_DIVES == 0 else 0
        if not self._search_rests():
            longest_chain = CHAIN_WORK_SHARE * MOST_WORK / (WORK_PER_STEP * self.area.size)
            tasks += search.next_tasks(1, self._centre_odds(), longest_chain)
            dives = DIVES_WHILE_SEARCHING
        for explorer, _ in self._explorers[:dives]:
            tasks.append(search.task_near(partial(start_in, bound, explorer.nodes[-1], self.target.cutoff)))
        if self.objective < self._detailed_objective:
            self._detailed_objective = self.objective
            tasks += search.tasks_on_details()
        return tasks

    def _search_rests(self) -> bool:
        """Out of patience, it runs only in the 4th, 9th, 16th... fruitless round."""
        fruitless_rounds = self.rounds - self._fruitful_round
        return fruitless_rounds > ROUNDS_OF_PATIENCE and math.isqrt(fruitless_rounds) ** 2 != fruitless_rounds

    def _centre_odds(self) -> Matrix | None:
        """A copy, since the relaxation may go on while the search uses them."""
        if self._relaxation is None:
            return None
        return self._relaxation.dual.hosts["open_share"][CENTRE].copy()

    def _proof_tasks(self) -> list[Task]:
        """The next step of the proof: a test of feasibility, more work on the relaxation, or branching."""
        target = self.target
        has_plan = target.objective < math.inf
        may_ask_for_help = self.rounds >= ROUNDS_BEFORE_EXACT_HELP
        stuck = not has_plan and (may_ask_for_help or not self.search.steps_left)
        proving = self.method != "heuristic" or stuck
        guiding = self.area.size <= LARGEST_GUIDED and self.search.steps_left > 0
        if not (proving or guiding or self._wants_curves):
            return []

        is_time_for_test = self.rounds % ROUNDS_BETWEEN_FEASIBILITY_TESTS == 1
        if not has_plan and is_time_for_test and self.area.size <= LARGEST_TESTED_FOR_FEASIBILITY:
            return [partial(self._test_feasibility, FEASIBILITY_EFFORT * self.rounds**2)]

        work = min(MOST_WORK, FIRST_WORK * 2 ** min(self.rounds, MOST_DOUBLINGS))
        if proving and self.area.size <= LARGEST_GUIDED:  # the proof keeps pace with the search beside it
            work = max(work, min(MOST_WORK, WORK_PER_STEP * self.search.steps_of_round() * self.area.size))
        relaxation = self._relaxation
        if relaxation and relaxation.converged:
            is_current = target == self._relaxed_for
            is_nearly_done = is_current and may_ask_for_help and relaxation.link_count <= FEW_LINKS
            needs_districts = guiding and self.area.has_extensions and self.area.size <= SIZE_FOR_PARTS
            if (proving or is_nearly_done or needs_districts) and _can_branch(relaxation):
                return self._branching_tasks(relaxation, target, EXPLORING_WORK_SHARE * work)
            if is_current:
                return []
        return [partial(self._relax, target, RELAXING_WORK_FACTOR * work, self.search.solution)]

    def _branching_tasks(self, relaxation: Relaxation, target: Target, work: float) -> list[Task]:
        """Deal the open nodes out to explorers."""
        if self._district_bound is None:
            self._district_bound = DistrictBound(relaxation)
            self._nodes = [root_of(self._district_bound)]
        nodes = self._nodes
        self._nodes = []
        diving = sum(node.byte_count for node in nodes) > MOST_NODE_BYTES
        self._explorers = [
            (Explorer(self._district_bound, nodes[turn::EXPLORERS], target, diving=diving), self.search.ticket())
            for turn in range(min(EXPLORERS, len(nodes)))
        ]
        return [partial(explorer.explore, work) for explorer, _ in self._explorers]

    def _test_feasibility(self, effort: float) -> None:
        choices = Relaxation(self.area, None, self.control).choices()
        program = formulate_feasibility(self.area, choices)
        if minimise(program, self.control, unit=1, cutoff=0, effort=effort).bound == math.inf:
            self._bound = math.inf

    def _relax(self, target: Target, work: float, guide: Solution | None) -> None:
        """Raise the bound and rule choices out, by turns, until it converges or the work is spent."""
        if self._relaxation is None:
            self._relaxation = Relaxation(self.area, guide, self.control)
        relaxation = self._relaxation
        self._relaxed_for = target
        while True:
            work -= PASSES_BETWEEN_PRUNINGS * (relaxation.link_count + WORK_PER_PASS)
            relaxation.ascend(PASSES_BETWEEN_PRUNINGS, target)
            if self._wants_curves:
                relaxation.ascend(PASSES_FOR_CURVES, target)
                self.curves = relaxation.curves()
                self._wants_curves = False
            if relaxation.bound > target.cutoff:
                return
            self.control.check()
            relaxation.rule_out(target)
            if relaxation.converged or work <= 0:
                return


def _can_branch(relaxation: Relaxation) -> bool:
    centres = int(np.count_nonzero(relaxation.dual.hosts["state"][CENTRE] != NEVER))
    return centres * relaxation.area.size <= MOST_CELLS_TO_BRANCH


def status_of(objective: float, bound: float) -> Status:
    if objective == math.inf:
        return "infeasible" if bound == math.inf else "unknown"
    return "optimal" if objective - bound <= PROOF_TOLERANCE * objective else "feasible"
