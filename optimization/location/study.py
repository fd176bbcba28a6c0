"""The work on one area, round by round: search for plans from above, proof from below."""

import math
from functools import partial
from typing import Literal, NamedTuple

from optimization.location.area import CENTRE, FEWEST, Area, Solution
from optimization.location.control import Control
from optimization.location.exact.formulation import formulate_feasibility
from optimization.location.exact.program import minimise
from optimization.location.exact.relaxation import Relaxation, Target
from optimization.location.exact.tree import Explorer, Node
from optimization.location.heuristic.level import TABU
from optimization.location.heuristic.parts import SIZE_FOR_PARTS
from optimization.location.heuristic.search import Search, Task
from optimization.location.plan import PROOF_TOLERANCE, Status
from optimization.travel import Matrix

Method = Literal["heuristic", "exact", "auto"]
METHODS: tuple[Method, ...] = ("heuristic", "exact", "auto")

PASSES_BETWEEN_PRUNINGS = 100
# Work is counted in links visited; a billion take about two seconds.
FIRST_WORK, MOST_WORK = 4e6, 3e8
MOST_LINKS_TO_BRANCH = 150_000
MOST_NODES = 100_000
EXPLORERS = 4
LARGEST_TESTED_FOR_FEASIBILITY = 300
# The heuristic is guided by the relaxation up to this size. It turns to the exact method when it finds no plan,
# or when the relaxation has left so few choices that trying them all is quicker than searching.
FEW_LINKS = 300
LARGEST_GUIDED = 1000
ROUNDS_BEFORE_EXACT_HELP = 3


class Settings(NamedTuple):
    method: Method
    seed: int
    iterations: int | None


class Study:
    """Call `next_tasks`, run them in any order on any threads, then call `gather`, even if some never ran."""

    def __init__(self, area: Area, settings: Settings, control: Control, *, wants_curves: bool = False) -> None:
        self.area, self.method, self.control = area, settings.method, control
        self.search = Search(area, settings.seed, 0 if settings.method == "exact" else settings.iterations, control)
        self.curves: list[Matrix] | None = None
        self.rounds = 0
        self._wants_curves = wants_curves
        # True of every plan within the cutoff.
        self._bound = math.inf if area.contradictory else float(area.counts[:, -1, FEWEST] @ area.prices)
        self._relaxation: Relaxation | None = None
        self._relaxed_for: Target | None = None
        self._nodes: list[Node] | None = None
        self._explorers: list[tuple[Explorer, int]] = []

    @property
    def objective(self) -> float:
        return self.search.objective

    @property
    def target(self) -> Target:
        return Target.beating(self.objective, self.area)

    @property
    def closed(self) -> bool:
        return self._bound > self.target.cutoff

    @property
    def bound(self) -> float:
        """Infinite when no plan exists."""
        bound, target, step = self._bound, self.target, self.area.cost_step
        if bound > target.cutoff and target.objective == math.inf:
            return math.inf
        bound = min(bound, target.cutoff)
        if step:
            bound = math.ceil(bound * (1 - 1e-10) / step) * step
        return target.objective if bound >= target.objective * (1 - 1e-12) else max(0.0, bound)

    @property
    def status(self) -> Status:
        return status_of(self.objective, self.bound)

    def next_tasks(self) -> list[Task]:
        if self.closed:
            return []
        if self.search.solution is None:
            return [partial(self.search.run_stage, TABU)]
        work = min(MOST_WORK, FIRST_WORK * 2 ** min(self.rounds, 10))
        small = self.area.size <= SIZE_FOR_PARTS
        odds = self._relaxation.dual.hosts["share"][CENTRE].copy() if self._relaxation else None
        proof = (
            []
            if self.rounds == 0 and small and self.search.steps_left and self.objective < math.inf
            else self._proof_tasks(work)
        )
        self.rounds += 1
        if (
            self.rounds == 2 and small and proof and self.objective < math.inf
        ):  # the bound alone often settles a small area
            return proof
        return proof + self.search.next_tasks(1 if proof or self.rounds == 1 else 2, odds)

    def gather(self) -> None:
        for explorer, ticket in self._explorers:
            assert self._nodes is not None
            self._nodes += explorer.nodes
            if explorer.best is not None:
                self.search.offer(explorer.best, ticket)
        self._explorers = []
        if self._relaxation:
            self._bound = max(self._bound, self._relaxation.bound)
        if self._nodes is not None:
            cutoff = self.target.cutoff
            self._nodes = sorted(node for node in self._nodes if node.bound <= cutoff)
            self._bound = max(self._bound, self._nodes[0].bound if self._nodes else math.inf)

    def _proof_tasks(self, work: float) -> list[Task]:
        relaxation, target = self._relaxation, self.target
        stuck = target.objective == math.inf and (self.rounds >= ROUNDS_BEFORE_EXACT_HELP or not self.search.steps_left)
        proving = self.method != "heuristic" or stuck
        if not proving and not self._wants_curves and (self.area.size > LARGEST_GUIDED or not self.search.steps_left):
            return []
        if target.objective == math.inf and self.rounds % 4 == 1 and self.area.size <= LARGEST_TESTED_FOR_FEASIBILITY:
            return [partial(self._test_feasibility, 0.05 * self.rounds**2)]
        if relaxation is None or not relaxation.converged or target != self._relaxed_for:
            return [partial(self._relax, target, 5 * work, self.search.solution)]
        few_choices = self.rounds >= ROUNDS_BEFORE_EXACT_HELP and relaxation.link_count <= FEW_LINKS
        if not (proving or few_choices) or relaxation.link_count > MOST_LINKS_TO_BRANCH:
            return []
        nodes = [Node.root(relaxation)] if self._nodes is None else self._nodes
        if len(nodes) * max(1, self.area.size / 100) > MOST_NODES:
            return []
        self._nodes = []
        self._explorers = [
            (Explorer(relaxation, nodes[turn::EXPLORERS], target), self.search.ticket())
            for turn in range(min(EXPLORERS, len(nodes)))
        ]
        return [partial(explorer.explore, work / 2) for explorer, _ in self._explorers]

    def _test_feasibility(self, effort: float) -> None:
        program = formulate_feasibility(self.area, Relaxation(self.area, None, self.control).choices())
        if minimise(program, self.control, unit=1, cutoff=0, effort=effort).bound == math.inf:
            self._bound = math.inf

    def _relax(self, target: Target, work: float, guide: Solution | None) -> None:
        relaxation = self._relaxation = self._relaxation or Relaxation(self.area, guide, self.control)
        self._relaxed_for = target
        while True:
            work -= PASSES_BETWEEN_PRUNINGS * (relaxation.link_count + 1000)
            relaxation.ascend(PASSES_BETWEEN_PRUNINGS, target)
            if self._wants_curves:
                relaxation.ascend(2 * PASSES_BETWEEN_PRUNINGS, target)
                self.curves, self._wants_curves = relaxation.curves(), False
            if relaxation.bound > target.cutoff:
                return
            self.control.check()
            relaxation.rule_out(target)
            if relaxation.converged or work <= 0:
                return


def status_of(objective: float, bound: float) -> Status:
    if objective == math.inf:
        return "infeasible" if bound == math.inf else "unknown"
    return "optimal" if objective - bound <= PROOF_TOLERANCE * objective else "feasible"
