"""First routes from the OR-Tools routing library, one depot's stops at a time."""

import math
from collections.abc import Iterator

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from optimization.routing.budget import Budget
from optimization.routing.network import Indices, Network, Tour
from optimization.travel import Matrix

STOPS_AT_A_TIME, GUIDED_STOPS_AT_A_TIME = 120, 250
IMPROVEMENTS = 100
# The library counts in whole numbers: each limit is this many units, and loads are rounded up.
UNITS = 10**7


def first_tours(network: Network, budget: Budget, *, guided: bool = False) -> list[Tour]:
    """Valid tours, even with no time at all: nearest neighbours stand in where the library found no better.

    `guided` spends the whole budget on guided local search, and not just a short descent.
    """
    nearest, waiting = network.round_trips.argmin(axis=1), np.count_nonzero(network.visits == 1)
    tours: list[Tour] = []
    for depot, stops in _groups(network, nearest, GUIDED_STOPS_AT_A_TIME if guided else STOPS_AT_A_TIME):
        found = _nearest_neighbour_tours(network, depot, stops)
        if len(stops) > 2 and not budget.over:
            share = budget.part(len(stops) / waiting) if guided else budget
            vehicles = min(len(stops), len(found) * 5 // 4 + 2)
            routed = list(filter(network.allows, _library_tours(network, depot, stops, vehicles, share, guided)))
            found = min(found, routed, key=network.score)
        tours += found
        waiting -= len(stops)
    for stop in network.left_out(tours).tolist():
        tours += [Tour(int(nearest[stop]), (stop,))] * int(network.visits[stop])
    return network.trim(tours)


def _groups(network: Network, nearest: Indices, size: int) -> Iterator[tuple[int, Indices]]:
    for depot in np.unique(nearest).tolist():
        waiting = np.flatnonzero((nearest == depot) & (network.visits == 1))
        while len(waiting):
            farthest = network.stop_rows[waiting[network.round_trips[waiting, depot].argmax()]]
            waiting = waiting[np.argsort(network.minutes[farthest, network.stop_rows[waiting]], kind="stable")]
            yield depot, waiting[:size]
            waiting = waiting[size:]


def _nearest_neighbour_tours(network: Network, depot: int, stops: Indices) -> list[Tour]:
    rows, service, loads = network.stop_rows[stops], network.service[stops], network.consultations[stops]
    base = network.depot_rows[depot]
    homeward, waiting = network.minutes[rows, base], np.ones(len(stops), dtype=bool)
    tours: list[Tour] = []
    while True:
        here, minutes, load, visited = base, 0.0, 0.0, []
        while True:
            legs = network.minutes[here, rows]
            busy = minutes + legs + service + homeward
            fits = (busy < math.inf) & (busy <= network.max_minutes) & (load + loads <= network.max_consultations)
            if not len(options := np.flatnonzero(waiting & fits)):
                break
            chosen = options[legs[options].argmin()]
            here, minutes, load = rows[chosen], minutes + legs[chosen] + service[chosen], load + loads[chosen]
            waiting[chosen] = False
            visited.append(int(stops[chosen]))
        if not visited:
            return tours
        tours.append(Tour(depot, tuple(visited)))


def in_units(amounts: Matrix, limit: float) -> list:
    """Whole units of which `limit` has UNITS, rounded up. Anything over the limit stays over it."""
    return np.ceil(np.minimum(amounts / max(limit, 1e-12), 2) * UNITS).astype(np.int64).tolist()


def _library_tours(
    network: Network, depot: int, stops: Indices, vehicles: int, budget: Budget, guided: bool
) -> list[Tour]:
    rows = np.append(network.depot_rows[depot], network.stop_rows[stops])
    minutes = network.minutes[rows[:, None], rows]
    np.fill_diagonal(minutes, 0)
    manager = pywrapcp.RoutingIndexManager(len(rows), vehicles, 0)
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
    if guided:
        parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
        parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    else:
        parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.SAVINGS
        parameters.solution_limit = IMPROVEMENTS
    parameters.time_limit.FromMilliseconds(1 + int(1000 * min(budget.seconds_left, 3600)))
    solution = model.SolveWithParameters(parameters)
    tours = []
    for vehicle in range(vehicles if solution else 0):
        index, visited = solution.Value(model.NextVar(model.Start(vehicle))), []
        while not model.IsEnd(index):
            visited.append(int(stops[manager.IndexToNode(index) - 1]))
            index = solution.Value(model.NextVar(index))
        tours.append(Tour(depot, tuple(visited)))
    return tours
