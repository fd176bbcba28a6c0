import math
from collections import Counter
from itertools import pairwise, permutations, product

import numpy as np
import pytest

from benchmarks.routing.enumeration import enumerated_optimum, tiny_problem
from optimization.files import InputError
from optimization.routing import exact, solve_routes
from tests.routing.builders import along_a_road, random_file, random_minutes, routed, routing_file


@pytest.fixture(params=["enumeration", "search"])
def method(request, monkeypatch):
    """Run a test twice, the second time as if its problem were too large to enumerate."""
    if request.param == "search":
        monkeypatch.setattr(exact, "MOST_VISITS", 0)


def travel_if_allowed(data, depot, order):
    stops = [stop for stop in data["stops"] if stop["at"] in order]
    travel = sum(data["minutes"][origin][to] for origin, to in pairwise([depot, *order, depot]))
    allowed = (
        len(order) >= data.get("min_stops", 1)
        and travel + sum(stop["service_minutes"] for stop in stops) <= data.get("max_minutes", math.inf)
        and sum(stop["consultations"] for stop in stops) <= data.get("max_consultations", math.inf)
    )
    return travel if allowed else math.inf


def depots_allowed(data, depots):
    counts = Counter(depots).values()
    return len(counts) <= data.get("max_depots", 99) and max(counts, default=0) <= data.get("max_routes_per_depot", 99)


def groupings(stops):
    """Every way to split some of the stops into groups."""
    if not stops:
        yield []
        return
    for groups in groupings(stops[1:]):
        yield groups
        yield [[stops[0]], *groups]
        for index, group in enumerate(groups):
            yield [*groups[:index], [stops[0], *group], *groups[index + 1 :]]


def brute_force(data):
    def cheapest(depot, group):
        return min(travel_if_allowed(data, depot, order) for order in permutations(group))

    plans = (
        (len(data["stops"]) - sum(map(len, groups)), sum(map(cheapest, depots, groups)))
        for groups in groupings([stop["at"] for stop in data["stops"]])
        for depots in product(data["depots"], repeat=len(groups))
        if depots_allowed(data, depots)
    )
    return min(plan for plan in plans if plan[1] < math.inf)


def score(routes):
    return len(routes.unserved), pytest.approx(routes.travel_minutes)


def test_a_stop_too_far_for_the_shift_is_listed_and_the_others_are_routed(method):
    routes = routed(routing_file(along_a_road([0, 10, 20, 300]), service=30, max_minutes=480))
    assert [sorted(route.stops) for route in routes.routes] == [[1, 2]]
    assert [(entry.at, entry.reason) for entry in routes.unserved] == [
        (
            3,
            "Stop 3 needs 600 minutes of travel from the nearest depot and back, and 30 minutes of care, "
            "but a shift lasts 480 minutes.",
        )
    ]


def test_fractions_of_a_minute_count(method):
    routes = routed(routing_file([[0, 1.5, 2.5], [1.5, 0, 3.5], [2.5, 3.5, 0]], max_minutes=5))
    assert [route.stops for route in routes.routes] == [[1], [2]]
    assert routes.travel_minutes == 8


def test_demands_that_add_up_to_the_capacity_fit(method):
    routes = routed(routing_file(along_a_road([0, 10, 11]), consultations=[0.1, 0.2], max_consultations=0.3))
    assert routes.travel_minutes == 22


def ring(order):
    minutes = np.full((len(order) + 1, len(order) + 1), None)
    for leg in pairwise([0, *order, 0]):
        minutes[leg] = 5
    return minutes


@pytest.mark.parametrize("order", [[3, 1, 4, 2], (1 + np.random.default_rng(0).permutation(40)).tolist()])
def test_the_only_route_over_one_way_links_is_found(order, method):
    routes = routed(routing_file(ring(order), max_minutes=5 * (len(order) + 1)))
    assert [route.stops for route in routes.routes] == [order]


def test_several_one_way_rings_are_all_found():
    minutes = np.full((32, 32), None)
    for depot, first in ((0, 2), (0, 12), (1, 22)):
        for leg in pairwise([depot, *range(first, first + 10), depot]):
            minutes[leg] = 7
    minutes[11, 12] = 1  # a shortcut that would overload its route
    routes = routed(routing_file(minutes, depots=(0, 1), consultations=1, max_consultations=10))
    assert score(routes) == (0, 3 * 11 * 7)


