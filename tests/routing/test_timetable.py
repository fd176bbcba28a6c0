from collections import Counter

import numpy as np
import pytest

from optimization.routing import PRACTICAL_SETTINGS
from optimization.routing.budget import Budget
from optimization.routing.timetable import Shift, slots_for


def week_for(shifts):
    return slots_for(shifts, PRACTICAL_SETTINGS, Budget.start(600, 0, None))


def clashes(shifts, slots):
    calls = Counter((code, slot.day) for shift, slot in zip(shifts, slots, strict=True) for code in shift.localities)
    return calls.total() - len(calls)


@pytest.mark.parametrize("seed", range(20))
def test_a_full_fleet_gets_a_week_without_clashes_when_there_is_one(seed):
    """Three vehicles, every day taken, built from a week in which no locality is visited twice a day."""
    random = np.random.default_rng(seed)
    days = [random.permutation(list("ABCDEFGHIJ"))[:6].reshape(3, 2).tolist() for _ in range(5)]
    shifts = [Shift("depot", tuple(pair)) for pair in random.permutation([pair for day in days for pair in day])]
    slots = week_for(shifts)
    assert sorted(slots) == [(vehicle, day, 0) for vehicle in range(3) for day in range(5)]
    assert clashes(shifts, slots) == 0


def test_visits_from_two_depots_fall_on_different_days():
    shifts = [Shift(depot, ("village",)) for depot in "aabbb"]
    assert sorted(slot.day for slot in week_for(shifts)) == [0, 1, 2, 3, 4]


def test_a_clash_that_no_week_avoids_is_kept_to_the_least():
    shifts = [Shift("depot", pair) for pair in [("A", "B"), ("B", "C"), ("C", "A")] * 2]
    assert clashes(shifts, week_for(shifts)) == 1
