"""The district bound. Unlike the Lagrangian bound by sites, it keeps coherence (R4).

A plan is a set of districts that serves everyone once (R1) and keeps the site rows: the counts (R7), the changes (R10)
and the branches taken. With multipliers u on the first and m on the second,

    L = sum of u[i] + sum of m * the row's limit + the least sum of district values, over an allowed number of centres

is a lower bound on every plan, whatever the multipliers. `pricing.py` finds each centre's value. A round gives the
districts of negative value to `master.py`, which answers with new multipliers. Those swing about the best ones, so L is
worked out at their running mean, once in a cycle of a few rounds.
"""

from typing import NamedTuple

import numpy as np

from optimization.compiled import any_bool, any_int, inner_kernel, kernel, kernel_step
from optimization.location.area import BOTH_LEVELS, CENTRE, EXTENSION, Flags, Indices, Records
from optimization.location.exact.districts import AS_HOST, OUTSIDE, Districts
from optimization.location.exact.knapsack import sort_by_ratio
from optimization.location.exact.master import (
    Master,
    drop_idle_columns,
    enter_column,
    first_balance_row,
    has_room,
    reweigh,
    stiffen,
)
from optimization.location.exact.pricing import describe_district, drop_roles, price_district
from optimization.travel import Matrix

CENTRE_COUNT = 0  # the first site row limits the number of centres
ROUNDS_PER_CYCLE = 4  # L needs every centre priced, and the rounds only the few that are near opening
MEAN_BLEND = 0.25  # the running mean reflects about the last cycle
# Stiff rows move the multipliers far, and loose ones let them settle. Settling takes most of the cycles.
STIFFENING = 1.3
LOOSENING = 0.65
# The work ends once L is expected to close no more than this share of its gap to the cutoff: branching then does more.
LEAST_PROMISE = 0.2
CYCLES_AHEAD = 3  # the master's estimate is expected to go on as in the last cycle for this many


class Aim(NamedTuple):
    cutoff: float
    most_cycles: int
    margin: float  # a centre whose value is above this is priced only once a cycle


class Valuation(NamedTuple):
    """Room for the multipliers that give the bound, and for what pricing makes of them."""

    best: Matrix  # by row of the master
    mean: Matrix
    values: Matrix  # by slot
    must_open: Flags  # by slot


@kernel
def generate(districts: Districts, master: Master, valuation: Valuation, aim: Aim, stop: Indices) -> tuple[float, int]:
    """Raise the bound until it passes the cutoff or is near its limit. Return it, and the number of cycles."""
    for index in range(master.tally[0].columns):
        enter_column(master, index)
    best_bound = -np.inf
    estimate = -np.inf
    progress = np.inf
    for cycle in range(aim.most_cycles):
        bound = _price_centres(districts, master, valuation, valuation.mean, aim.margin, any_bool(True))
        if bound > best_bound:
            best_bound = bound
            _blend(valuation.best, valuation.mean, 1.0)
        if best_bound > aim.cutoff or stop[0]:
            return best_bound, cycle
        if cycle > 1:  # it takes two estimates to see any progress
            shortfall = abs(estimate - best_bound)
            if shortfall + CYCLES_AHEAD * abs(progress) < LEAST_PROMISE * (aim.cutoff - best_bound):
                return best_bound, cycle
            stiffen(master, STIFFENING if progress > shortfall else LOOSENING)
        earlier_estimate = estimate
        for _ in range(ROUNDS_PER_CYCLE):
            estimate = reweigh(master)
            drop_idle_columns(master)
            _blend(valuation.mean, master.multipliers, MEAN_BLEND)
            _price_centres(districts, master, valuation, master.multipliers, aim.margin, any_bool(False))
        progress = estimate - earlier_estimate
    return best_bound, aim.most_cycles


@inner_kernel
def _blend(target: Matrix, source: Matrix, share: float) -> None:
    for row in range(len(target)):
        target[row] = (1 - share) * target[row] + share * source[row]