def test_a_stop_is_reached_through_another_when_its_direct_trip_is_too_long(method):
    routes = routed(routing_file([[0, 5, 500], [5, 0, 5], [5, 5, 0]], max_minutes=20))
    assert [route.stops for route in routes.routes] == [[1, 2]]


@pytest.mark.parametrize("blank", [None, "", math.nan, math.inf])
def test_a_blank_time_is_no_road_and_the_rest_is_routed(blank, method):
    data = routing_file(along_a_road([0, 10, 20]))
    data["minutes"][0][2] = data["minutes"][1][2] = blank
    routes = routed(data)
    assert routes.travel_minutes == 20
    assert routes.unserved[0].reason == "No road leads from a depot to stop 2 and back."


def test_stops_on_the_depot_and_on_one_point_are_all_served(method):
    data = routing_file(np.zeros((4, 4)))
    data["minutes"][0][0] = None
    data["stops"].append({"at": 0})
    assert score(routed(data)) == (0, 0)


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"max_consultations": 3}, "needs 4 consultations a visit, and a shift allows 3"),
        ({"max_minutes": 50}, "needs 60 minutes of care a visit"),
        ({"min_stops": 3}, "a route needs at least 3"),
        ({"max_consultations": 4, "max_routes_per_depot": 1}, "limit on routes a depot (1)"),
    ],
)
def test_an_unserved_stop_is_told_the_limit_that_kept_it_out(limits, words, method):
    routes = routed(routing_file(along_a_road([0, 5, 6]), consultations=4, service=60, **limits))
    assert words in routes.unserved[0].reason


@pytest.mark.parametrize("seed", range(60))
def test_tiny_problems_match_brute_force(seed, method):
    data = random_file(seed, stops=1 + seed % 5)
    assert score(routed(data)) == brute_force(data)


@pytest.mark.parametrize("seed", range(3))
def test_twelve_stops_are_solved_with_a_proof(seed):
    problem = tiny_problem(12, seed)
    routes = solve_routes(problem, seconds=600)
    assert (routes.status, score(routes)) == ("optimal", enumerated_optimum(problem))


@pytest.mark.parametrize("seed", range(25))
def test_searched_routes_keep_every_limit_and_claim_no_proof(seed, monkeypatch):
    monkeypatch.setattr(exact, "MOST_VISITS", 0)
    data = random_file(seed, stops=20 + seed)
    routes = routed(data)
    travel = sum(travel_if_allowed(data, route.depot, route.stops) for route in routes.routes)
    listed = [at for route in routes.routes for at in route.stops] + [entry.at for entry in routes.unserved]
    assert routes.travel_minutes == pytest.approx(travel)
    assert depots_allowed(data, [route.depot for route in routes.routes])
    assert sorted(listed) == [stop["at"] for stop in data["stops"]]
    assert routes.status == "feasible"


def test_the_search_finds_the_known_best_among_many_routes():
    """Fifty far-apart clusters of three stops, each filling one route."""
    angles = np.random.default_rng(0).permutation(np.repeat(np.arange(50), 3)) * 2 * math.pi / 50
    points = np.append(0, 100 * np.exp(1j * angles))
    data = routing_file(np.abs(np.subtract.outer(points, points)), consultations=1, max_consultations=3)
    assert score(routed(data, iterations=40_000)) == (0, 50 * 200)


def test_the_order_of_the_stops_does_not_change_the_routes():
    data = random_file(4, stops=30)
    assert routed(data | {"stops": data["stops"][::-1], "depots": data["depots"][::-1]}) == routed(data)


@pytest.mark.parametrize("stops", [8, 60])
def test_a_stopped_search_returns_valid_routes_without_a_proof(stops):
    data = routing_file(random_minutes(np.random.default_rng(0), stops + 1))
    routes = routed(data, iterations=10**12, should_stop=lambda: True)
    assert (routes.status, routes.unserved) == ("feasible", [])


@pytest.mark.parametrize("effort", [{"seconds": 0}, {"seconds": math.nan}, {"iterations": -1}])
def test_an_impossible_effort_is_refused(effort):
    with pytest.raises(InputError, match=next(iter(effort))):
        routed(routing_file([[0, 1], [1, 0]]), **effort)
