import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.location.random_problems import mixed_problem
from optimization.analysis import access_of, indicators_of
from optimization.analysis.site_changes import site_changes
from optimization.analysis.today import TEXTS, evaluate_today
from optimization.location import Problem
from optimization.location.changes import count_changes
from optimization.location.plan import Assignment, Layout
from tests.location.builders import line_problem, on_a_line, shuffled

CENTRE, EXTENSION = {"existing": ["centre"]}, {"existing": ["extension"]}


def sites_used(problem):
    return {code: (sites.local, sites.centre) for code, sites in evaluate_today(problem).layout.assignments.items()}


def breaches(problem):
    return sorted((breach.code, *breach.localities) for breach in evaluate_today(problem).breaches)


def with_sites(seed):
    data, chance = mixed_problem(seed, 2, 7), random.Random(seed)
    for place in data["localities"]:
        place["existing"] = chance.choice([[], [], ["centre"], ["extension"], ["centre", "extension"]])
    return data


def test_with_no_sites_nobody_is_covered_and_everybody_is_listed():
    problem = Problem.from_dict(on_a_line({"a": (0, 83), "b": (5, 17)}) | {"minutes": [[0, None], [None, 0]]})
    layout = evaluate_today(problem).layout
    figures = indicators_of(problem, layout)
    assert (figures.population_within_reach, figures.population_unplanned, figures.population) == (0, 100, 100)
    assert [access.place.id for access in access_of(problem, layout)] == ["a", "b"]
    assert breaches(problem) == [("R1_no_site", "a"), ("R1_no_site", "b")]


def test_people_use_the_nearest_site_and_its_centre():
    places = {"a": (0, 9, CENTRE), "b": (20, 9, EXTENSION), "c": (32, 9), "d": (50, 9, CENTRE)}
    assert sites_used(line_problem(places)) == {"a": ("a", "a"), "b": ("b", "a"), "c": ("b", "a"), "d": ("d", "d")}


def test_breaches_are_listed_whatever_the_scenario_decides():
    places = {"a": (0, 900, CENTRE), "b": (20, 50, EXTENSION | {"extension": "open"}), "c": (50, 9), "d": (51, 9)}
    rules = {"max_minutes": 30, "extension": {"min_population": 100}, "max_closures": 0}
    assert breaches(line_problem(places, rules)) == [("R2_too_far", "d"), ("R6_extension_under", "b")]


def test_an_extension_covers_people_who_have_no_centre():
    problem = line_problem({"a": (0, 83, EXTENSION), "b": (5, 17)})
    figures = indicators_of(problem, evaluate_today(problem).layout)
    assert (figures.population_within_reach, figures.population_unplanned) == (100, 0)
    assert figures.mean_centre_minutes is None
    assert breaches(problem) == [("R1_no_centre", "a"), ("R1_no_centre", "b")]


def test_people_leave_their_zone_only_when_it_has_no_site():
    places = {"a": (0, 9, CENTRE), "b": (9, 9), "c": (10, 9, CENTRE | {"zone": "y"}), "d": (12, 9, {"zone": "x"})}
    assert sites_used(line_problem(places)) == {"a": ("a", "a"), "b": ("a", "a"), "c": ("c", "c"), "d": ("c", "c")}
    assert set(breaches(line_problem(places))) == {("R7_other_zone", "d")}
    assert sites_used(line_problem(places, {"cross_zones": True}))["b"] == ("c", "c")


def test_a_site_with_a_bus_comes_before_a_nearer_one_without():
    problem = line_problem({"a": (0, 9, CENTRE), "b": (5, 9), "c": (20, 9, CENTRE)}, no_transit=[["b", "a"]])
    assert sites_used(problem)["b"] == ("c", "c")


@given(st.integers(0, 10**6))
def test_any_network_is_evaluated_the_same_in_any_order_and_changes_nothing(seed):
    data = with_sites(seed)
    problem = Problem.from_dict(data)
    today = evaluate_today(problem)
    assert today.layout == evaluate_today(Problem.from_dict(shuffled(data, random.Random(seed)))).layout
    assert count_changes(problem, today.layout) == (0, 0)
    sentences = [breach.render(TEXTS) for breach in today.breaches]
    assert len(sentences) == len(set(sentences))
    figures = indicators_of(problem, today.layout)
    counted = figures.population_within_reach + figures.population_out_of_reach + figures.population_unplanned
    assert counted == pytest.approx(figures.population)


@given(st.integers(0, 10**6))
def test_the_changes_listed_are_those_that_the_limits_count(seed):
    problem, chance = Problem.from_dict(with_sites(seed)), random.Random(seed + 1)
    options = [(), ("centre",), ("extension",)] + [("centre", "extension")] * (problem.rules.hierarchy == "exclusive")
    hosted = {code: chance.choice(options) for code in problem.position}
    layout = Layout(
        centres=[code for code in hosted if "centre" in hosted[code]],
        extensions=[code for code in hosted if "extension" in hosted[code]],
        assignments={code: Assignment(local=code, centre=code) for code in hosted},
    )
    kinds = [change.kind for change in site_changes(problem, layout)]
    listed = (kinds.count("closed") + kinds.count("downgraded"), kinds.count("opened") + kinds.count("upgraded"))
    assert listed == count_changes(problem, layout)
