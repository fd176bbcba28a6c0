"""The main search: kick, descend, and accept the result by the rule of simulated annealing.

A result that is worse by d is accepted with probability exp(-d / temperature), and the temperature falls
geometrically. The weights of breaches adapt, so that the search keeps crossing the border of the valid solutions.
"""

from typing import NamedTuple

import numpy as np

from optimization.compiled import any_bool, inner_kernel, kernel, kernel_step
from optimization.location.area import Area, Indices, Solution
from optimization.location.control import Control
from optimization.location.heuristic.assignments import improve_assignments
from optimization.location.heuristic.descent import descend
from optimization.location.heuristic.kicks import kick
from optimization.location.heuristic.moves import commit, reset, restore, save
from optimization.location.heuristic.state import HARD, State, is_valid, new_state

# No setting suits all problems, so each run draws its own. A spread is the highest value over the lowest.
LOWEST_TEMPERATURE = 0.08  # at the start, in mean costs of a locality, since a kick moves only a few
LOWEST_GENTLE_TEMPERATURE = 0.008  # a hotter search soon forgets where it began
TEMPERATURE_SPREAD = 12
LOWEST_BREACH_STEP = 0.1  # in average localities: from a tenth of one to a whole one
BREACH_STEP_SPREAD = 10
CENTRE_SHARES = (0.3, 0.55)  # centres are fewer than extensions, but each matters more
CLEAN_SHARES = (0.2, 0.55)  # good plans lie at the limits, so much of the time is spent just beyond them

WORK_PER_STEP = 600  # for each locality of the area, counted as in `study.py`

COOLING = 0.05  # the last temperature over the first: by the end, little that is worse is accepted

STEPS_BETWEEN_WEIGHINGS = 40  # enough steps to estimate a share
CLEAN_SHARE_TOLERANCE = 0.1  # a share this near its goal leaves the weight alone
WEIGHT_RISE = 1.2  # small changes, so that a weight settles
WEIGHT_FALL = 0.8
STEEP_WEIGHT_RISE = 1.5  # no step was clean, so the weight may be far too low
HEAVIEST = 1e4  # times the lightest weight of a hard breach; a heavier one would drown the trips in rounding errors

SETTLING_WEIGHT_FACTOR = 100.0  # with no steps in which to adapt, a breach must be dear from the start
REPAIR_PROBABILITY = 0.5  # a repair costs a descent of the whole area, so not every chance is taken
REPAIR_WEIGHT_FACTOR = 8.0  # a power of two, so that dividing by it restores the weights exactly


class Manner(NamedTuple):
    """The settings of one run."""

    steps: int
    temperature: float = 0.0  # at the start
    centre_share: float = 0.0  # how often a kick changes a centre rather than an extension
    clean_share: float = 0.0  # how much of its time the search should spend within each kind of limit


def anneal(area: Area, start: Solution, steps: int, seed: int, control: Control, *, gently: bool = False) -> Solution:
    """The best valid solution met, or else the last. Go `gently` from a start that is worth staying near."""
    random = np.random.default_rng(seed)
    trips = np.nan_to_num(area.trip_costs(start), posinf=0).sum()
    cost = float(trips + area.opened(start).sum(axis=1) @ area.prices)
    lowest_temperature = LOWEST_GENTLE_TEMPERATURE if gently else LOWEST_TEMPERATURE
    manner = Manner(
        steps=steps,
        temperature=lowest_temperature * TEMPERATURE_SPREAD ** random.random() * cost / area.size,
        centre_share=random.uniform(*CENTRE_SHARES) if area.has_extensions else 1.0,
        clean_share=random.uniform(*CLEAN_SHARES),
    )
    breach_step = LOWEST_BREACH_STEP * BREACH_STEP_SPREAD ** random.random()
    return _anneal(new_state(area, breach_step), start.copy(), manner, seed, control.flag)


def settle(area: Area, start: Solution, seed: int, control: Control) -> Solution:
    """Improve the assignments, and change sites only if that leaves a rule broken."""
    return _anneal(new_state(area), start.copy(), Manner(steps=0), seed, control.flag)


