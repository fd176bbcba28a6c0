"""An area's lower bound, and the choices that could still be part of a better plan."""

import copy
import math
from typing import NamedTuple

import numpy as np

from optimization.location.area import (
    CANDIDATE,
    CENTRE,
    DIRECT,
    EXTENSION,
    NEVER,
    NO_SITE,
    OPEN,
    Area,
    Indices,
    Solution,
)
from optimization.location.control import Control
from optimization.location.exact.formulation import Choices
from optimization.location.exact.knapsack import ITEM
from optimization.location.exact.lagrangian import HOST, LEVY, LINK, STEP, Dual, ascend, evaluate, rule_out
from optimization.travel import Matrix

FIRST_STEP_SIZE, BRANCH_STEP_SIZE, LAST_STEP_SIZE = 0.1, 0.1, 1e-5
STALLS_TO_CONVERGE = 3
# A plan is proven best when no other is cheaper by more than this share: far inside what `optimal` promises.
CLOSE_ENOUGH = 1e-8


class Target(NamedTuple):
    """The best objective known, or infinity, and the most that a plan may cost to be worth finding."""

    objective: float
    cutoff: float

    @classmethod
    def beating(cls, objective: float, area: Area) -> "Target":
        if objective == math.inf:
            return cls(objective, area.ceiling)
        margin = CLOSE_ENOUGH * objective
        return cls(objective, objective - max(margin, 0.99 * area.cost_step - margin, 1e-300))


class Relaxation:
    """`bound` holds for every plan that costs no more than any cutoff given so far."""

    def __init__(self, area: Area, guide: Solution | None, control: Control) -> None:
        self.area, self.control, self.bound = area, control, 0.0
        self.dual = _new_dual(area, control)
        self._drift, self._stalls = np.zeros_like(self.dual.fees), 0
        trips = area.dearest_trips
        self._scale = np.append(np.sqrt(trips / (trips.mean() or 1) + 0.1), 1)
        if guide is not None:
            self._start_fees_from(guide)

    @property
    def link_count(self) -> int:
        return int((self.dual.hosts["end"] - self.dual.hosts["start"]).sum())

    @property
    def converged(self) -> bool:
        return bool(self.dual.step["size"][0] < LAST_STEP_SIZE or self._stalls >= STALLS_TO_CONVERGE)

    def ascend(self, passes: int, target: Target) -> None:
        area, flag = self.area, self.control.flag
        aim = target.objective if target.objective < math.inf else 2 * self.bound + float(area.dearest_trips.mean()) + 1
        bound = ascend(self.dual, self._drift, self._scale, aim, target.cutoff, passes, flag)
        self._stalls = self._stalls + 1 if 0 < bound < self.bound + 0.002 * min(aim - bound, 0.02 * bound) else 0
        self.bound = max(self.bound, bound)

    def rule_out(self, target: Target) -> None:
        rule_out(self.dual, target.cutoff, self.control.flag)

    def branch(self, states: Indices, fees: Matrix, bound: float) -> "Relaxation":
        """A copy in which some more sites are open or closed."""
        other, dual = copy.copy(self), self.dual
        other.dual = dual._replace(
            **{
                name: getattr(dual, name).copy()
                for name in ("places", "hosts", "links", "fee_caps", "chosen", "items", "step")
            },
            fees=fees.copy(),
        )
        hosts, mine = other.dual.hosts, dual.hosts["state"]
        hosts["state"] = np.where(mine == CANDIDATE, states, mine)
        hosts["end"] = np.where(hosts["state"] == NEVER, hosts["start"], hosts["end"])
        other.dual.step["size"], other._drift = BRANCH_STEP_SIZE, np.zeros_like(fees)
        clash = ((mine != CANDIDATE) & (states != CANDIDATE) & (mine != states)).any()
        other.bound = math.inf if clash else max(bound, self.bound)
        return other

    def curves(self) -> list[Matrix]:
        """Terms by the numbers of centres, extensions, closures and openings, whose sum is a lower bound on such plans.

        True only before any `rule_out`.
        """
        dual, size = self.dual, self.area.size
        evaluate(dual, True)
        curves = np.full((2, size + 1), np.inf)
        for level, hosts in enumerate(dual.hosts):
            forced, free = (hosts["value"][hosts["state"] == state] for state in (OPEN, CANDIDATE))
            curves[level, len(forced) :][: len(free) + 1] = np.cumsum([forced.sum(), *np.sort(free)])
        curves[CENTRE] += dual.fees[CENTRE, :size].sum()
        curves[EXTENSION] += np.minimum(dual.fees[EXTENSION, :size], dual.places["mobile"]).sum() * (dual.levels - 1)
        changes, (on_closures, on_openings) = np.arange(2 * size + 1), dual.fees[:, LEVY]
        return [*curves, on_closures * (dual.places["existing"].sum() - changes), -on_openings * changes]

    def choices(self) -> Choices:
        area, dual = self.area, self.dual
        allowed = np.zeros((3, area.size, area.size), bool)
        for level, host in np.argwhere(dual.hosts["state"][: dual.levels] != NEVER).tolist():
            links = dual.links[dual.hosts["start"][level, host] : dual.hosts["end"][level, host]]
            allowed[level, links["user"], host] = True
            if level == CENTRE:
                cared_for = (links["local"] < np.inf) | (dual.places["mobile"][links["user"]] < np.inf)
                allowed[DIRECT, links["user"], host] = cared_for | (dual.levels == 1)
        direct = allowed[DIRECT] & (area.cost[DIRECT] < np.inf)
        return Choices(allowed[CENTRE], allowed[EXTENSION], direct, dual.hosts["state"].copy())

    def _start_fees_from(self, solution: Solution) -> None:
        """Everyone pays their own trip and a share of their site's price."""
        area, fees, everyone = self.area, self.dual.fees[:, :LEVY], np.arange(self.area.size)
        trips = np.nan_to_num(area.trip_costs(solution), posinf=0)
        to_centre = np.nan_to_num(area.cost[CENTRE, everyone, solution[CENTRE]], posinf=0)
        fees[:] = (to_centre, np.maximum(0, trips - to_centre)) if area.has_extensions else (trips, 0 * trips)
        weights = area.places["population"] + 1e-9
        for level, sites in enumerate(solution):
            share = weights / np.bincount(sites + 1, weights)[sites + 1]
            fees[level] += np.where(sites == NO_SITE, 0, area.prices[level] * share)


