"""A solution under search, with its loads and its cost kept up to date move by move.

Load limits, reach and counts may be broken on the way, at a price. `total` is the objective when nothing is `broken`.
"""

from typing import Any, NamedTuple

import numpy as np

from optimization.compiled import any_bool, inlined_kernel, inner_kernel
from optimization.location.area import CENTRE, DIRECT, EXTENSION, FEWEST, MOST, NO_SITE, PLACE, SITE, Area, Solution

HARD = 2  # after the two levels' loads, the third kind of breach: a forbidden trip or a wrong count

_PLACE_FIELDS = ("centre", "via", "kept_centre", "kept_via", "next_user", "moved", "checked", "chained")
_SITE_FIELDS = ("slot", "first_user", "changed", "checked", "pinned")
_PLACE = np.dtype([*PLACE.descr, ("cost", "f8"), *((name, "i8") for name in _PLACE_FIELDS)])
_SITE = np.dtype(
    [*SITE.descr, ("people", "f8"), ("demand", "f8"), ("penalty", "f8"), *((name, "i8") for name in _SITE_FIELDS)]
)
_COUNT = np.dtype([("fewest", "i8"), ("most", "i8"), ("now", "i8")])
_KIND = np.dtype([("weight", "f8"), ("lightest", "f8"), ("price", "f8"), ("broken", "i8"), ("clean", "i8")])
_TALLY = np.dtype(
    [(name, "f8") for name in ("total", "kept_total", "per_person", "per_demand", "breach_step", "noise")]
    + [(name, "i8") for name in ("clock", "moves", "chain", "kick", "exclusive")]
)


class State(NamedTuple):
    """Few arrays of records rather than many plain ones: Numba copies every array's header on every call."""

    places: Any  # `via` is the extension; `kept_*` is what `rollback` returns to
    sites: Any  # by level and host; `slot` is the place in `lists`, or -1 when closed
    counts: Any  # by level and zone like the area's, then a row for closures and openings
    kinds: Any  # for each kind of breach
    tally: Any
    lists: Any  # the open centres, the open extensions, and the localities moved since the last commit
    cost: Any
    near: Any


MOVED = 2  # in `lists`
CHANGED, CLOSURES, OPENINGS = 2, 0, 1  # in `counts`


def new_state(area: Area, breach_step: float = 0.4) -> State:
    """`breach_step`, in average localities, is added to any breach of a load limit, lest a tiny one be nearly free."""
    places, sites = np.zeros(area.size, _PLACE), np.zeros((2, area.size), _SITE)
    for wide, narrow in ((places, area.places), (sites, area.sites)):
        for name in narrow.dtype.names or ():
            wide[name] = narrow[name]
    counts = np.zeros((3, len(area.zones) + 1), _COUNT)
    counts["fewest"][:CHANGED], counts["most"][:CHANGED] = area.counts[..., FEWEST], area.counts[..., MOST]
    counts["fewest"][CHANGED], counts["most"][CHANGED, :2] = -2 * area.size, area.change_room
    tally, kinds = np.zeros(1, _TALLY), np.zeros(3, _KIND)
    tally["per_person"] = 1 / (places["population"].mean() or 1)
    tally["per_demand"] = 1 / (places["demand"].mean() or 1)
    tally["breach_step"] = breach_step
    tally["exclusive"] = area.hierarchy == "exclusive"
    kinds["price"][:HARD] = area.prices
    hard = 2 * (area.dearest_trips.max() + area.prices.sum()) + 1
    typical = (area.dearest_trips.mean() + area.prices.mean()) / 4 or 1
    kinds["weight"], kinds["lightest"] = (typical, typical, hard), (typical / 1000, typical / 1000, hard)
    tally["noise"] = 1e-10 * hard
    return State(places, sites, counts, kinds, tally, np.zeros((3, area.size), np.int64), area.cost, area.near)


@inlined_kernel
def open_count(state: State, level: int) -> int:
    return state.counts[level, -1].now


@inlined_kernel
def is_open(state: State, level: int, host: int) -> bool:
    return state.sites[level, host].slot >= 0


@inlined_kernel
def is_valid(state: State) -> bool:
    return state.kinds[CENTRE].broken + state.kinds[EXTENSION].broken + state.kinds[HARD].broken == 0


@inlined_kernel
def true_trip_cost(state: State, place: int, via: int, centre: int) -> float:
    if via == NO_SITE:
        return state.cost[DIRECT, place, centre]
    return state.cost[EXTENSION, place, via] + state.cost[CENTRE, place, centre]


@inlined_kernel
def trip_cost(state: State, place: int, via: int, centre: int) -> float:
    return min(true_trip_cost(state, place, via, centre), state.kinds[HARD].weight)


@inlined_kernel
def penalty_with(state: State, level: int, host: int, more_people: float, more_demand: float) -> float:
    site, tally = state.sites[level, host], state.tally[0]
    people = site.people + more_people
    breach = max(0.0, site.minimum - people, people - site.most_people) * tally.per_person
    breach += max(0.0, site.demand + more_demand - site.most_demand) * tally.per_demand
    return state.kinds[level].weight * (breach + tally.breach_step) if breach > 0 and site.slot >= 0 else 0.0


@inlined_kernel
def _charge_count(state: State, count: Any, sign: int) -> None:
    breach = sign * max(0, count.fewest - count.now, count.now - count.most)
    state.kinds[HARD].broken += breach
    state.tally[0].total += 2 * breach * state.kinds[HARD].weight


