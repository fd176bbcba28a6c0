import threading

import pytest

from optimization.location import Layout, Plan, Problem, solve, solving
from optimization.location.changes import count_changes
from tests.location.builders import line_problem, only_centres, scattered

VILLAGES = {"town": (0, 1000), "near": (4, 100), "far": (20, 300)}
ONE_CENTRE = {"centre": {"total": [1, 1]}, "extension": {"price": 500}}


@pytest.mark.parametrize(
    "hierarchy, extensions, objective",
    [("inclusive", ["far"], 3900), ("local", ["far", "near"], 4200), ("exclusive", ["far", "town"], 4400)],
)
def test_each_hierarchy_gives_its_own_best_plan(hierarchy, extensions, objective):
    plan = solve(line_problem(VILLAGES, ONE_CENTRE | {"hierarchy": hierarchy}), seconds=None)
    assert (plan.status, plan.centres, plan.extensions, plan.objective) == ("optimal", ["town"], extensions, objective)


def test_a_small_village_out_of_reach_is_left_to_a_mobile_unit():
    rules = only_centres(1) | {"max_minutes": 10, "mobile": {"below_population": 301, "minutes": 60}}
    plan = solve(line_problem(VILLAGES, rules), seconds=None)
    assert (plan.assignments["far"].local, plan.objective) == (None, 400 + 3000 + 300 * 60)


def test_lack_of_buses_only_matters_in_its_own_direction():
    rules = ONE_CENTRE | {"extension": {"price": 1e5}}
    assert solve(line_problem(VILLAGES, rules, no_transit=[["town", "near"]])).centres == ["town"]
    assert solve(line_problem(VILLAGES, rules, no_transit=[["near", "town"]])).centres == ["near"]


def test_a_shared_total_goes_to_the_zone_that_gains_most():
    places = {"a": (0, 900), "b": (10, 100), "c": (100, 900, {"zone": "y"}), "d": (120, 100, {"zone": "y"})}
    plan = solve(line_problem(places, {"centre": {"per_zone": [1, 1]}, "extension": {"total": [0, 1]}}), seconds=None)
    assert (plan.status, plan.extensions) == ("optimal", ["d"])


@pytest.mark.parametrize("totals", [{"extension": [4, 4]}, {"centre": [7, 8], "extension": [0, 5]}])
def test_combining_zones_equals_solving_them_as_one(totals):
    data = scattered(36, zones=3, seed=3)
    for level, total in totals.items():
        data["rules"][level] |= {"total": total, "min_population": 500}
    apart = Problem.from_dict(data)
    islands = [place | {"island": place["zone"]} for place in data["localities"]]
    as_one = Problem.from_dict(data | {"localities": islands, "rules": data["rules"] | {"cross_zones": True}})
    first, second = solve(apart, seconds=None), solve(as_one, seconds=None)
    assert (first.status, second.status) == ("optimal", "optimal")
    assert first.objective == pytest.approx(second.objective)


@pytest.mark.parametrize(
    "limits, centres, extensions, changes",
    [
        ({}, ["town"], ["far"], (2, 1)),
        ({"max_openings": 0}, ["town"], [], (2, 0)),
        ({"max_closures": 0}, ["town"], ["far", "hamlet", "near"], (0, 1)),
        ({"max_closures": 1, "max_openings": 0}, ["town"], ["near"], (1, 0)),
    ],
)
def test_closures_and_openings_are_limited_and_kept_sites_need_no_minimum(limits, centres, extensions, changes):
    places = {
        "town": (0, 1000, {"existing": ["centre"]}),
        "hamlet": (-2, 50, {"existing": ["extension"]}),
        "near": (4, 100, {"existing": ["extension"]}),
        "far": (20, 300),
    }
    problem = line_problem(
        places, {"centre": {"price": 1e5}, "extension": {"price": 900, "min_population": 250}} | limits
    )
    plan = solve(problem, seconds=None)
    assert (plan.centres, plan.extensions, count_changes(problem, plan)) == (centres, extensions, changes)


def test_an_upgrade_is_one_opening_and_a_downgrade_one_closure():
    problem = line_problem({"a": (0, 1, {"existing": ["extension"]}), "b": (1, 1, {"existing": ["centre"]})})
    assert count_changes(problem, Layout(centres=["a", "b"])) == (0, 1)
    assert count_changes(problem, Layout(extensions=["a", "b"])) == (1, 0)


def test_a_large_area_keeps_its_counts_and_changes_while_it_is_searched_in_parts():
    data = scattered(220, zones=3, cross_zones=True, max_closures=4, max_openings=6)
    data["rules"]["extension"] |= {"total": [0, 40]}
    for row, place in enumerate(data["localities"]):
        place["existing"] = ["centre"] if row % 11 == 0 else ["extension"] if row % 7 == 0 else []
    plan = solve(Problem.from_dict(data), method="heuristic", seconds=None, iterations=5000)
    closures, openings = count_changes(Problem.from_dict(data), plan)
    assert plan.found and closures <= 4 and 0 < openings <= 6 and len(plan.extensions) <= 40


def test_stages_are_recorded_in_order_and_never_get_worse():
    plan = solve(Problem.from_dict(scattered(60)), method="heuristic", seconds=None, iterations=1000)
    assert [stage.name for stage in plan.stages] == ["greedy", "teitz_bart", "tabu", "search"]
    objectives = [stage.objective for stage in plan.stages]
    assert objectives == sorted(objectives, reverse=True)
    assert objectives[0] > objectives[-1] == pytest.approx(plan.objective)
    assert all(stage.seconds > 0 for stage in plan.stages)


def test_progress_comes_on_the_calling_thread_and_ends_at_the_plan():
    reports, threads = [], set()

    def note(progress):
        reports.append(progress)
        threads.add(threading.current_thread())

    plan = solve(Problem.from_dict(scattered(60, zones=3)), seconds=None, on_progress=note)
    objectives = [report.objective for report in reports if report.objective is not None]
    assert threads == {threading.current_thread()}
    assert objectives == sorted(objectives, reverse=True)
    assert (objectives[-1], reports[-1].zones_proven, reports[-1].zones) == (pytest.approx(plan.objective), 3, 3)


def test_a_failing_callback_ends_the_work():
    with pytest.raises(ZeroDivisionError):
        solve(Problem.from_dict(scattered(300)), seconds=None, on_progress=lambda _: 1 / 0)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("alcance-solve")]


def test_a_plan_that_breaks_a_rule_is_never_returned(monkeypatch):
    real = solving.layout_of
    monkeypatch.setattr(solving, "layout_of", lambda *found: real(*found).model_copy(update={"extensions": []}))
    with pytest.raises(solving.BrokenPlanError, match="far"):
        solve(line_problem(VILLAGES, ONE_CENTRE))


def test_a_plan_reads_back_from_its_file():
    plan = solve(line_problem(VILLAGES, ONE_CENTRE))
    assert Plan.from_dict(plan.to_dict()) == plan


@pytest.mark.parametrize(
    "options", [{"method": "best"}, {"seconds": 0}, {"threads": 0}, {"method": "heuristic", "seconds": None}]
)
def test_senseless_options_are_refused(options):
    with pytest.raises(ValueError, match=r"should be|needs a limit"):
        solve(line_problem(VILLAGES), **options)
