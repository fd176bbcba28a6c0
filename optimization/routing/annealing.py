"""Drives the compiled ruin-and-recreate kernels, and gets them compiled without breaking a time limit."""

import inspect
import math
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np

from optimization.routing import kernels
from optimization.routing.budget import POLL_SECONDS, Budget
from optimization.routing.network import Indices, Network, Tour, padded

NEIGHBOURS = 100
ITERATIONS_PER_CALL = 250
# Temperatures, in mean legs of the starting routes.
HOT, WARM, MILD, COLD = 1.0, 0.4, 0.1, 0.015
NO_LIMIT = 2**62


class Annealer:
    def __init__(self, network: Network, random: np.random.Generator) -> None:
        self.network, self.random = network, random
        self.neighbours = _neighbours(network)
        self.near_depots = np.argsort(network.round_trips, axis=1, kind="stable").astype(np.int32)
        self.visit_stops = np.repeat(np.arange(network.size), network.visits)
        self.minutes = np.ascontiguousarray(network.minutes).view()
        self.minutes.flags.writeable = False  # Numba would compile again for the other kind of array
        longest_leg = np.max(self.minutes, where=np.isfinite(self.minutes), initial=1)
        longest_tour = (network.size + 1) * longest_leg + network.service.sum()
        self.max_minutes = padded(min(network.max_minutes, longest_tour))

    def run(
        self, tours: list[Tour], heat: float, iterations: int, budget: Budget, pool: set[Tour] | None
    ) -> list[Tour]:
        """Cool from `heat` within both limits, and return the best tours seen. Add later ones to `pool`."""
        state = self._state(tours)
        legs = len(tours) + sum(len(tour.stops) for tour in tours)
        trips = state.stops["round_trip"]
        mean_leg = state.totals["travel"][0] / max(1, legs) or np.max(trips, where=np.isfinite(trips), initial=0) / 4
        small_loss = 0.5 * float(np.quantile(self.network.priority, 0.25))
        done = 0
        while True:
            progress = max(done / max(1, iterations), budget.elapsed_share)
            temperature = heat * (COLD / heat) ** progress
            count = min(ITERATIONS_PER_CALL, iterations - done)
            seed = int(self.random.integers(2**31))
            kernels.anneal(state, count, float(temperature * mean_leg), small_loss * temperature**2, seed)
            done += count
            if pool is not None and progress > 0.4:
                pool.update(self._tours(state.nodes["next"], state.routes["depot"]))
            if done >= iterations or budget.over:
                return self.network.trim(self._tours(state.best[0], state.best[1, len(self.visit_stops) :]))

    def _tours(self, successors: Indices, depots: Indices) -> list[Tour]:
        stops, following = self.visit_stops.tolist(), successors.tolist()
        heads, tours = len(stops), []
        for route in np.flatnonzero(successors[heads:] < heads).tolist():
            node, visited = following[heads + route], []
            while node < heads:
                visited.append(stops[node])
                node = following[node]
            tours.append(Tour(int(depots[route]), tuple(visited)))
        return tours

    def _state(self, tours: list[Tour]) -> kernels.State:
        network, visits = self.network, len(self.visit_stops)
        ring = np.arange(2 * visits)
        state = kernels.State(
            minutes=self.minutes,
            neighbours=self.neighbours,
            near_depots=self.near_depots,
            nodes=_table(
                kernels.NODE,
                next=ring,
                previous=ring,
                route=np.maximum(ring - visits, kernels.NONE),
                row=np.tile(network.stop_rows[self.visit_stops], 2),
                stop=np.tile(self.visit_stops, 2),
            ),
            routes=np.zeros(visits, kernels.ROUTE),
            stops=_table(
                kernels.STOP,
                first_node=np.cumsum(network.visits) - network.visits,
                visits=network.visits,
                missing=network.visits,
                priority=network.priority,
                service=network.service,
                consultations=network.consultations,
                round_trip=network.round_trips.min(axis=1),
            ),
            depots=_table(kernels.DEPOT, row=network.depot_rows),
            totals=_table(
                kernels.TOTALS,
                visits=[visits],
                lost=network.priority.sum(),
                best_lost=NO_LIMIT,
                min_stops=network.min_stops,
                max_routes_per_depot=min(network.max_routes_per_depot, NO_LIMIT),
                max_depots=min(network.max_depots, NO_LIMIT),
                fleet=min(network.fleet, NO_LIMIT),
                shifts_per_vehicle=network.shifts_per_vehicle,
                max_minutes=self.max_minutes,
                max_consultations=padded(network.max_consultations),
            ),
            # In one iteration a visit is removed three times at most, and inserted twice.
            journal=np.zeros(5 * visits, kernels.CHANGE),
            queue=np.zeros(visits, np.int64),
            ranks=np.zeros(visits),
            best=np.array([ring, ring]),
        )
        steps = [(stop, kernels.NONE if order else depot) for depot, stops in tours for order, stop in enumerate(stops)]
        kernels.load(state, np.array(steps, dtype=np.int64).reshape(-1, 2))
        return state


def _table(record: np.dtype, **columns: object) -> np.ndarray:
    """An array of records, as long as the first column. Other fields are zero."""
    table = np.zeros(np.size(next(iter(columns.values()))), record)  # type: ignore[arg-type]
    for name, column in columns.items():
        table[name] = column
    return table


def _neighbours(network: Network) -> np.ndarray:
    rows, count = network.stop_rows, min(NEIGHBOURS, network.size)
    between = network.minutes[rows[:, None], rows].astype(np.float32)
    between = np.minimum(between, between.T)
    np.fill_diagonal(between, -math.inf)
    nearest = np.sort(np.argpartition(between, count - 1, axis=1)[:, :count], axis=1)
    order = np.argsort(np.take_along_axis(between, nearest, axis=1), axis=1, kind="stable")
    return np.ascontiguousarray(np.take_along_axis(nearest, order, axis=1), dtype=np.int32)


def compile_now() -> None:
    one = np.ones(1, dtype=np.int64)
    network = Network(np.ones((2, 2)), one, one - 1, np.ones(1), np.ones(1), one, one)
    Annealer(network, np.random.default_rng(0)).run([], HOT, 1, Budget.start(math.inf, 1, None), None)


def begin_compiling() -> None:
    """Unless the kernels are cached, compile them in another process, which no time limit has to wait for."""
    if not _cached():
        _compiler()


def await_kernels(budget: Budget) -> bool:
    """Whether the kernels became ready before the budget ran out."""
    if not _cached():
        while (compiler := _compiler()) and compiler.poll() is None and not budget.over:
            time.sleep(POLL_SECONDS)
    return not budget.over


def _cached() -> bool:
    dispatcher, written = kernels.anneal, Path(inspect.getfile(kernels)).stat().st_mtime
    if not hasattr(dispatcher, "stats") or dispatcher.signatures:  # type: ignore[attr-defined]
        return True
    files = Path(dispatcher.stats.cache_path).glob("kernels.anneal-*.nbc")
    return any(file.stat().st_mtime >= written for file in files)


@cache
def _compiler() -> subprocess.Popen[bytes] | None:
    script = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as module; module.compile_now()"
    quiet = subprocess.DEVNULL
    try:
        return subprocess.Popen([sys.executable, "-c", script, *sys.path], stdin=quiet, stdout=quiet, stderr=quiet)
    except OSError:
        return None  # the kernels then compile in this process, on first use
