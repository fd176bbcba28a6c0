"""Choosing the sites of one level, when everyone goes to their cheapest site and loads are ignored.

Greedy opening, the swaps of Teitz and Bart, and tabu search, as in Monteiro and Pascoal (2005). The effect of every
opening, closing and swap is kept up to date, in the manner of Resende and Werneck's fast interchange.
"""

from typing import Any, NamedTuple

import numpy as np

from optimization.compiled import any_bool, any_int, inlined_kernel, inner_kernel, kernel
from optimization.location.area import CANDIDATE, FEWEST, MOST, NEVER, NO_SITE, OPEN, Area
from optimization.travel import Matrix

GREEDY, TEITZ_BART, TABU = 0, 1, 2
SHORTEST_TENURE, LONGEST_TENURE = 5, 10
# A long tabu search returns to its best sites, and shakes them, after this many steps without a better plan.
PATIENCE = 60

_USER = np.dtype(
    [(name, "f8") for name in ("fallback", "first_cost", "second_cost")]
    + [(name, "i8") for name in ("first", "second", "choices")]
)
_HOST = np.dtype([("gain", "f8"), ("loss", "f8"), *((name, "i8") for name in ("state", "zone", "open", "tabu"))])


class Level(NamedTuple):
    users: Any  # each one's two cheapest open sites
    hosts: Any  # what opening would gain, or closing would lose
    overlap: Matrix  # by closed and opened site, what a swap saves beyond the gain and the loss
    cost: Matrix
    order: Any  # each user's possible sites, from the cheapest
    counts: Any  # by zone: the fewest, the most, and how many are open
    price: float
    forbidding: float  # the cost of leaving a user with no site; a wrong count costs more


def new_level(area: Area, level: int, cost: Matrix, fallback: Matrix, states: np.ndarray) -> Level:
    """`fallback` is what each user pays without any site of this level."""
    users, hosts = np.zeros(area.size, _USER), np.zeros(area.size, _HOST)
    price = float(area.prices[level])
    forbidding = 4 * (float(area.dearest_trips.sum()) + price) + 1
    users["fallback"] = np.minimum(fallback, forbidding)
    hosts["state"], hosts["zone"] = states, area.places["zone"]
    counts = np.column_stack([area.counts[level], np.zeros(len(area.zones) + 1, np.int64)])
    return Level(users, hosts, np.zeros(cost.shape), cost, area.near.copy(), counts, price, forbidding)


@inner_kernel
def _sort_choices(level: Level, user: int) -> None:
    """Insertion sort, because the sites arrive in order of minutes and so nearly in order of cost."""
    order, cost, choices = level.order[user], level.cost[user], 0
    for host in order:
        if level.hosts[host].state != NEVER and cost[host] < level.users[user].fallback:
            slot = choices
            while slot > 0 and cost[order[slot - 1]] > cost[host]:
                order[slot] = order[slot - 1]
                slot -= 1
            order[slot] = host
            choices += 1
    level.users[user].choices = choices


@inlined_kernel
def _account(level: Level, user: int, sign: float) -> None:
    here = level.users[user]
    if here.first != NO_SITE:
        level.hosts[here.first].loss += sign * (here.second_cost - here.first_cost)
    for host in level.order[user, : here.choices]:
        cost = level.cost[user, host]
        if cost >= here.second_cost:
            return
        level.hosts[host].gain += sign * max(0.0, here.first_cost - cost)
        if here.first != NO_SITE:
            level.overlap[here.first, host] += sign * (here.second_cost - max(cost, here.first_cost))


@inlined_kernel
def _find_two_cheapest(level: Level, user: int) -> None:
    here = level.users[user]
    here.first, here.second, here.first_cost, here.second_cost = NO_SITE, NO_SITE, here.fallback, here.fallback
    for host in level.order[user, : here.choices]:
        if level.hosts[host].open:
            if here.first != NO_SITE:
                here.second, here.second_cost = host, level.cost[user, host]
                return
            here.first, here.first_cost = host, level.cost[user, host]


@inlined_kernel
def _count_cost(level: Level, row: int, change: int) -> float:
    count = level.counts[row, 2] + change
    return 64 * level.forbidding * max(0, level.counts[row, FEWEST] - count, count - level.counts[row, MOST])


@inlined_kernel
def _count_change(level: Level, row: int, change: int) -> float:
    return _count_cost(level, row, change) - _count_cost(level, row, 0)


@inner_kernel
def _swap(level: Level, opening: int, closing: int) -> float:
    """Open one site and close another; either may be NO_SITE. Return the new total."""
    for host, sign in ((opening, 1), (closing, -1)):
        if host != NO_SITE:
            level.hosts[host].open += sign
            level.counts[level.hosts[host].zone, 2] += sign
            level.counts[-1, 2] += sign
    total = level.price * level.counts[-1, 2]
    for row in range(len(level.counts)):
        total += _count_cost(level, row, 0)
    for user in range(len(level.users)):
        here = level.users[user]
        loses = closing != NO_SITE and (here.first == closing or here.second == closing)
        if loses or (opening != NO_SITE and level.cost[user, opening] < here.second_cost):
            _account(level, user, -1.0)
            _find_two_cheapest(level, user)
            _account(level, user, 1.0)
        total += here.first_cost
    return total


