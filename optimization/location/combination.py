"""Choosing one entry from each zone's table of costs, so that the entries' positions add up to within limits."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from optimization.location.area import FEWEST, MOST, Indices
from optimization.location.control import Control
from optimization.location.exact.program import Rows, minimise
from optimization.travel import Matrix

Counts = tuple[int, ...]
LARGEST_TABULATION = 1e8  # running totals times entries
PROGRAM_EFFORT = 2.0
PRICING_ROUNDS = 30
FEW_ENTRIES = 1000  # up to here the integer program is left to finish the proof


class Combination(NamedTuple):
    chosen: list[Counts] | None
    bound: float  # no choice has a smaller sum


def cheapest_combination(tables: list[Matrix], limits: Matrix, control: Control) -> Combination:
    """`limits` has the fewest and the most for each axis of the tables. An infinite entry cannot be chosen."""
    least = math.fsum(table.min() for table in tables)
    if least == math.inf:
        return Combination(None, math.inf)
    cheapest = np.array([np.unravel_index(table.argmin(), table.shape) for table in tables])
    if ((limits[:, FEWEST] <= cheapest.sum(axis=0)) & (cheapest.sum(axis=0) <= limits[:, MOST])).all():
        return Combination(list(map(tuple, cheapest.tolist())), least)
    if (exact := _tabulated(tables, limits, control)) is not None:
        return exact
    # Too many entries. With the limits priced, those that cost far more than their zone's best can wait.
    floor, extras = _price_limits(tables, limits)
    ranked = np.sort(np.concatenate([extra[extra < np.inf] for extra in extras]))
    best, kept = Combination(None, floor), len(tables) + len(tables) // 4 + 1
    while True:
        threshold = ranked[kept] if kept < len(ranked) else math.inf
        few = [np.where(extra <= threshold, table, np.inf) for table, extra in zip(tables, extras, strict=True)]
        found = _tabulated(few, limits, control)
        if found is None and best.chosen and len(ranked) > FEW_ENTRIES:
            return best
        found = found or _by_program(few, limits, control)
        best = Combination(found.chosen, max(best.bound, min(found.bound, floor + threshold)))
        if threshold == math.inf or (found.chosen and found.bound <= floor + threshold):
            return best
        kept += kept // 2 + 1


def range_of_totals(entries: list[Indices]) -> tuple[Indices, Indices]:
    """The least and the most that one entry of each zone can add up to, by axis."""
    lowest, highest = (np.sum([pick(counts, axis=0) for counts in entries], axis=0) for pick in (np.min, np.max))
    return lowest, highest


def _price_limits(tables: list[Matrix], limits: Matrix) -> tuple[float, list[Matrix]]:
    """A Lagrangian bound, and what choosing each entry adds to it at least."""
    counts = np.vstack([np.argwhere(table < np.inf) for table in tables])
    costs = np.concatenate([table[table < np.inf] for table in tables])
    sizes = [int((table < np.inf).sum()) for table in tables]
    starts, zone = np.cumsum([0, *sizes[:-1]]), np.repeat(np.arange(len(tables)), sizes)
    limits, prices = np.minimum(limits, counts.sum(axis=0)), np.zeros(len(limits))

    def bound() -> float:
        charged = np.where(prices > 0, limits[:, MOST], limits[:, FEWEST]) @ prices
        return float(np.minimum.reduceat(costs + counts @ prices, starts).sum() - charged)

    best, stride = bound(), float(np.median(costs)) / 4
    for _ in range(PRICING_ROUNDS):
        before = best
        for direction in product((-1, 0, 1), repeat=len(prices)):
            prices += (step := stride * np.array(direction))
            if (trial := bound()) > best:
                best = trial
            else:
                prices -= step
        stride /= 1 if best > before else 2
    priced = costs + counts @ prices
    extra = np.split(priced - np.minimum.reduceat(priced, starts)[zone], starts[1:])
    extras = [np.full(table.shape, np.inf) for table in tables]
    for table, spread, values in zip(tables, extras, extra, strict=True):
        spread[table < np.inf] = values
    return bound() * (1 - 1e-12), extras


def _tabulated(tables: list[Matrix], limits: Matrix, control: Control) -> Combination | None:
    """None if it would take too long."""
    entries = [np.argwhere(table < np.inf) for table in tables]
    lowest, highest = range_of_totals(entries)
    span = np.minimum(limits[:, MOST], highest).astype(int) - lowest + 1
    if (span <= 0).any() or (highest < limits[:, FEWEST]).any():
        return Combination(None, math.inf)
    if span.prod(dtype=float) * sum(map(len, entries)) > LARGEST_TABULATION:
        return None
    return _by_tabulation(tables, entries, span, np.maximum(0, limits[:, FEWEST] - lowest).astype(int), control)


def _by_tabulation(
    tables: list[Matrix], entries: list[Indices], span: Indices, fewest: Indices, control: Control
) -> Combination:
    """Dynamic programming over the running totals, counted from the smallest entries of the zones so far."""
    sums = [np.full(span, np.inf)]
    sums[0].flat[0] = 0
    for table, counts in zip(tables, entries, strict=True):
        control.check()
        sums.append(np.full(span, np.inf))
        for entry, step in zip(counts, counts - counts.min(axis=0), strict=True):
            if (step < span).all():
                reached = sums[-1][tuple(slice(start, None) for start in step)]
                np.minimum(reached, sums[-2][tuple(map(slice, span - step))] + table[tuple(entry)], out=reached)
    allowed = sums.pop()[tuple(slice(start, None) for start in fewest)]
    if allowed.min() == np.inf:
        return Combination(None, math.inf)
    total, chosen = fewest + np.unravel_index(allowed.argmin(), allowed.shape), []
    for table, counts, before in zip(tables[::-1], entries[::-1], sums[::-1], strict=True):
        left = total - (counts - counts.min(axis=0))
        fits = np.flatnonzero((left >= 0).all(axis=1))
        best = fits[np.argmin(before[tuple(left[fits].T)] + table[tuple(counts[fits].T)])]
        total = left[best]
        chosen.append(tuple(counts[best].tolist()))
    return Combination(chosen[::-1], float(allowed.min()))


def _by_program(tables: list[Matrix], limits: Matrix, control: Control) -> Combination:
    entries, least = [np.argwhere(table < np.inf) for table in tables], math.fsum(table.min() for table in tables)
    extra = np.concatenate([table[table < np.inf] - table.min() for table in tables])
    zone, counts = np.repeat(np.arange(len(tables)), list(map(len, entries))), np.vstack(entries)
    rows, variables = Rows(), np.arange(len(zone))
    rows.add(len(tables), [(zone, variables, 1)], 1, 1)
    for column, (fewest, most) in enumerate(limits):
        rows.add(1, [(np.zeros_like(zone), variables, counts[:, column])], fewest, most)
    cutoff = float(extra.sum()) + 1
    unit = max(1e-8 * least / len(tables), cutoff / 2**50)
    answer = minimise(
        rows.program(extra, np.zeros_like(zone)), control, unit=unit, cutoff=cutoff, effort=PROGRAM_EFFORT
    )
    chosen = None if answer.values is None else list(map(tuple, counts[answer.values > 0].tolist()))
    return Combination(chosen, least + answer.bound)