@inner_kernel
def _price_centres(
    districts: Districts, master: Master, valuation: Valuation, multipliers: Matrix, margin: float, every_centre: bool
) -> float:
    """Districts of negative value become columns. Return L, which is a bound only if `every_centre` was priced."""
    size = master.size
    _set_site_prices(districts, master, multipliers)
    for slot in range(len(districts.centres)):
        if every_centre or valuation.values[slot] < margin or valuation.must_open[slot]:
            enough = np.inf if valuation.must_open[slot] else margin
            care_prices = multipliers[first_balance_row(master, slot) :]
            valuation.values[slot] = price_district(districts, slot, multipliers[:size], care_prices, enough)
            if valuation.values[slot] < 0 and has_room(master):
                _add_column(districts, master, slot)
    bound = _open_centres(master, valuation, multipliers, districts.knapsack.items)
    for user in range(size):
        bound += multipliers[user]
    for row in range(CENTRE_COUNT + 1, len(master.site_rows)):
        multiplier = multipliers[size + row]
        bound += multiplier * (master.site_rows[row].lowest if multiplier > 0 else master.site_rows[row].highest)
    return bound


@kernel_step
def _set_site_prices(districts: Districts, master: Master, multipliers: Matrix) -> None:
    for level in BOTH_LEVELS:
        for host in range(master.size):
            districts.site_prices[level, host] = master.prices[level]
        for row in range(len(master.site_rows)):
            multiplier = multipliers[master.size + row]
            for host in range(master.size):
                districts.site_prices[level, host] -= multiplier * master.coefficients[row, level, host]


@inner_kernel
def _open_centres(master: Master, valuation: Valuation, multipliers: Matrix, items: Records) -> float:
    """The least sum of values with an allowed number of centres. That row is kept, so its multiplier is given back."""
    limits = master.site_rows[CENTRE_COUNT]
    refund = multipliers[master.size + CENTRE_COUNT]
    total = 0.0
    opened = 0
    free = any_int(0)
    for slot in range(len(valuation.values)):
        if valuation.must_open[slot]:
            total += valuation.values[slot] + refund
            opened += 1
        else:
            items[free].ratio = valuation.values[slot] + refund
            free += 1
    sort_by_ratio(items, free)
    for item in items[:free]:
        if opened < limits.lowest or (opened < limits.highest and item.ratio < 0):
            total += item.ratio
            opened += 1
    return total if limits.lowest <= opened <= limits.highest else np.inf


@kernel_step
def _add_column(districts: Districts, master: Master, slot: int) -> None:
    """The district last priced."""
    tally = master.tally[0]
    column = master.columns[tally.columns]
    column.cost = master.prices[CENTRE] + describe_district(districts, slot)
    column.weight = 0.0
    column.centre = districts.centres[slot]
    column.slot = slot
    column.idle_rounds = 0
    column.start = tally.members
    for user in range(master.size):
        offer = districts.offers[user]
        if offer.inside or offer.balance:
            member = master.members[tally.members]
            member.user = user
            member.role = offer.role if offer.inside else OUTSIDE
            member.balance = offer.balance
            tally.members += 1
            if member.role == AS_HOST:
                column.cost += master.prices[EXTENSION]
    column.end = tally.members
    enter_column(master, tally.columns)
    tally.columns += 1


@kernel
def rule_out(districts: Districts, master: Master, valuation: Valuation, cutoff: float, probing: bool) -> float:
    """Forbid the roles that would lift the bound above `cutoff`, and return the bound.

    Every plan that costs no more is kept.
    """
    multipliers = valuation.best
    items = districts.knapsack.items
    bound = _price_centres(districts, master, valuation, multipliers, np.inf, any_bool(True))
    if bound > cutoff:
        return bound
    least_sum = _open_centres(master, valuation, multipliers, items)
    for slot in range(len(districts.centres)):
        had_to_open = valuation.must_open[slot]
        valuation.must_open[slot] = True
        slack = cutoff - bound - (_open_centres(master, valuation, multipliers, items) - least_sum)
        valuation.must_open[slot] = had_to_open
        if slack < 0:
            districts.roles[slot, districts.centres[slot]] = OUTSIDE
        else:
            care_prices = multipliers[first_balance_row(master, slot) :]
            drop_roles(
                districts, slot, multipliers[: master.size], care_prices, valuation.values[slot] + slack, probing
            )
    return bound