@inner_kernel
def _best_swap(level: Level, only_open: bool, step: int, aspiration: float, work: Matrix) -> tuple[float, int, int]:
    """The best opening, closing or swap. A tabu move counts only if it changes the total by less than `aspiration`."""
    best, opening, closing = np.inf, NO_SITE, NO_SITE
    size, least_entry = len(level.hosts), 0.0
    gains = work[0]
    for host in range(size):
        site = level.hosts[host]
        gains[host] = -np.inf
        if site.state != CANDIDATE or (site.open and only_open):
            continue
        sign = -1 if site.open else 1
        zone_change = _count_change(level, site.zone, sign)
        change = (site.loss if site.open else -site.gain) + sign * level.price + zone_change
        change += _count_change(level, -1, sign)
        if change < best and (site.tabu <= step or change < aspiration):
            best, opening, closing = change, NO_SITE if site.open else host, host if site.open else NO_SITE
        if not site.open:
            gains[host], least_entry = site.gain, min(least_entry, zone_change)
    if only_open:
        return best, opening, closing
    offset = np.random.randint(size)  # so that ties do not always fall the same way
    for turn in range(size):
        out = (turn + offset) % size
        leaving = level.hosts[out]
        if not leaving.open or leaving.state != CANDIDATE:
            continue
        exit_change, overlap = _count_change(level, leaving.zone, -1), level.overlap[out]
        floor = leaving.loss + min(0.0, exit_change) + least_entry
        promising, needed = 0, floor - (best if leaving.tabu <= step else min(best, aspiration))
        for host in range(size):  # branch-free, so that it is vectorised
            promising += gains[host] + overlap[host] > needed
        for host in range(size if promising else 0):
            if floor - gains[host] - overlap[host] < best:
                site = level.hosts[host]
                change = leaving.loss - gains[host] - overlap[host]
                if site.zone != leaving.zone:
                    change += exit_change + _count_change(level, site.zone, 1)
                if change < best and (max(site.tabu, leaving.tabu) <= step or change < aspiration):
                    best, opening, closing = change, host, out
    return best, opening, closing


@inner_kernel
def _adopt(level: Level, sites: np.ndarray) -> float:
    total = _swap(level, any_int(NO_SITE), any_int(NO_SITE))
    for wanted in (True, False):
        for host in range(len(sites)):
            if sites[host] == wanted and level.hosts[host].open != wanted:
                total = _swap(level, host if wanted else NO_SITE, NO_SITE if wanted else host)
    return total


@inner_kernel
def _shake(level: Level, step: int) -> float:
    """Move a few sites, each to some place that one of its users could go to."""
    size, total = len(level.hosts), _swap(level, any_int(NO_SITE), any_int(NO_SITE))
    for _ in range(np.random.randint(2, 10)):
        opening = np.random.randint(size)
        closing = level.users[opening if np.random.random() < 0.5 else np.random.randint(size)].first
        if closing != NO_SITE and not level.hosts[opening].open:
            both_free = level.hosts[opening].state == CANDIDATE and level.hosts[closing].state == CANDIDATE
            if both_free:
                total = _swap(level, opening, closing)
                level.hosts[closing].tabu = step + LONGEST_TENURE
    return total


@kernel
def choose_sites(level: Level, start: np.ndarray, stage: int, steps: int, seed: int, stop: np.ndarray) -> np.ndarray:
    """Begin with the sites `start` and go through the stages up to `stage`. Return the best sites met."""
    np.random.seed(seed)
    size, noise = len(level.hosts), 1e-12 * level.forbidding
    best_sites, work = start.copy(), np.empty((1, size))
    for host in range(size):
        site = level.hosts[host]
        site.open = site.state == OPEN or (start[host] and site.state == CANDIDATE)
        level.counts[site.zone, 2] += site.open
        level.counts[-1, 2] += site.open
    for user in range(size):
        _sort_choices(level, user)
        _find_two_cheapest(level, user)
        _account(level, user, 1.0)
    total = _swap(level, any_int(NO_SITE), any_int(NO_SITE))
    for descent in range(min(stage, TEITZ_BART) + 1):
        while not stop[0]:
            change, opening, closing = _best_swap(level, descent == GREEDY, any_int(0), 0.0, work)
            if change >= -noise:
                break
            total, before = _swap(level, opening, closing), total
            if total >= before:  # the gain was a rounding error
                break
    best_total, fresh = np.inf, 0
    for step in range(1, (steps if stage == TABU else 0) + 2):
        if total <= best_total:
            fresh = step if total < best_total - noise else fresh
            best_total = total
            for host in range(size):
                best_sites[host] = level.hosts[host].open
        if stop[0] or stage != TABU:
            break
        if step - fresh > PATIENCE:
            _adopt(level, best_sites)
            total, fresh = _shake(level, step), step
        change, opening, closing = _best_swap(level, any_bool(False), step, best_total - total - noise, work)
        if change < np.inf:
            total = _swap(level, opening, closing)
        if closing != NO_SITE:
            level.hosts[closing].tabu = step + 1 + np.random.randint(SHORTEST_TENURE, LONGEST_TENURE + 1)
        if opening != NO_SITE:
            level.hosts[opening].tabu = step + 1 + np.random.randint(0, 1 + min(3, level.counts[-1, 2] // 2))
    return best_sites
