"""Branch and bound on which sites open. Once few choices are left in a branch, CP-SAT finishes it."""

import heapq
import math
from dataclasses import dataclass, field, replace

import numpy as np

from optimization.location.area import CANDIDATE, CENTRE, NEVER, OPEN, Indices, Solution
from optimization.location.exact.formulation import count_paths, formulate, list_paths
from optimization.location.exact.program import minimise
from optimization.location.exact.relaxation import CLOSE_ENOUGH, Relaxation, Target
from optimization.travel import Matrix

PASSES = 40
FEW_PATHS = 1500
MOST_PATHS = 200_000
FIRST_EFFORT = 0.3
# Work is counted in links visited by the relaxation, so that it is the same on every machine.
WORK_PER_EFFORT = 1e9
WORK_PER_PASS = 1000
PRUNING_PASSES = 60  # about what one pruning costs
WORK_PER_PATH = 20_000
# A centre costs and moves far more than an extension, so doubt about one is settled first.
CENTRES_FIRST = 10


@dataclass(frozen=True, order=True)
class Node:
    bound: float
    states: Indices = field(compare=False)
    fees: Matrix = field(compare=False)
    few_paths: float = field(default=FEW_PATHS, compare=False)
    effort: float = field(default=FIRST_EFFORT, compare=False)

    @classmethod
    def root(cls, relaxation: Relaxation) -> "Node":
        # Without load limits the program's own relaxation is nearly exact, so CP-SAT can take on more.
        reach, dual = 1 if relaxation.area.limits_loads.any() else 6, relaxation.dual
        states = dual.hosts["state"].astype(np.int8)
        return cls(relaxation.bound, states, dual.fees.copy(), reach * FEW_PATHS, reach * FIRST_EFFORT)


class Explorer:
    """Works through some nodes, lowest bound first. `nodes` always covers every plan within the target's cutoff."""

    def __init__(self, root: Relaxation, nodes: list[Node], target: Target) -> None:
        self.root, self.area, self.nodes, self.target = root, root.area, sorted(nodes), target
        self.best: Solution | None = None
        self._work = 0.0

    def explore(self, work: float) -> None:
        while self.nodes and self._work < work:
            self.root.control.check()
            children = self._expand(self.nodes[0])
            heapq.heappop(self.nodes)
            for child in children:
                heapq.heappush(self.nodes, child)

    def _expand(self, node: Node) -> list[Node]:
        relaxation = self.root.branch(node.states, node.fees, node.bound)
        for _ in range(2):
            if relaxation.bound <= self.target.cutoff:
                self._work += (PASSES + PRUNING_PASSES) * (relaxation.link_count + WORK_PER_PASS)
                relaxation.ascend(PASSES, self.target)
                relaxation.rule_out(self.target)
        if relaxation.bound > self.target.cutoff:
            return []
        hosts = relaxation.dual.hosts
        node = replace(node, bound=relaxation.bound, states=hosts["state"].astype(np.int8), fees=relaxation.dual.fees)
        doubt = np.where(hosts["state"] == CANDIDATE, np.minimum(hosts["share"], 1 - hosts["share"]) + 1e-3, 0)
        if relaxation.link_count <= 2 * node.few_paths or not doubt.any():
            paths = count_paths(relaxation.choices())
            if paths <= node.few_paths or (paths <= MOST_PATHS and not doubt.any()):
                return self._finish(node, relaxation)
        if not doubt.any():
            self._work = math.inf
            return [node]
        doubt[CENTRE] *= CENTRES_FIRST
        site = np.unravel_index(np.argmax(doubt), doubt.shape)
        children = [replace(node, states=node.states.copy()) for _ in range(2)]
        children[0].states[site], children[1].states[site] = OPEN, NEVER
        return children

    def _finish(self, node: Node, relaxation: Relaxation) -> list[Node]:
        area, choices = self.area, relaxation.choices()
        paths = list_paths(area, choices)
        program = formulate(area, paths, choices.states)
        excluded: list[np.ndarray] = []
        while True:
            cutoff = self.target.cutoff
            unit = max(area.cost_step, CLOSE_ENOUGH * cutoff / (4 * area.size), 1e-300)
            answer = minimise(
                program, self.root.control, unit=unit, cutoff=cutoff, effort=node.effort, excluded=excluded
            )
            self._work += WORK_PER_PATH * len(program.costs) + (0 if answer.finished else WORK_PER_EFFORT * node.effort)
            if answer.values is not None:
                self._consider(paths.solution(answer.values, area.size))
                excluded.append(answer.values)
            if answer.bound > self.target.cutoff or self.target.cutoff < 0:
                return []
            if not answer.finished:
                few_paths, bound = len(paths.user) / 2, max(node.bound, answer.bound)
                undecided = (node.states == CANDIDATE).any()
                return [replace(node, bound=bound, few_paths=few_paths, effort=node.effort * (1.2 if undecided else 3))]
            # Rounding let in a plan that is no better, or that breaks a limit by a hair. Look again without it.

    def _consider(self, solution: Solution) -> None:
        if (objective := self.area.objective(solution)) < self.target.objective:
            self.best, self.target = solution, Target.beating(objective, self.area)
