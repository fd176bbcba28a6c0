import pytest
from hypothesis import given
from hypothesis import strategies as st

from optimization.analysis import access_of, indicators_of, site_loads
from optimization.location.plan import Layout
from optimization.location.problem import Problem


def problem_of(populations, minutes, **more):
    localities = [{"id": code, "zone": "z", "population": people} for code, people in populations.items()]
    return Problem.from_dict({"localities": localities, "minutes": minutes, "rules": {"max_minutes": 30}} | more)


def layout_of(centres, extensions=(), **sites):
    assignments = {code: {"local": local, "centre": centre} for code, (local, centre) in sites.items()}
    return Layout(centres=list(centres), extensions=list(extensions), assignments=assignments)


def test_means_weigh_people_and_follow_the_direction_of_travel():
    problem = problem_of({"a": 600, "b": 300, "c": 100}, [[0, 99, 99], [20, 0, 99], [40, 10, 0]])
    layout = layout_of("a", "b", a="aa", b="ba", c="ba")
    found = indicators_of(problem, layout)
    assert (found.mean_local_minutes, found.worst_local_minutes) == (1, 10)
    assert (found.mean_centre_minutes, found.worst_centre_minutes) == (10, 40)
    loads = site_loads(layout, access_of(problem, layout))
    assert [(load.host.id, load.level, load.localities, load.population) for load in loads] == [
        ("a", "centre", 3, 1000),
        ("b", "extension", 2, 400),
    ]


@pytest.mark.parametrize(("minutes", "share"), [(30, 1), (30.1, 0.5), (None, 0.5)])
def test_a_trip_of_exactly_the_limit_is_within_reach(minutes, share):
    problem = problem_of({"a": 50, "b": 50}, [[0, 1], [minutes, 0]])
    assert indicators_of(problem, layout_of("a", a="aa", b="aa")).share_within_reach == share


def test_a_site_without_public_transport_is_out_of_reach():
    problem = problem_of({"a": 50, "b": 20}, [[0, 1], [1, 0]], no_transit=[["b", "a"]])
    assert indicators_of(problem, layout_of("a", a="aa", b="aa")).population_out_of_reach == 20


def test_with_no_sites_nobody_is_covered_and_nobody_vanishes():
    problem = problem_of({"a": 83, "b": 17}, [[0, None], [None, None]])
    found = indicators_of(problem, Layout())
    assert (found.population_within_reach, found.population, found.mean_local_minutes) == (0, 100, None)
    assert [access.place.id for access in access_of(problem, Layout())] == ["a", "b"]


def test_an_empty_village_does_not_set_the_longest_trip():
    problem = problem_of({"a": 10, "b": 0}, [[0, 25], [25, 0]])
    assert indicators_of(problem, layout_of("a", a="aa", b="aa")).worst_local_minutes == 0


@given(st.data())
def test_everyone_is_counted_exactly_once(data):
    codes = "abcde"
    times = st.lists(st.none() | st.floats(0, 60), min_size=5, max_size=5)
    problem = problem_of({code: data.draw(st.integers(0, 999)) for code in codes}, [data.draw(times) for _ in codes])
    sites = st.tuples(st.sampled_from([None, *codes]), st.just("a"))
    found = indicators_of(problem, layout_of("a", **data.draw(st.dictionaries(st.sampled_from(codes), sites))))
    served = found.population_within_reach + found.population_mobile
    assert served + found.population_out_of_reach + found.population_unplanned == found.population
