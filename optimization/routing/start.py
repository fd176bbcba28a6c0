"""First routes from the OR-Tools routing library, one depot's stops at a time."""

import math
from collections.abc import Iterator

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from optimization.routing.budget import Budget
from optimization.routing.network import Indices, Network, Tour
from optimization.travel import Matrix

STOPS_AT_A_TIME = 120
IMPROVEMENTS = 100
# The library counts in whole numbers: each limit is this many units, and loads are rounded up.
UNITS = 10**7


def first_tours(network: Network, budget: Budget) -> list[Tour]:
    """Valid tours, even with no time at all: a visit that the library did not route goes alone if it can."""
    nearest = network.round_trips.argmin(axis=1)
    tours: list[Tour] = []
    for depot, stops in _groups(network, nearest):
        if len(stops) > 1 and not budget.over:
            tours += filter(network.allows, _library_tours(network, depot, stops, budget))
    for stop in network.left_out(tours).tolist():
        tours += [Tour(int(nearest[stop]), (stop,))] * int(network.visits[stop])
    return network.trim(tours)


def _groups(network: Network, nearest: Indices) -> Iterator[tuple[int, Indices]]:
    for depot in np.unique(nearest).tolist():
        waiting = np.flatnonzero((nearest == depot) & (network.visits == 1))
        while len(waiting):
            farthest = network.stop_rows[waiting[network.round_trips[waiting, depot].argmax()]]
            waiting = waiting[np.argsort(network.minutes[farthest, network.stop_rows[waiting]], kind="stable")]
            yield depot, waiting[:STOPS_AT_A_TIME]
            waiting = waiting[STOPS_AT_A_TIME:]


def in_units(amounts: Matrix, limit: float) -> list:
    """Whole units of which `limit` has UNITS, rounded up. Anything over the limit stays over it."""
    return np.ceil(np.minimum(amounts / max(limit, 1e-12), 2) * UNITS).astype(np.int64).tolist()


def _library_tours(network: Network, depot: int, stops: Indices, budget: Budget) -> list[Tour]:
    rows = np.append(network.depot_rows[depot], network.stop_rows[stops])
    minutes = network.minutes[rows[:, None], rows]
    np.fill_diagonal(minutes, 0)
    manager = pywrapcp.RoutingIndexManager(len(rows), len(stops), 0)
    model = pywrapcp.RoutingModel(manager)
    longest_leg = np.max(minutes, where=np.isfinite(minutes), initial=1)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(in_units(minutes, longest_leg)))
    busy = minutes + np.append(0, network.service[stops])[:, None]
    shift = min(network.max_minutes, len(rows) * np.max(busy, where=np.isfinite(busy), initial=1))
    model.AddDimension(model.RegisterTransitMatrix(in_units(busy, shift)), 0, UNITS, True, "minutes")
    if network.max_consultations < math.inf:
        loads = in_units(np.append(0, network.consultations[stops]), network.max_consultations)
        model.AddDimension(model.RegisterUnaryTransitVector(loads), 0, UNITS, True, "consultations")
    for node in range(1, len(rows)):
        model.AddDisjunction([manager.NodeToIndex(node)], 4 * UNITS * len(rows))
    model.AddSearchMonitor(model.solver().CustomLimit(budget.stop_requested))

    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.SAVINGS
    parameters.solution_limit = IMPROVEMENTS
    parameters.time_limit.FromMilliseconds(1 + int(1000 * min(budget.seconds_left, 3600)))
    solution = model.SolveWithParameters(parameters)
    tours = []
    for vehicle in range(len(stops) if solution else 0):
        index, visited = solution.Value(model.NextVar(model.Start(vehicle))), []
        while not model.IsEnd(index):
            visited.append(int(stops[manager.IndexToNode(index) - 1]))
            index = solution.Value(model.NextVar(index))
        tours.append(Tour(depot, tuple(visited)))
    return tours
