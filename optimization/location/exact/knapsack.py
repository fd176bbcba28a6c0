"""The covering knapsack: the cheapest items that together weigh at least so much."""

from typing import Any

import numpy as np

from optimization.compiled import any_int, inner_kernel

ITEM = np.dtype([("cost", "f8"), ("weight", "f8"), ("ratio", "f8"), ("label", "i8"), ("tried", "i4"), ("taken", "i4")])
MOST_NODES = 2000
_GAPS = (701, 301, 132, 57, 23, 10, 4, 1)


@inner_kernel
def _sort_by_ratio(items: Any, count: int) -> None:
    """Shell sort, which needs no memory."""
    for gap in _GAPS:
        for start in range(gap, count):
            item = items[start]
            cost, weight, ratio, label, slot = item.cost, item.weight, item.ratio, item.label, start
            while slot >= gap and items[slot - gap].ratio > ratio:
                items[slot] = items[slot - gap]
                slot -= gap
            item = items[slot]
            item.cost, item.weight, item.ratio, item.label = cost, weight, ratio, label


@inner_kernel
def _fractional_cover(items: Any, first: int, count: int, need: float) -> float:
    cost = 0.0
    for index in range(first, count):
        item = items[index]
        if item.weight >= need:
            return cost + item.ratio * need
        cost, need = cost + item.cost, need - item.weight
    return np.inf


@inner_kernel
def cheapest_cover(items: Any, count: int, need: float) -> tuple[float, int]:
    """Cover `need` > 0 with some of the first `count` items, whose costs are not negative.

    Return a lower bound on the cost, exact unless the search was cut short, and how many items were kept.
    Those are reordered, and the best cover found is marked `taken`.
    """
    ceiling, kept = np.inf, 0
    for item in items[:count]:
        if item.weight >= need:
            ceiling = min(ceiling, item.cost)
    for item in items[:count]:
        if item.cost <= ceiling and item.weight > 0:
            item.weight = min(item.weight, need)
            item.ratio = item.cost / item.weight
            items[kept] = item
            kept += 1
    _sort_by_ratio(items, kept)
    for item in items[:kept]:
        item.tried, item.taken = 0, 0
    best, cost, left, index = np.inf, 0.0, need, 0
    for _ in range(MOST_NODES):
        if cost + _fractional_cover(items, index, kept, left) < best:
            while index < kept and items[index].weight < left:
                item = items[index]
                item.tried, cost, left, index = 1, cost + item.cost, left - item.weight, index + 1
            if index < kept and cost + items[index].cost < best:
                best = cost + items[index].cost
                for other in range(kept):
                    items[other].taken = items[other].tried or other == index
            index = min(index + 1, kept)
            continue
        while index > 0 and not items[index - 1].tried:
            index -= 1
        if index == 0:
            return best, kept
        item = items[index - 1]
        item.tried, cost, left = 0, cost - item.cost, left + item.weight
    return _fractional_cover(items, any_int(0), kept, need), kept
