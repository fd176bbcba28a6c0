"""Branch and price: every node gets the district bound. Once few choices are left in one, CP-SAT finishes it."""

import bisect
import math
from dataclasses import replace

import numpy as np

from optimization.location.area import Indices, Solution
from optimization.location.exact.branching import NOISE, branch, fraction
from optimization.location.exact.district_bound import DistrictBound
from optimization.location.exact.districts import AS_HOST, EVERY_ROLE, OUTSIDE
from optimization.location.exact.formulation import count_paths, formulate, list_paths
from optimization.location.exact.node import Node, Shares
from optimization.location.exact.program import minimise
from optimization.location.exact.relaxation import CLOSE_ENOUGH, Target
from optimization.location.exact.rounding import rounded
from optimization.location.heuristic.annealing import WORK_PER_STEP, anneal

FEW_PATHS = 800  # a program this small is worth a try before more branching
DEPTH_FOR_FEW_PATHS = 10  # nearer the root it must be smaller still, since a few more nodes often end the proof
MOST_PATHS = 200_000  # a larger program is not built, even with nothing left to branch on
FIRST_EFFORT = 0.3  # in CP-SAT's deterministic seconds: short, since branching can go on if it fails
EFFORT_GROWTH = 1.2  # after CP-SAT gave up: a little, as branching will also make the program smaller
LAST_RESORT_EFFORT_GROWTH = 3  # with nothing left to branch on, only more effort can help
ROUNDING_MARGIN = 4  # a plan has at most three costs a locality, whose rounding must stay within CLOSE_ENOUGH
SMALLEST_UNIT = 1e-300  # costs are divided by it

POLISHING_STEPS = 20  # of the search, from a rounded mix: enough to mend its loads
FIRST_DESCENT_STEPS = 20  # a search's first descent costs about as much as this many steps
POLISHING_SHARE = 0.03  # of an explorer's work: neighbouring nodes have much the same mix
NEARLY_WHOLE = 0.3  # a mix is worth rounding once no centre's share is further than this from 0 or 1

# Work is counted as in `study.py`, so that it is the same on every machine.
WORK_PER_EFFORT = 1e9  # one deterministic second of CP-SAT
WORK_PER_PATH = 20_000  # building and loading a program


def root_of(bound: DistrictBound) -> Node:
    return bound.root(FEW_PATHS, FIRST_EFFORT)


class Explorer:
    """Works through some nodes. `nodes` always covers every plan within the target's cutoff.

    It takes the lowest bound first. If `diving`, it takes the deepest, which keeps the nodes from growing in number.
    """

    def __init__(self, bound: DistrictBound, nodes: list[Node], target: Target, *, diving: bool = False) -> None:
        self.area = bound.area
        self.target = target
        self.best: Solution | None = None
        self._bound = bound
        self._diving = diving
        self._work = 0.0
        self._polishing_work = 0.0
        self.nodes = sorted(nodes, key=self._urgency)

    def explore(self, work: float) -> None:
        while self.nodes and self._work < work:
            self._bound.control.check()
            children = self._expand(self.nodes[-1])
            self.nodes.pop()  # only now, so that a stop in `_expand` loses no node
            for child in children:
                bisect.insort(self.nodes, child, key=self._urgency)

    def _urgency(self, node: Node) -> float:
        return node.depth if self._diving else -node.bound

    def _expand(self, node: Node) -> list[Node]:
        """The nodes that take the place of this one."""
        if node.bound <= self.target.cutoff:
            node, work = self._bound.raised(node, self.target.cutoff)
            self._work += work
        if node.bound > self.target.cutoff:
            return []
        shares = node.shares()
        target = self.target
        self._look_near(node, shares)
        if self.target != target:  # a better plan rules out more
            return [node]
        children = branch(self.area, node, shares)
        most_paths = node.few_paths * min(1, node.depth / DEPTH_FOR_FEW_PATHS) if children else MOST_PATHS
        if self._has_paths_within(node, most_paths):
            return self._finish(node, EFFORT_GROWTH if children else LAST_RESORT_EFFORT_GROWTH)
        if not children:
            self._work = math.inf  # nothing can be done about this node, so the turn ends
            return [node]
        return children

    def _has_paths_within(self, node: Node, most: float) -> bool:
        """Each link has a path, and links are quicker to count."""
        return int(np.count_nonzero(node.roles)) <= most and count_paths(node.choices(self._bound.trips)) <= most

    def _look_near(self, node: Node, shares: Shares) -> None:
        """Look for a better plan like the node's mix."""
        if fraction(shares.centres).max() > NEARLY_WHOLE:
            return
        if self._polishing_work <= POLISHING_SHARE * self._work:
            self._polish(node, shares)
        if max(fraction(shares.links).max(), fraction(shares.extensions).max()) <= NOISE:
            self._finish_whole_mix(node, shares)

    def _polish(self, node: Node, shares: Shares) -> None:
        start = rounded(self.area, node, shares)
        if start is None:
            return
        work = (FIRST_DESCENT_STEPS + POLISHING_STEPS) * WORK_PER_STEP * self.area.size
        self._work += work
        self._polishing_work += work
        self._consider(anneal(self.area, start, POLISHING_STEPS, node.depth, self._bound.control, gently=True))

    def _finish_whole_mix(self, node: Node, shares: Shares) -> None:
        """The mix has its sites and districts, but does not say which extension each guest uses."""
        roles = np.where(shares.links > NOISE, node.roles, OUTSIDE)
        roles &= np.where(shares.extensions > NOISE, AS_HOST, EVERY_ROLE - AS_HOST).astype(np.uint8)
        narrowed = node.with_roles(roles)
        if node.bound <= self.target.cutoff and not narrowed.is_empty and self._has_paths_within(narrowed, MOST_PATHS):
            self._finish(narrowed, EFFORT_GROWTH)

    def _finish(self, node: Node, effort_growth: float) -> list[Node]:
        """Give the node to CP-SAT. If its effort runs out, it comes back to be tried with half the paths and more."""
        area = self.area
        paths = list_paths(area, node.choices(self._bound.trips))
        program = formulate(area, paths, node.states, node.rows)
        excluded: list[Indices] = []
        while True:
            cutoff = self.target.cutoff
            unit = max(area.cost_step, CLOSE_ENOUGH * cutoff / (ROUNDING_MARGIN * area.size), SMALLEST_UNIT)
            answer = minimise(
                program, self._bound.control, unit=unit, cutoff=cutoff, effort=node.effort, excluded=excluded
            )
            self._work += WORK_PER_PATH * len(program.costs) + (0 if answer.finished else WORK_PER_EFFORT * node.effort)
            if answer.values is not None:
                self._consider(paths.solution(answer.values, area.size))
                excluded.append(answer.values)
            if answer.bound > self.target.cutoff or self.target.cutoff < 0:
                return []
            if not answer.finished:
                bound = max(node.bound, answer.bound)
                return [replace(node, bound=bound, few_paths=len(paths.user) / 2, effort=node.effort * effort_growth)]
            # Rounding let in a plan that is no better, or that breaks a limit by a hair. Look again without it.

    def _consider(self, solution: Solution) -> None:
        objective = self.area.objective(solution)
        if objective < self.target.objective:
            self.best = solution
            self.target = Target.beating(objective, self.area)
