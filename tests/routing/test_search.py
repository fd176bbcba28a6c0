import subprocess
import sys
import threading

import numpy as np
import pytest

from optimization.routing import annealing, warm_up
from optimization.routing.budget import Budget
from optimization.routing.exact import best_tours
from optimization.routing.network import Network, Tour
from optimization.routing.recombine import recombined
from optimization.routing.search import searched_tours
from tests.routing.builders import along_a_road, random_minutes, routed, routing_file


def counted(iterations):
    return Budget.start(600, iterations, None)


def shared_fleet(seed):
    """Twelve visits at most, some of them to one stop, with a limit on vehicles or depots."""
    random = np.random.default_rng(seed)
    visits = np.append(random.integers(1, 4, 2), np.ones(6, dtype=int))
    return Network(
        minutes=random_minutes(random, 11),
        stop_rows=np.arange(8),
        depot_rows=np.arange(8, 11),
        consultations=np.zeros(8),
        service=random.uniform(20, 90, 8),
        visits=visits,
        priority=random.integers(1, 100, 8),
        max_minutes=220,
        min_stops=1 + seed % 2,
        shifts_per_vehicle=2,
        **[{"fleet": 1}, {"fleet": 2}, {"max_depots": 1}][seed % 3],
    )


@pytest.mark.parametrize("seed", range(12))
def test_search_and_enumeration_agree_on_shared_fleets_and_repeated_visits(seed):
    network = shared_fleet(seed)
    found, best = searched_tours(network, 0, counted(30_000), lambda: True), best_tours(network, counted(0))
    assert network.trim(best) == best
    assert network.score(found) == pytest.approx(network.score(best))


def test_set_partitioning_joins_the_good_routes_of_different_plans():
    ones = np.ones(4, dtype=int)
    network = Network(
        along_a_road([10, 11, -10, -11, 0]), np.arange(4), np.array([4]), ones * 1.0, ones * 0.0, ones, ones
    )
    east, west = Tour(0, (0, 1)), Tour(0, (2, 3))
    best = [east, Tour(0, (2,)), Tour(0, (3,))]
    assert sorted(recombined(network, best, {west, Tour(0, (0,)), Tour(0, (1, 2))}, counted(0))) == [east, west]


def test_routes_come_from_or_tools_while_the_kernels_are_still_compiling(monkeypatch):
    polls = []
    monkeypatch.setattr(warm_up, "_loaded", threading.Event())
    monkeypatch.setattr(warm_up, "_cached", lambda: False)
    monkeypatch.setattr(warm_up, "_compiling", lambda: polls.append(None) or True)
    monkeypatch.setattr(annealing.Annealer, "run", lambda *_: pytest.fail("waited for the compiler"))
    data = routing_file(along_a_road([0, 1, -1.5, 4, -8, *range(17, 30)]))  # nearest neighbours would zigzag
    assert routed(data, iterations=None, should_stop=lambda: len(polls) > 3).travel_minutes == 2 * (8 + 29)


def test_compiled_kernels_are_found_in_their_cache():
    assert warm_up._cached()


def test_a_tiny_problem_loads_neither_django_nor_a_compiler():
    script = (
        "import sys; from optimization.routing import RoutingProblem, solve_routes;"
        f"print(solve_routes(RoutingProblem.from_dict({routing_file([[0, 10], [12, 0]])})).travel_minutes,"
        "{'django', 'numba', 'ortools'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["22.0", "set()"]
