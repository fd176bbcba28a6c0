"""The master problem: the cheapest mix of the districts found so far, by the method of multipliers.

Each column is a district, with a weight w >= 0. The rows say that every locality is served once, that in each centre's
districts the extensions take exactly the guests (the balances are 0), and that the sites keep the site rows. With r
the rows' residuals, the weights minimise the augmented Lagrangian

    cost(w) + multipliers . r + sum of stiffness * r^2 / 2,    and then    multipliers += stiffness * r

This is done roughly, one weight at a time. It need not be exact: the bound comes from pricing, and holds for any
multipliers. Unlike the simplex method's, these move little from round to round, which is what makes few rounds enough.
"""

from typing import NamedTuple

import numpy as np

from optimization.compiled import inlined_kernel, inner_kernel, kernel_step
from optimization.location.area import CENTRE, EXTENSION, Records
from optimization.location.exact.districts import AS_HOST, OUTSIDE
from optimization.travel import Matrix

COLUMN = np.dtype(
    [
        ("cost", "f8"),
        ("weight", "f8"),
        ("curvature", "f8"),  # the sum over its rows of scale * coefficient^2
        ("centre", "i4"),
        ("slot", "i4"),
        ("start", "i4"),  # its members are members[start:end]
        ("end", "i4"),
        ("idle_rounds", "i8"),
    ]
)
# A locality that is in a district, or that one of its extensions takes. An unsigned index is quicker in a kernel.
MEMBER = np.dtype([("user", "u4"), ("role", "i2"), ("balance", "i2")])
SITE_ROW = np.dtype([("lowest", "f8"), ("highest", "f8"), ("slack", "f8")])  # `slack` is the sum that it aims at
TALLY = np.dtype([("columns", "i8"), ("members", "i8"), ("stiffness", "f8")])

SWEEPS = 20  # over the columns in each round: about as much work as pricing
SWEEPS_BETWEEN_FULL_ONES = 5  # the others skip the columns with no weight
MOST_IDLE_ROUNDS = 4  # a column with no weight is dropped after this, as pricing can find it again


class Master(NamedTuple):
    """Rows are numbered: first "served" by locality, then the site rows, then the balances by slot and locality."""

    columns: Records  # of COLUMN
    members: Records  # of MEMBER
    site_terms: Matrix  # by column and site row, its coefficient
    site_rows: Records  # of SITE_ROW
    coefficients: Matrix  # by site row, level and host
    prices: Matrix  # the area's
    multipliers: Matrix  # by row, like the next two
    trials: Matrix  # what each multiplier would become with the present weights
    scale: Matrix  # a row's stiffness is this times the tally's; a locality has the same in all its rows
    tally: Records  # one TALLY, in an array so that kernels can change it
    size: int  # of the area


@inlined_kernel
def first_balance_row(master: Master, slot: int) -> int:
    return master.size + len(master.site_rows) + slot * master.size


@inner_kernel
def has_room(master: Master) -> bool:
    tally = master.tally[0]
    return tally.columns < len(master.columns) and tally.members + master.size <= len(master.members)


@inner_kernel
def enter_column(master: Master, index: int) -> None:
    """Work out the coefficients of a column whose members are in place, and count its weight in the trials."""
    column = master.columns[index]
    terms = master.site_terms[index]
    for row in range(len(terms)):
        terms[row] = master.coefficients[row, CENTRE, column.centre]
    column.curvature = 0.0
    for member in master.members[column.start : column.end]:
        column.curvature += master.scale[member.user] * member.balance**2
        if member.role != OUTSIDE:
            column.curvature += master.scale[member.user]
        if member.role == AS_HOST:
            for row in range(len(terms)):
                terms[row] += master.coefficients[row, EXTENSION, member.user]
    for row in range(len(terms)):
        column.curvature += master.scale[master.size + row] * terms[row] ** 2
    _add_weight(master, index, column.weight)


