import math
from itertools import combinations

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optimization.location.exact.knapsack import ITEM, cheapest_cover


@numba.njit
def cover(items, need):
    return cheapest_cover(items, len(items), need)


@given(pairs=st.lists(st.tuples(st.integers(0, 30), st.integers(0, 20)), max_size=9), need=st.integers(1, 70))
def test_the_cheapest_cover_matches_every_subset(pairs, need):
    items = np.array([(cost, weight, 0, label, 0, 0) for label, (cost, weight) in enumerate(pairs)], ITEM)
    cost, kept = cover(items, float(need))
    subsets = (subset for size in range(len(pairs) + 1) for subset in combinations(pairs, size))
    covers = [sum(cost for cost, _ in subset) for subset in subsets if sum(weight for _, weight in subset) >= need]
    assert cost == pytest.approx(min(covers, default=math.inf))
    taken = [pairs[item["label"]] for item in items[:kept] if item["taken"]]
    assert not covers or (sum(cost for cost, _ in taken) == min(covers) and sum(weight for _, weight in taken) >= need)
