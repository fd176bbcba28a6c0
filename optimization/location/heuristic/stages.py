"""The article's method: centres first, then extensions inside each centre's district."""

from dataclasses import replace

import numpy as np

from optimization.location.area import CANDIDATE, CENTRE, DIRECT, EXTENSION, NEVER, NO_SITE, OPEN, Area, Solution
from optimization.location.control import Control
from optimization.location.heuristic.annealing import settle
from optimization.location.heuristic.level import choose_sites, new_level
from optimization.location.heuristic.parts import LARGEST_SEARCHED_WHOLE, cut_into_parts, within_part, within_whole
from optimization.travel import Matrix

STAGES = ("greedy", "teitz_bart", "tabu")
ARTICLE_TABU_STEPS = 20
SETTLING_PASSES = 4
# When centres are placed, this share of local care is guessed to fall to them rather than to extensions.
LOCAL_CARE_AT_CENTRES = 0.25


def build_solution(
    area: Area,
    stage: int,
    seed: int,
    control: Control,
    centres: np.ndarray | None = None,
    steps: int = ARTICLE_TABU_STEPS,
) -> Solution:
    """Choose both levels' sites with one stage's method, starting from `centres`, then settle who goes where.

    The result may still break a rule.
    """
    everyone, nothing = np.arange(area.size), np.zeros(area.size, bool)
    cost = _centre_costs(area)
    level = new_level(area, CENTRE, cost, np.full(area.size, np.inf), area.sites["state"][CENTRE])
    chosen = choose_sites(level, nothing if centres is None else centres, stage, steps, seed, control.flag)
    if not chosen.any():
        chosen[np.argmax(area.sites["state"][CENTRE])] = True
    solution = np.array([_cheapest(cost, chosen), np.full(area.size, NO_SITE)])
    if area.has_extensions:
        control.check()
        centre = solution[CENTRE]
        cost = area.cost[EXTENSION] + area.cost[CENTRE, everyone, centre][:, None]
        cost[centre[:, None] != centre] = np.inf
        states, direct = area.sites["state"][EXTENSION].copy(), area.cost[DIRECT, everyone, centre]
        if area.hierarchy != "exclusive":
            states[chosen], cost[chosen] = NEVER, np.inf
        level = new_level(area, EXTENSION, cost, direct, states)
        chosen = choose_sites(level, nothing, stage, steps, seed, control.flag)
        if chosen.any():
            extension = _cheapest(cost, chosen)
            solution[EXTENSION] = np.where(chosen | (cost[everyone, extension] < direct), extension, NO_SITE)
    if area.size > LARGEST_SEARCHED_WHOLE and not area.is_plain and area.keeps_counts(solution):
        return _settle_in_parts(area, solution, seed, control)
    return settle(area, solution, seed, control)


def _settle_in_parts(area: Area, solution: Solution, seed: int, control: Control) -> Solution:
    random, unsettled = np.random.default_rng(seed), np.ones(area.size, bool)
    for _ in range(SETTLING_PASSES):
        for part in cut_into_parts(area, solution, random):
            control.check()
            if unsettled[part.members].any():
                inner, start = area.part(*part), within_part(solution, part.members)
                found = settle(inner, start, seed, control)
                if inner.keeps_counts(found):
                    solution[:, part.members] = within_whole(found, part.members)
        if not (unsettled := area.breaches(solution)).any():
            break
    return solution


def as_today(area: Area) -> Area:
    """The area with today's sites required where closures are limited, and no others allowed where openings are."""
    sites = area.sites.copy()
    state, free = sites["state"], sites["state"] == CANDIDATE
    kept = sites["closures"] < 0
    kept[CENTRE] &= sites["closures"][CENTRE] < sites["closures"][EXTENSION] * (area.hierarchy != "exclusive")
    kept[EXTENSION] &= ~kept[CENTRE] | (area.hierarchy == "exclusive")
    state[free & (sites["openings"] > 0)] = NEVER
    state[free & kept] = OPEN
    if area.hierarchy != "exclusive":
        state[(state == CANDIDATE) & (state[::-1] == OPEN)] = NEVER
    return replace(area, sites=sites) if (state[CENTRE] != NEVER).any() else area


def _centre_costs(area: Area) -> Matrix:
    if not area.has_extensions:
        return area.cost[DIRECT]
    guess = LOCAL_CARE_AT_CENTRES * area.weights[EXTENSION] * area.places["population"][:, None]
    return area.cost[CENTRE] + guess * np.where(area.minutes < np.inf, area.minutes, 0)


def _cheapest(cost: Matrix, chosen: np.ndarray) -> np.ndarray:
    hosts = np.flatnonzero(chosen)
    site = hosts[np.argmin(cost[:, hosts], axis=1)]
    site[hosts] = hosts
    return site
