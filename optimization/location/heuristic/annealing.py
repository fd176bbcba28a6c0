"""The main search: kick, descend, and accept the result by the rule of simulated annealing."""

from typing import NamedTuple

import numpy as np

from optimization.compiled import any_bool, inner_kernel, kernel
from optimization.location.area import Area, Solution
from optimization.location.control import Control
from optimization.location.heuristic.assignments import improve_assignments
from optimization.location.heuristic.kicks import kick
from optimization.location.heuristic.sites import descend
from optimization.location.heuristic.state import HARD, State, commit, is_valid, new_state, reset, restore, save

STEPS_BETWEEN_WEIGHINGS = 40
COOLING = 0.05  # the last temperature over the first
HEAVIEST = 1e4  # times the lightest weight of a hard breach


class Manner(NamedTuple):
    steps: int
    temperature: float = 0.0
    centre_share: float = 0.0  # how often a kick changes a centre rather than an extension
    clean_share: float = 0.0  # how much of its time the search should spend within each kind of limit


def anneal(area: Area, start: Solution, steps: int, seed: int, control: Control) -> Solution:
    """The best valid solution met, or else the last. No manner suits all problems, so each call draws its own."""
    random = np.random.default_rng(seed)
    cost = np.nan_to_num(area.trip_costs(start), posinf=0).sum() + area.opened(start).sum(axis=1) @ area.prices
    temperature = 0.08 * 12 ** random.random() * float(cost) / area.size
    centre_share = random.uniform(0.3, 0.55) if area.has_extensions else 1.0
    manner = Manner(steps, temperature, centre_share, random.uniform(0.2, 0.55))
    return _anneal(new_state(area, 0.1 * 10 ** random.random()), start.copy(), manner, seed, control.flag)


def settle(area: Area, start: Solution, seed: int, control: Control) -> Solution:
    """Improve the assignments, and change sites only if that leaves a rule broken."""
    return _anneal(new_state(area), start.copy(), Manner(0), seed, control.flag)


@inner_kernel
def _reweigh(state: State, clean_share: float) -> None:
    for kind in state.kinds:
        share = kind.clean / STEPS_BETWEEN_WEIGHINGS
        factor = 1.5 if share == 0 else 1.2 if share < clean_share - 0.1 else 0.8 if share > clean_share + 0.1 else 1.0
        kind.weight = min(max(kind.weight * factor, kind.lightest), HEAVIEST * state.kinds[HARD].lightest)
        kind.clean = 0


@inner_kernel
def _scale_weights(state: State, factor: float, solution: Solution, stamp: bool) -> None:
    for kind in state.kinds:
        kind.weight *= factor
    state.tally[0].kick += 1  # which unpins the sites of the last kick
    reset(state, solution, stamp)


@inner_kernel
def _keep_if_best(state: State, best: Solution, best_total: float) -> float:
    if is_valid(state) and state.tally[0].total < best_total - state.tally[0].noise:
        save(state, best)
        return state.tally[0].total
    return best_total


@kernel
def _anneal(state: State, current: Solution, manner: Manner, seed: int, stop: np.ndarray) -> Solution:
    np.random.seed(seed)
    tally, scratch = state.tally[0], np.empty(len(state.places), np.int64)
    best, trial, yes = current.copy(), current.copy(), any_bool(True)
    _scale_weights(state, 1.0 if manner.steps else 100.0, current, yes)
    best_total = _keep_if_best(state, best, np.inf)
    improve_assignments(state, stop)
    if manner.steps or not is_valid(state):
        descend(state, scratch, stop)
    save(state, current)
    best_total, current_total = _keep_if_best(state, best, best_total), tally.total
    for step in range(1, manner.steps + 1):
        if stop[0]:
            break
        for kind in state.kinds:
            kind.clean += kind.broken == 0
        if step % STEPS_BETWEEN_WEIGHINGS == 0:
            _reweigh(state, manner.clean_share)
            _scale_weights(state, 1.0, current, yes)
            current_total = tally.total
        else:
            kick(state, manner.centre_share)
            commit(state, yes)
        descend(state, scratch, stop)
        best_total = _keep_if_best(state, best, best_total)
        tempting = tally.total < best_total - tally.noise and abs(tally.total - current_total) > tally.noise
        temperature = manner.temperature * COOLING ** (step / manner.steps)
        if tally.total < current_total - temperature * np.log(1 - np.random.random()):
            current_total = tally.total
            save(state, current)
        if tempting and np.random.random() < 0.5:  # cheaper than the best but broken: see what mending it gives
            save(state, trial)
            _scale_weights(state, 8.0, trial, yes)
            descend(state, scratch, stop)
            best_total = _keep_if_best(state, best, best_total)
            _scale_weights(state, 1 / 8, current, any_bool(False))
        else:
            restore(state, current)
    return best if best_total < np.inf else current