@inner_kernel
def _toggle(state: State, level: int, host: int, sign: int) -> None:
    site, opened = state.sites[level, host], open_count(state, level)
    if sign > 0:
        site.slot = opened
        state.lists[level, opened] = host
    else:
        last = state.lists[level, opened - 1]
        state.lists[level, site.slot] = last
        state.sites[level, last].slot = site.slot
        site.slot = -1
    state.tally[0].total += sign * state.kinds[level].price
    for kind, row, amount in (
        (level, state.places[host].zone, 1),
        (level, -1, 1),
        (CHANGED, CLOSURES, site.closures),
        (CHANGED, OPENINGS, site.openings),
    ):
        count = state.counts[kind, row]
        _charge_count(state, count, -1)
        count.now += sign * amount
        _charge_count(state, count, 1)


@inlined_kernel
def _add_load(state: State, level: int, host: int, place: int, sign: int) -> None:
    site = state.sites[level, host]
    site.people += sign * state.places[place].population
    site.demand += sign * state.places[place].demand
    if host == place:
        _toggle(state, level, host, sign)
    penalty = penalty_with(state, level, host, 0.0, 0.0)
    state.kinds[level].broken += int(penalty > 0) - int(site.penalty > 0)
    state.tally[0].total += penalty - site.penalty
    site.penalty = penalty


@inlined_kernel
def _unlink(state: State, place: int, via: int) -> None:
    site, following = state.sites[EXTENSION, via], state.places[place].next_user
    user = site.first_user
    if user == place:
        site.first_user = following
        return
    while state.places[user].next_user != place:
        user = state.places[user].next_user
    state.places[user].next_user = following


@inner_kernel
def move(state: State, place: int, via: int, centre: int) -> None:
    """Give one locality these sites. A site opens when its host joins it and closes when its host leaves."""
    here, tally = state.places[place], state.tally[0]
    if not here.moved:
        here.moved = 1
        state.lists[MOVED, tally.moves] = place
        tally.moves += 1
    if here.centre != NO_SITE:
        state.kinds[HARD].broken -= true_trip_cost(state, place, here.via, here.centre) == np.inf
    if via != here.via:
        if here.via != NO_SITE:
            _unlink(state, place, here.via)
            _add_load(state, EXTENSION, here.via, place, -1)
        if via != NO_SITE:
            here.next_user = state.sites[EXTENSION, via].first_user
            state.sites[EXTENSION, via].first_user = place
            _add_load(state, EXTENSION, via, place, 1)
    if centre != here.centre:
        if here.centre != NO_SITE:
            _add_load(state, CENTRE, here.centre, place, -1)
        _add_load(state, CENTRE, centre, place, 1)
    state.kinds[HARD].broken += true_trip_cost(state, place, via, centre) == np.inf
    cost = trip_cost(state, place, via, centre)
    tally.total += cost - here.cost
    here.via, here.centre, here.cost = via, centre, cost


@inner_kernel
def commit(state: State, stamp: bool) -> None:
    """Keep the moves made since the last commit. With `stamp`, their sites are due for another look."""
    tally = state.tally[0]
    tally.clock += 1
    for index in range(tally.moves):
        here = state.places[state.lists[MOVED, index]]
        for level, before, after in ((CENTRE, here.kept_centre, here.centre), (EXTENSION, here.kept_via, here.via)):
            for host in (before, after):
                if stamp and before != after and host != NO_SITE:
                    state.sites[level, host].changed = tally.clock
                    here.checked = 0
        here.kept_centre, here.kept_via, here.moved = here.centre, here.via, 0
    tally.moves, tally.kept_total = 0, tally.total


@inner_kernel
def rollback(state: State) -> None:
    tally = state.tally[0]
    for index in range(tally.moves):
        place = state.lists[MOVED, index]
        here = state.places[place]
        move(state, place, here.kept_via, here.kept_centre)
        here.moved = 0
    tally.moves, tally.total = 0, tally.kept_total


@inlined_kernel
def has_improved(state: State) -> bool:
    tally = state.tally[0]
    return tally.total < tally.kept_total - tally.noise - 1e-11 * tally.kept_total


@inner_kernel
def keep_if_better(state: State) -> bool:
    better = has_improved(state)
    if better:
        commit(state, better)
    else:
        rollback(state)
    return better


@inner_kernel
def save(state: State, solution: Solution) -> None:
    for place in range(len(state.places)):
        solution[CENTRE, place], solution[EXTENSION, place] = state.places[place].centre, state.places[place].via


@inner_kernel
def restore(state: State, solution: Solution) -> None:
    """Return to a solution that had been searched to the end."""
    for place in range(len(state.places)):
        here = state.places[place]
        if here.centre != solution[CENTRE, place] or here.via != solution[EXTENSION, place]:
            move(state, place, solution[EXTENSION, place], solution[CENTRE, place])
    commit(state, any_bool(False))


@inner_kernel
def reset(state: State, solution: Solution, stamp: bool) -> None:
    """Work everything out afresh for `solution`: after a change of weights, and to shed rounding errors."""
    tally = state.tally[0]
    tally.total, tally.moves = 0.0, 0
    for breach in state.kinds:
        breach.broken = 0
    for level in range(2):
        for site in state.sites[level]:
            site.people, site.demand, site.penalty, site.slot, site.first_user = 0.0, 0.0, 0.0, -1, NO_SITE
    for kind in range(3):
        for count in state.counts[kind]:
            count.now = 0
            _charge_count(state, count, 1)
    for place in range(len(state.places)):
        here = state.places[place]
        here.centre, here.via, here.kept_centre, here.kept_via = NO_SITE, NO_SITE, NO_SITE, NO_SITE
        here.cost, here.moved = 0.0, 0
        move(state, place, solution[EXTENSION, place], solution[CENTRE, place])
    commit(state, stamp)