@kernel
def _anneal(state: State, current: Solution, manner: Manner, seed: int, stop: Indices) -> Solution:
    """Each step starts from `current`, the last solution accepted."""
    np.random.seed(seed)
    tally = state.tally[0]
    scratch = np.empty(len(state.places), np.int64)
    best = current.copy()
    trial = current.copy()

    best_total = _first_descent(state, current, best, manner.steps == 0, scratch, stop)
    save(state, current)
    current_total = tally.total

    for step in range(1, manner.steps + 1):
        if stop[0]:
            break
        _count_clean_step(state)
        if step % STEPS_BETWEEN_WEIGHINGS == 0:  # new weights take the place of a kick
            _adapt_weights(state, manner.clean_share)
            _scale_weights(state, 1.0, current, recheck=any_bool(True))
            current_total = tally.total
        else:
            kick(state, manner.centre_share)
            commit(state, any_bool(True))
        descend(state, scratch, stop)
        best_total = _keep_if_best(state, best, best_total)

        # Whatever is still cheaper than the best must be broken. If it is new, a repair may give a better plan.
        worth_repairing = tally.total < best_total - tally.noise and abs(tally.total - current_total) > tally.noise
        temperature = manner.temperature * COOLING ** (step / manner.steps)
        if tally.total < current_total - temperature * np.log(1 - np.random.random()):
            save(state, current)
            current_total = tally.total
        if worth_repairing and np.random.random() < REPAIR_PROBABILITY:
            best_total = _repair(state, trial, best, best_total, scratch, stop)
            _scale_weights(state, 1 / REPAIR_WEIGHT_FACTOR, current, recheck=any_bool(False))
        else:
            restore(state, current)
    return best if best_total < np.inf else current


@kernel_step
def _first_descent(
    state: State, start: Solution, best: Solution, settling: bool, scratch: Indices, stop: Indices
) -> float:
    """Go to `start` and improve it. Return the total of `best`, which is infinite if nothing valid was met."""
    _scale_weights(state, SETTLING_WEIGHT_FACTOR if settling else 1.0, start, recheck=any_bool(True))
    best_total = _keep_if_best(state, best, np.inf)
    improve_assignments(state, stop)
    if not settling or not is_valid(state):
        descend(state, scratch, stop)
    return _keep_if_best(state, best, best_total)


@kernel_step
def _repair(state: State, trial: Solution, best: Solution, best_total: float, scratch: Indices, stop: Indices) -> float:
    """Descend with heavier weights, which the caller must lighten again. Return the total of `best`."""
    save(state, trial)
    _scale_weights(state, REPAIR_WEIGHT_FACTOR, trial, recheck=any_bool(True))
    descend(state, scratch, stop)
    return _keep_if_best(state, best, best_total)


@kernel_step
def _count_clean_step(state: State) -> None:
    for breach in state.breaches:
        if breach.broken == 0:
            breach.clean_steps += 1


@inner_kernel
def _adapt_weights(state: State, wanted_share: float) -> None:
    """Raise the weight of each kind of breach that too few steps were clean of, and lower it if too many were."""
    heaviest = HEAVIEST * state.breaches[HARD].lightest
    for breach in state.breaches:
        share = breach.clean_steps / STEPS_BETWEEN_WEIGHINGS
        if share == 0:
            breach.weight *= STEEP_WEIGHT_RISE
        elif share < wanted_share - CLEAN_SHARE_TOLERANCE:
            breach.weight *= WEIGHT_RISE
        elif share > wanted_share + CLEAN_SHARE_TOLERANCE:
            breach.weight *= WEIGHT_FALL
        breach.weight = min(max(breach.weight, breach.lightest), heaviest)
        breach.clean_steps = 0


@inner_kernel
def _scale_weights(state: State, factor: float, solution: Solution, recheck: bool) -> None:
    """Multiply every weight, and go to `solution` with its total worked out afresh."""
    for breach in state.breaches:
        breach.weight *= factor
    state.tally[0].kick += 1  # which unpins the sites of the last kick
    reset(state, solution, recheck)


@inner_kernel
def _keep_if_best(state: State, best: Solution, best_total: float) -> float:
    """Save the solution to `best` if it is valid and better. Return the total of `best`."""
    tally = state.tally[0]
    if is_valid(state) and tally.total < best_total - tally.noise:
        save(state, best)
        return tally.total
    return best_total
