"""Small inputs that break similar tools, each with its right answer."""

import math
import random

import pytest

from benchmarks.location.random_problems import mixed_problem
from optimization.files import InputError
from optimization.location import Problem, broken_rules, solve
from optimization.location.study import METHODS
from tests.location.builders import line_problem, on_a_line, only_centres, scattered, shuffled

NOTHING = {"centre": "never", "extension": "never"}


@pytest.fixture(params=METHODS)
def plan_for(request):
    return lambda problem: solve(problem, method=request.param, seconds=None, iterations=400)


def test_a_village_out_of_reach_is_named_with_the_limit_and_its_nearest_site(plan_for):
    places = {
        "a": (0, 9000),
        "b": (8, 3000, {"name": "Vila Nova"}),
        "c": (42, 2000, {"name": "Aldeia Alta", **NOTHING}),
    }
    plan = plan_for(line_problem(places, {"max_minutes": 30, "mobile": {"below_population": 1500, "minutes": 60}}))
    assert plan.status == "infeasible"
    assert (
        "Aldeia Alta (2,000 people) may not have a site or a mobile unit, and its nearest possible site, Vila Nova, "
        "is 34 minutes away: over the limit of 30 minutes."
    ) in plan.reasons
    assert "This would work: Allow 34 minutes to local care, instead of 30." in plan.reasons


def test_demands_that_cannot_be_packed_name_capacity_and_the_smallest_changes(plan_for):
    places = {code: (at, 1, {"demand": 6}) for at, code in enumerate("abc")}
    plan = plan_for(line_problem(places, only_centres(2, max_demand=10)))
    assert plan.status == "infeasible"
    assert "In conflict: a centre's capacity is a demand of 10." in plan.reasons
    assert [remedy.rules for remedy in plan.conflicts[0].remedies] == [
        {"centre": {"total": [2, 3]}},
        {"centre": {"max_demand": 12}},
    ]


@pytest.mark.parametrize("cell", [None, "", " ", math.nan, math.inf])
def test_an_empty_cell_is_no_road_and_the_rest_solves(plan_for, cell):
    data = on_a_line({"a": (0, 10), "b": (1, 50), "c": (5, 10)}, only_centres(1))
    data["minutes"][0][1] = cell
    assert plan_for(Problem.from_dict(data)).centres == ["a"]


def test_a_negative_time_is_refused_naming_the_pair():
    data = on_a_line({"a": (0, 10, {"name": "Alvor"}), "b": (1, 50)})
    data["minutes"][0][1] = -3
    with pytest.raises(InputError, match=r"from Alvor \(a\) to b \(-3\) is negative"):
        Problem.from_dict(data)


@pytest.mark.parametrize("at, nearest", [(3, "a"), (9, "b"), (17, "c")])
def test_a_locality_of_nobody_goes_to_its_nearest_site(plan_for, at, nearest):
    places = {
        "a": (0, 500, {"centre": "open"}),
        "b": (10, 500, {"extension": "open"}),
        "c": (20, 500, {"centre": "open"}),
    }
    rules = {"mobile": {"below_population": 100, "minutes": 60}, "centre": {"price": 1e6}}
    plan = plan_for(line_problem(places | {"empty": (at, 0)}, rules))
    assert plan.assignments["empty"].local == nearest


def test_an_empty_locality_skips_a_nearest_site_that_has_no_room_for_its_demand(plan_for):
    places = {"a": (0, 5, {"demand": 10}), "b": (10, 5, {"demand": 5}), "empty": (1, 0, {"demand": 1, **NOTHING})}
    assert plan_for(line_problem(places, only_centres(2, max_demand=10))).assignments["empty"].centre == "b"


def test_far_apart_localities_still_share_their_one_centre(plan_for):
    plan = plan_for(line_problem({"a": (0, 1), "b": (100, 1), "c": (200, 1)}, only_centres(1)))
    assert (plan.centres, plan.objective) == (["b"], 200)


def test_a_solve_that_is_stopped_keeps_its_plan_and_is_not_called_optimal():
    reports = []
    plan = solve(
        Problem.from_dict(scattered(400)),
        seconds=None,
        on_progress=reports.append,
        should_stop=lambda: reports[-1].objective is not None,
    )
    assert plan.status == "feasible"
    assert 0 < plan.bound < plan.objective <= reports[-1].objective * (1 + 1e-9)
    assert plan.gap == pytest.approx(1 - plan.bound / plan.objective)


def test_a_solve_with_no_time_says_that_it_does_not_know():
    plan = solve(Problem.from_dict(scattered(50)), seconds=1e-9)
    assert (plan.status, plan.objective) == ("unknown", None)
    assert "none was ruled out" in plan.reasons[0]


@pytest.mark.parametrize("minutes, status", [(30, "optimal"), (0.1 * 3 * 100, "optimal"), (30.1, "infeasible")])
def test_a_trip_of_exactly_the_limit_is_within_reach(minutes, status):
    problem = line_problem({"a": (0, 10), "b": (minutes, 10, NOTHING)}, {"max_minutes": 30})
    assert solve(problem, seconds=None).status == status


def test_a_tenth_and_two_tenths_fit_in_three_tenths(plan_for):
    places = {"a": (0, 1, {"demand": 0.1}), "b": (1, 1, {"demand": 0.2})}
    assert plan_for(line_problem(places, only_centres(1, max_demand=0.3))).objective == 1


@pytest.mark.parametrize("method", ["heuristic", "auto"])
@pytest.mark.parametrize(
    "data",
    [
        scattered(45, zones=3),
        scattered(60, zones=4, extension={"price": 3000, "total": [0, 9]}),
        mixed_problem(10, 6, 20),
    ],
    ids=["zones", "shared total", "matrix"],
)
def test_row_order_and_threads_do_not_change_the_plan(data, method):
    plans = [
        solve(Problem.from_dict(rows), method=method, seconds=None, iterations=500, seed=7, threads=threads)
        for rows, threads in ((data, 1), (shuffled(data, random.Random(1)), 2), (shuffled(data, random.Random(2)), 3))
    ]
    assert plans[0].found
    assert all(plan.assignments == plans[0].assignments for plan in plans)


def test_row_order_and_threads_do_not_change_a_plan_that_is_searched_in_parts():
    data = scattered(460)
    first, second = (
        solve(Problem.from_dict(rows), method="heuristic", seconds=None, iterations=3000, threads=threads)
        for rows, threads in ((data, 1), (shuffled(data, random.Random(1)), 2))
    )
    assert first.objective < first.stages[2].objective
    assert first.assignments == second.assignments


def test_localities_on_one_point_are_each_assigned(plan_for):
    localities = [{"id": code, "zone": "z", "population": 100, "lon": -7.5, "lat": 40.3} for code in "abcd"]
    problem = Problem.from_dict({"localities": localities, "estimate": {}, "rules": only_centres(1)})
    plan = plan_for(problem)
    assert sorted(plan.assignments) == list("abcd")
    assert (plan.objective, broken_rules(problem, plan)) == (3 * 100 * 3, [])
