"""Solve a routing file."""

import math
from collections.abc import Callable

import numpy as np

from optimization.routing.budget import Budget
from optimization.routing.check import require_none, route_faults
from optimization.routing.network import Network, or_infinity, staying_put_is_possible
from optimization.routing.problem import RouteEntry, Routes, RoutingProblem, UnservedEntry
from optimization.routing.reach import reasons
from optimization.routing.solver import solve_networks
from optimization.routing.texts import TEXTS


def solve_routes(
    problem: RoutingProblem,
    *,
    seconds: float = 10,
    seed: int = 0,
    iterations: int | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Routes:
    """Routes that serve the most stops, and then travel the least. The limits work as in `plan_mobile_service`."""
    budget = Budget.start(seconds, iterations, should_stop)
    stops, depots = sorted(problem.stops, key=lambda stop: stop.at), sorted(problem.depots)
    network = Network(
        minutes=staying_put_is_possible(problem.minutes),
        stop_rows=np.array([stop.at for stop in stops], dtype=np.int64),
        depot_rows=np.array(depots, dtype=np.int64),
        consultations=np.array([stop.consultations for stop in stops], dtype=float),
        service=np.array([stop.service_minutes for stop in stops], dtype=float),
        visits=np.ones(len(stops), dtype=np.int64),
        priority=np.ones(len(stops), dtype=np.int64),
        max_consultations=or_infinity(problem.max_consultations),
        max_minutes=or_infinity(problem.max_minutes),
        min_stops=problem.min_stops,
        max_depots=or_infinity(problem.max_depots),
        max_routes_per_depot=or_infinity(problem.max_routes_per_depot),
    )
    [(tours, proven)] = solve_networks([network], seed, budget)
    unserved = []
    for stop, reason in reasons(network, tours).items():
        named = reason.model_copy(update={"values": reason.values | {"place": f"stop {stops[stop].at}"}})
        sentence = named.render(TEXTS)
        unserved.append(UnservedEntry(at=stops[stop].at, reason=sentence[0].upper() + sentence[1:]))
    routes = Routes(
        status="optimal" if proven else "feasible",
        travel_minutes=round(math.fsum(map(network.travel, tours)), 9),
        routes=[RouteEntry(depot=depots[tour.depot], stops=[stops[stop].at for stop in tour.stops]) for tour in tours],
        unserved=unserved,
    )
    require_none(route_faults(problem, routes))
    return routes
