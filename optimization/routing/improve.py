"""Improve routes by several annealing runs, and by recombining what they met."""

import numpy as np

from optimization.routing.annealing import HOT, MILD, WARM, Annealer
from optimization.routing.budget import Budget
from optimization.routing.network import Network, Tour
from optimization.routing.recombine import recombined

# More effort than this many iterations times the square of the visits has stopped paying.
AMPLE_EFFORT = 400
# A small network gains more from several short runs, recombined, than from one long run.
MOST_RUNS = 8
VISITS_OVER_ALL_RUNS = 1400
POLISH_SHARE = 0.05


def improved_tours(network: Network, best: list[Tour], seed: int, budget: Budget) -> list[Tour]:
    annealer, visits = Annealer(network, np.random.default_rng(seed % 2**64)), int(network.visits.sum())
    iterations = AMPLE_EFFORT * visits**2 if budget.iterations is None else budget.iterations
    runs = min(MOST_RUNS, VISITS_OVER_ALL_RUNS // visits)
    if runs < 2:
        return min(best, annealer.run(best, WARM, iterations, budget, None), key=network.score)

    pool: set[Tour] = set()
    exploring, polish = budget.part(0.8), int(iterations * POLISH_SHARE)
    for run in range(runs):
        if not exploring.over:
            heat = WARM if run % 3 else HOT  # a hot run forgets the best routes; a warm one reworks them
            found = annealer.run(best, heat, (iterations - polish) // runs, exploring.part(1 / (runs - run)), pool)
            pool.update(found)
            best = min(best, found, key=network.score)
    best = recombined(network, best, pool, budget.part(0.8))
    return best if budget.over else min(best, annealer.run(best, MILD, polish, budget, None), key=network.score)