@inner_kernel
def reweigh(master: Master) -> float:
    """Improve the weights, and set the multipliers. Return the Lagrangian, which estimates the best bound."""
    tally = master.tally[0]
    for sweep in range(SWEEPS):
        is_full = sweep % SWEEPS_BETWEEN_FULL_ONES == 0
        for index in range(tally.columns - 1, -1, -1):
            column = master.columns[index]
            if is_full or column.weight > 0:
                step = -_reduced_cost(master, index) / (tally.stiffness * column.curvature)
                change = max(-column.weight, step)
                if change != 0:
                    column.weight += change
                    _add_weight(master, index, change)
        _move_slacks(master)
    estimate = 0.0
    for row in range(len(master.multipliers)):
        residual = (master.trials[row] - master.multipliers[row]) / (tally.stiffness * master.scale[row])
        estimate += master.trials[row] * residual
        master.multipliers[row] = master.trials[row]
        master.trials[row] += tally.stiffness * master.scale[row] * residual
    for column in master.columns[: tally.columns]:
        estimate += column.cost * column.weight
    return estimate


@inner_kernel
def stiffen(master: Master, factor: float) -> None:
    """The residuals stay as they are, so each trial moves that many times as far from its multiplier."""
    master.tally[0].stiffness *= factor
    for row in range(len(master.multipliers)):
        master.trials[row] += (factor - 1) * (master.trials[row] - master.multipliers[row])


@kernel_step
def _reduced_cost(master: Master, index: int) -> float:
    """Its loop has no branch, as the processor could not predict one."""
    column = master.columns[index]
    care_prices = master.trials[first_balance_row(master, column.slot) :]
    cost = column.cost
    for member in master.members[column.start : column.end]:
        cost += member.balance * care_prices[member.user] - (member.role != OUTSIDE) * master.trials[member.user]
    for row in range(len(master.site_rows)):
        cost -= master.site_terms[index, row] * master.trials[master.size + row]
    return cost


@inlined_kernel
def _add_weight(master: Master, index: int, weight: float) -> None:
    """Move the trials. A balance has the opposite sign, so that its multiplier is the price that a guest pays."""
    column = master.columns[index]
    care_prices = master.trials[first_balance_row(master, column.slot) :]
    force = weight * master.tally[0].stiffness
    for member in master.members[column.start : column.end]:
        move = force * master.scale[member.user]
        master.trials[member.user] -= (member.role != OUTSIDE) * move
        care_prices[member.user] += member.balance * move
    for row in range(len(master.site_rows)):
        master.trials[master.size + row] -= master.site_terms[index, row] * force * master.scale[master.size + row]


@kernel_step
def _move_slacks(master: Master) -> None:
    """A site row's multiplier becomes 0, unless that takes its slack past a limit."""
    for index in range(len(master.site_rows)):
        limits = master.site_rows[index]
        row = master.size + index
        stiffness = master.tally[0].stiffness * master.scale[row]
        slack = min(limits.highest, max(limits.lowest, limits.slack - master.trials[row] / stiffness))
        master.trials[row] += stiffness * (slack - limits.slack)
        limits.slack = slack


@inner_kernel
def drop_idle_columns(master: Master) -> None:
    tally = master.tally[0]
    count = tally.columns
    tally.columns = 0
    tally.members = 0
    for index in range(count):
        column = master.columns[index]
        column.idle_rounds = 0 if column.weight > 0 else column.idle_rounds + 1
        if column.idle_rounds > MOST_IDLE_ROUNDS:
            continue
        start = tally.members
        for member in range(column.start, column.end):
            master.members[tally.members] = master.members[member]
            tally.members += 1
        column.start = start
        column.end = tally.members
        master.columns[tally.columns] = column
        for row in range(len(master.site_rows)):
            master.site_terms[tally.columns, row] = master.site_terms[index, row]
        tally.columns += 1
