"""Routes for independent networks under one budget: proven for the small ones, searched for the rest."""

from typing import NamedTuple

from optimization.routing.budget import Budget
from optimization.routing.exact import best_tours
from optimization.routing.network import Network, Tour
from optimization.routing.reach import possible_stops
from optimization.routing.warm_up import kernels_ready


class Solution(NamedTuple):
    tours: list[Tour]
    proven: bool


def solve_networks(networks: list[Network], seed: int, budget: Budget) -> list[Solution]:
    kept = [possible_stops(network) for network in networks]
    reduced = [network.only(stops) for network, stops in zip(networks, kept, strict=True)]
    proving = budget.part(0.7)
    found = [best_tours(network, proving) if network.size and network.fleet else [] for network in reduced]
    visits_left = sum(int(network.visits.sum()) for network, tours in zip(reduced, found, strict=True) if tours is None)
    solutions = {}
    # Small networks go first: the time that they do not need passes to the large ones.
    for index in sorted(range(len(networks)), key=lambda index: reduced[index].visits.sum()):
        network, tours = reduced[index], found[index]
        if tours is None:
            from optimization.routing.search import searched_tours  # small problems are spared Numba and OR-Tools

            visits = int(network.visits.sum())
            kernels_ready(budget)  # loading them must not use up one network's share of the time
            tours = searched_tours(network, seed, budget.part(visits / visits_left), lambda: kernels_ready(budget))
            visits_left -= visits
        restored = sorted(Tour(depot, tuple(kept[index][list(stops)].tolist())) for depot, stops in tours)
        solutions[index] = Solution(restored, proven=found[index] is not None)
    return [solutions[index] for index in range(len(networks))]
