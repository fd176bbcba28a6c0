"""The search for networks too large to enumerate. Each engine is imported only when needed, as that takes time."""

import time
from collections.abc import Callable

from optimization.routing.budget import POLL_SECONDS, Budget
from optimization.routing.network import Network, Tour
from optimization.routing.start import first_tours


def searched_tours(network: Network, seed: int, budget: Budget, kernels_ready: Callable[[], bool]) -> list[Tour]:
    best = first_tours(network, budget.part(0.15))
    if not network.fits_alone[network.left_out(best)].all() and not budget.over:
        from optimization.routing.chains import chained_tours

        best = min(best, chained_tours(network, budget.part(0.4)), key=network.score)
    waiting = budget.until(kernels_ready)
    if budget.iterations is None and not waiting.over:  # a counted search must not depend on how long the wait was
        best = min(best, first_tours(network, waiting, guided=True), key=network.score)
    while not waiting.over:
        time.sleep(POLL_SECONDS)
    if budget.over:
        return best
    from optimization.routing.improve import improved_tours

    return improved_tours(network, best, seed, budget)
