"""Routes on a network with few links, by CP-SAT.

Inserting one stop at a time cannot build a chain of one-way links; a circuit constraint can.
"""

import math
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
from ortools.sat.python import cp_model

from optimization.routing.budget import POLL_SECONDS, Budget
from optimization.routing.network import Network, Tour
from optimization.routing.start import UNITS, in_units

MOST_STOPS = 300
LINKS_KEPT = 8
COUNTED_EFFORT = 2.0  # in CP-SAT's deterministic seconds


def chained_tours(network: Network, budget: Budget) -> list[Tour]:
    """Tours that make one visit to as many stops as possible. Travel is left for the search to shorten."""
    if network.size > MOST_STOPS:
        return []
    model, rows, stops = cp_model.CpModel(), network.stop_rows, range(network.size)
    between = network.minutes[rows[:, None], rows]
    np.fill_diagonal(between, math.inf)
    outward, homeward = (
        network.minutes[network.depot_rows[:, None], rows].T,
        network.minutes[rows[:, None], network.depot_rows],
    )
    links = {*_shortest(between), *((origin, stop) for stop, origin in _shortest(between.T))}
    follows = {link: model.new_bool_var("") for link in sorted(links)}
    starts = {pair: model.new_bool_var("") for pair in _shortest(outward)}
    ends = {pair: model.new_bool_var("") for pair in _shortest(homeward)}
    skipped = [model.new_bool_var("") for _ in stops]
    if not starts or not ends:
        return []
    model.add_multiple_circuit(
        [(origin + 1, stop + 1, used) for (origin, stop), used in follows.items()]
        + [(0, stop + 1, used) for (stop, _), used in starts.items()]
        + [(stop + 1, 0, used) for (stop, _), used in ends.items()]
        + [(stop + 1, stop + 1, skipped[stop]) for stop in stops]
    )
    bases = [model.new_int_var(0, len(network.depot_rows) - 1, "") for _ in stops]
    for (stop, depot), used in [*starts.items(), *ends.items()]:
        model.add(bases[stop] == depot).only_enforce_if(used)
    for (origin, stop), used in follows.items():
        model.add(bases[stop] == bases[origin]).only_enforce_if(used)

    for limit, own, legs in (
        (network.max_minutes, network.service, (outward, between, homeward)),
        (network.max_consultations, network.consultations, tuple(map(np.zeros_like, (outward, between, homeward)))),
    ):
        if limit == math.inf:
            continue
        load, first, onward, last = (in_units(amounts, limit) for amounts in (own, *legs))
        so_far = [model.new_int_var(0, UNITS, "") for _ in stops]
        for (stop, depot), used in starts.items():
            model.add(so_far[stop] >= first[stop][depot] + load[stop]).only_enforce_if(used)
        for (origin, stop), used in follows.items():
            model.add(so_far[stop] >= so_far[origin] + onward[origin][stop] + load[stop]).only_enforce_if(used)
        for (stop, depot), used in ends.items():
            model.add(so_far[stop] + last[stop][depot] <= UNITS + network.size).only_enforce_if(used)
    model.minimize(sum(skipped))

    if (solver := _solve(model, budget)) is None:
        return []
    successor = {origin: stop for (origin, stop), used in follows.items() if solver.value(used)}
    tours = []
    for stop, depot in (pair for pair, used in starts.items() if solver.value(used)):
        visited = [stop]
        while visited[-1] in successor:
            visited.append(successor[visited[-1]])
        tours += [Tour(depot, tuple(visited))] * int(network.visits[visited].min())
    return network.trim(tours)


def _shortest(minutes: np.ndarray) -> list[tuple[int, int]]:
    """The (row, column) of each row's shortest links."""
    order = np.argsort(minutes, axis=1, kind="stable")[:, :LINKS_KEPT].tolist()
    return [(row, column) for row, columns in enumerate(order) for column in columns if minutes[row, column] < math.inf]


def _solve(model: cp_model.CpModel, budget: Budget) -> cp_model.CpSolver | None:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    if budget.iterations is not None:
        solver.parameters.max_deterministic_time = COUNTED_EFFORT
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(solver.solve, model)
        try:
            while not budget.over and wait([solving], POLL_SECONDS).not_done:
                pass
        finally:
            while not solving.done():
                solver.stop_search()
                wait([solving], POLL_SECONDS)
    return solver if solving.result() in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
