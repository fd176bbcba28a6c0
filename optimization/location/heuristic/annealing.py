"""The main search: kick, descend, and accept the result by the rule of simulated annealing."""

import numpy as np

from optimization.compiled import any_bool, inner_kernel, kernel
from optimization.location.area import Solution
from optimization.location.heuristic.assignments import improve_assignments
from optimization.location.heuristic.kicks import kick
from optimization.location.heuristic.sites import descend
from optimization.location.heuristic.state import HARD, State, commit, is_valid, reset, restore, save

STEPS_BETWEEN_WEIGHINGS = 40
COOLING = 0.05  # the last temperature over the first
HEAVIEST = 1e4  # times the lightest weight of a hard breach


@inner_kernel
def _reweigh(state: State) -> None:
    """Steer each weight so that the search spends about half its time on each side of that kind of limit."""
    for kind in state.kinds:
        share = kind.clean / STEPS_BETWEEN_WEIGHINGS
        factor = 1.5 if share < 0.1 else 1.2 if share < 0.4 else 0.8 if share > 0.7 else 1.0
        kind.weight = min(max(kind.weight * factor, kind.lightest), HEAVIEST * state.kinds[HARD].lightest)
        kind.clean = 0


@kernel
def anneal(
    state: State, current: Solution, steps: int, temperature: float, centre_share: float, seed: int, stop: np.ndarray
) -> Solution:
    """Search from `current`, which is overwritten. Return the best valid solution met, or else the last one.

    With no steps it only settles the assignments, and changes sites just where that leaves a rule broken.
    """
    np.random.seed(seed)
    tally, scratch = state.tally[0], np.empty(len(state.places), np.int64)
    best, best_total = current.copy(), np.inf
    tally.kick += 1
    reset(state, current)
    if is_valid(state):
        best_total = tally.total
    if steps == 0:
        for kind in state.kinds:
            kind.weight *= 100
        reset(state, current)
        improve_assignments(state)
    if steps > 0 or not is_valid(state):
        descend(state, scratch, stop)
    save(state, current)
    current_total = tally.total
    for step in range(steps + 1):
        if is_valid(state) and tally.total < best_total - tally.noise:
            best_total = tally.total
            save(state, best)
        if step == steps or stop[0]:
            break
        if tally.total < current_total - temperature * COOLING ** (step / steps) * np.log(1 - np.random.random()):
            current_total = tally.total
            save(state, current)
        else:
            restore(state, current)
        for kind in state.kinds:
            kind.clean += kind.broken == 0
        if (step + 1) % STEPS_BETWEEN_WEIGHINGS == 0:
            _reweigh(state)
            reset(state, current)
            tally.kick += 1
            current_total = tally.total
        else:
            kick(state, centre_share)
            commit(state, any_bool(True))
        descend(state, scratch, stop)
    return best if best_total < np.inf else current