def _new_dual(area: Area, control: Control) -> Dual:
    hosts = np.zeros((2, area.size), HOST)
    for name in area.sites.dtype.names or ():
        hosts[name] = area.sites[name]
    levels = 2 if area.has_extensions else 1
    layers = (area.cost[CENTRE], area.cost[EXTENSION]) if area.has_extensions else (area.cost[DIRECT],)
    possible = [_possible_users(area, level, cost) for level, cost in enumerate(layers)]
    links, filled = np.zeros(sum(int(users.sum()) for users in possible) + levels * area.size, LINK), 0
    for level, cost in enumerate(layers):
        gives_local_care = level == CENTRE and area.has_extensions and area.hierarchy != "exclusive"
        for host in np.flatnonzero(area.sites["state"][level] != NEVER).tolist():
            control.check()
            users = np.concatenate([[host], np.flatnonzero(possible[level][host])])
            mine = links[filled : filled + len(users)]
            mine["user"], mine["cost"], mine["local"] = users, cost[users, host], np.inf
            if gives_local_care:
                served = len(users) if area.hierarchy == "inclusive" else 1
                mine["local"][:served] = area.cost[EXTENSION, users[:served], host]
            hosts["start"][level, host], hosts["end"][level, host] = filled, filled + len(users)
            filled += len(users)
    step = np.zeros(1, STEP)
    step["size"] = FIRST_STEP_SIZE
    fees, chosen = np.zeros((2, area.size + 1)), np.zeros(area.counts.shape[:2], np.int64)
    items = np.zeros(area.size, ITEM)
    return Dual(
        area.places.copy(),
        hosts,
        links,
        area.counts,
        area.prices,
        area.change_room,
        fees,
        fees - np.inf,
        chosen,
        items,
        step,
        levels,
    )


def _possible_users(area: Area, level: int, cost: np.ndarray) -> np.ndarray:
    """By host, the other localities that could use it and would fit beside it."""
    sites = area.sites[level]
    possible = (np.inf > cost.T) & (sites["state"] != NEVER)[:, None]
    for measure, limit in (("population", "most_people"), ("demand", "most_demand")):
        possible &= area.places[measure] <= (sites[limit] - area.places[measure])[:, None]
    np.fill_diagonal(possible, False)
    return possible
