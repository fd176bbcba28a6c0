"""Set partitioning: the best plan that can be made of tours met in different searches."""

import math
from collections import defaultdict

import numpy as np
from ortools.linear_solver import pywraplp

from optimization.routing.budget import Budget
from optimization.routing.network import Network, Tour

MOST_COLUMNS = 1000
# These solvers cannot be told to stop, so no call is longer than a request to stop may wait.
LONGEST_CALL_SECONDS = 1.2
COUNTED_NODES = 200
# The relaxation is tight, so branching at once beats presolving and cuts. Ctrl-C belongs to the caller.
SCIP_SETTINGS = """
presolving/maxrounds = 0
presolving/maxrestarts = 0
separating/maxroundsroot = 3
separating/maxrounds = 0
misc/catchctrlc = FALSE
"""


def recombined(network: Network, best: list[Tour], pool: set[Tour], budget: Budget) -> list[Tour]:
    """Tours that serve the stops of `best` with less travel, or else `best`."""
    if not best or budget.over:
        return best
    left_out = set(network.left_out(best).tolist())
    shortest: dict[tuple[int, frozenset[int]], tuple[float, Tour]] = {}
    for tour in sorted(pool.union(best)):
        if left_out.isdisjoint(tour.stops):
            key, entry = (tour.depot, frozenset(tour.stops)), (network.travel(tour), tour)
            shortest[key] = min(entry, shortest.get(key, entry))
    travel = {tour: minutes for minutes, tour in shortest.values()}
    incumbent = [shortest[tour.depot, frozenset(tour.stops)][1] for tour in best]

    relaxation, columns = _model("GLOP", network, travel)
    if _solve(relaxation, budget) != pywraplp.Solver.OPTIMAL:
        return best
    # A tour whose reduced cost is above the gap is in no better plan.
    gap = network.score(incumbent)[1] - relaxation.Objective().Value()
    ranked = sorted((column.reduced_cost(), tour) for tour, column in columns.items())
    promising = [tour for cost, tour in ranked[:MOST_COLUMNS] if cost <= gap]

    solver, columns = _model("SCIP", network, {tour: travel[tour] for tour in [*promising, *incumbent]})
    solver.SetHint(list(columns.values()), [float(incumbent.count(tour)) for tour in columns])
    nodes = -1 if budget.iterations is None else COUNTED_NODES
    solver.SetSolverSpecificParametersAsString(f"{SCIP_SETTINGS}limits/totalnodes = {nodes}")
    if _solve(solver, budget) not in (pywraplp.Solver.OPTIMAL, pywraplp.Solver.FEASIBLE):
        return best
    tours = [tour for tour, column in columns.items() for _ in range(round(column.solution_value()))]
    return min(best, network.trim(tours), key=network.score)


def _solve(solver: pywraplp.Solver, budget: Budget) -> int:
    if budget.over:
        return pywraplp.Solver.NOT_SOLVED
    solver.SetTimeLimit(1 + int(1000 * min(budget.seconds_left, LONGEST_CALL_SECONDS)))
    return solver.Solve()


def _model(engine: str, network: Network, travel: dict[Tour, float]) -> tuple[pywraplp.Solver, dict]:
    solver, whole = pywraplp.Solver.CreateSolver(engine), engine == "SCIP"
    stops = sorted({stop for tour in travel for stop in tour.stops})
    visited = {stop: solver.Constraint(int(network.visits[stop]), int(network.visits[stop])) for stop in stops}
    columns, by_depot, objective = {}, defaultdict(list), solver.Objective()
    for tour, minutes in travel.items():
        column = columns[tour] = solver.Var(0, int(np.min(network.visits[list(tour.stops)])), whole, "")
        objective.SetCoefficient(column, minutes)
        by_depot[tour.depot].append(column)
        for stop in tour.stops:
            visited[stop].SetCoefficient(column, 1)
    if network.limited:
        most_tours = min(network.max_routes_per_depot, int(network.visits.sum()))
        fleet, depots = solver.Constraint(0, network.fleet), solver.Constraint(0, network.max_depots)
        for based in by_depot.values():
            for total, tours_each, most in ((fleet, network.shifts_per_vehicle, math.inf), (depots, most_tours, 1)):
                count, room = solver.Var(0, most, whole, ""), solver.Constraint(-math.inf, 0)
                total.SetCoefficient(count, 1)
                room.SetCoefficient(count, -tours_each)
                for column in based:
                    room.SetCoefficient(column, 1)
    return solver, columns
