"""Moves that change who goes where, among the open sites.

The host of an extension moves with all its users, so that coherence always holds.
"""

import numpy as np

from optimization.compiled import inlined_kernel, inner_kernel
from optimization.location.area import CENTRE, EXTENSION, NO_SITE
from optimization.location.heuristic.state import (
    State,
    has_improved,
    is_open,
    keep_if_better,
    move,
    open_count,
    penalty_with,
    trip_cost,
)

LONGEST_CHAIN = 3


@inlined_kernel
def option_count(state: State, place: int) -> int:
    here = state.places[place]
    if here.centre == place and not state.tally[0].exclusive:
        return 0
    return open_count(state, CENTRE) + (0 if here.via == place else open_count(state, EXTENSION))


@inlined_kernel
def option(state: State, place: int, index: int) -> tuple[int, int]:
    """An extension and a centre for `place`: each centre without an extension, then each extension."""
    centres = open_count(state, CENTRE)
    if index < centres:
        return (place if state.places[place].via == place else NO_SITE), state.lists[CENTRE, index]
    via = state.lists[EXTENSION, index - centres]
    return via, state.places[via].centre


@inlined_kernel
def travel_change(state: State, place: int, via: int, centre: int) -> float:
    """Infinite for staying put, and for taking a centre's host to another centre."""
    here = state.places[place]
    if (via == here.via and centre == here.centre) or (here.centre == place and centre != place):
        return np.inf
    if via != place:
        return trip_cost(state, place, via, centre) - here.cost
    change, user = 0.0, state.sites[EXTENSION, place].first_user
    while user != NO_SITE:
        other = state.places[user]
        change += np.inf if other.centre == user else trip_cost(state, user, via, centre) - other.cost
        user = other.next_user
    return change


@inlined_kernel
def _penalty_change(state: State, level: int, host: int, people: float, demand: float) -> float:
    if host == NO_SITE:
        return 0.0
    return penalty_with(state, level, host, people, demand) - state.sites[level, host].penalty


@inlined_kernel
def penalty_changes(state: State, place: int, via: int, centre: int) -> tuple[float, float]:
    """The sum of the penalties that a move lowers, and of those that it raises."""
    here = state.places[place]
    people, demand = here.population, here.demand
    if via == place:
        people, demand = state.sites[EXTENSION, place].people, state.sites[EXTENSION, place].demand
    lowered, raised = 0.0, 0.0
    if via != here.via:
        left = _penalty_change(state, EXTENSION, here.via, -people, -demand)
        joined = _penalty_change(state, EXTENSION, via, people, demand)
        lowered, raised = min(left, 0.0) + min(joined, 0.0), max(left, 0.0) + max(joined, 0.0)
    if centre != here.centre:
        left = _penalty_change(state, CENTRE, here.centre, -people, -demand)
        joined = _penalty_change(state, CENTRE, centre, people, demand)
        lowered, raised = lowered + min(left, 0.0) + min(joined, 0.0), raised + max(left, 0.0) + max(joined, 0.0)
    return lowered, raised


@inlined_kernel
def _penalty_at(state: State, via: int, centre: int) -> float:
    return state.sites[CENTRE, centre].penalty + (0.0 if via == NO_SITE else state.sites[EXTENSION, via].penalty)


@inlined_kernel
def changed_at(state: State, via: int, centre: int) -> int:
    return max(state.sites[CENTRE, centre].changed, 0 if via == NO_SITE else state.sites[EXTENSION, via].changed)


@inlined_kernel
def change_below(state: State, place: int, via: int, centre: int, limit: float) -> float:
    """What a move would add to the total. It may answer infinity for anything from `limit` up."""
    here, travel = state.places[place], travel_change(state, place, via, centre)
    if travel - _penalty_at(state, here.via, here.centre) - _penalty_at(state, via, centre) >= limit:
        return np.inf
    lowered, raised = penalty_changes(state, place, via, centre)
    return travel + lowered + raised


@inner_kernel
def send(state: State, place: int, via: int, centre: int) -> None:
    """Move a locality, or a whole extension if it hosts one."""
    if via != place:
        move(state, place, via, centre)
        return
    user = state.sites[EXTENSION, place].first_user
    while user != NO_SITE:
        move(state, user, via, centre)
        user = state.places[user].next_user


@inner_kernel
def send_to_best(state: State, place: int, limit: float) -> None:
    """Make the best move of `place`, if it adds less than `limit`."""
    best_via, best_centre = NO_SITE, NO_SITE
    for index in range(option_count(state, place)):
        via, centre = option(state, place, index)
        change = change_below(state, place, via, centre, limit)
        if change < limit and is_open(state, CENTRE, centre):
            limit, best_via, best_centre = change, via, centre
    if best_centre != NO_SITE:
        send(state, place, best_via, best_centre)


@inner_kernel
def _best_relief(state: State, level: int, host: int, limit: float) -> tuple[int, int, int]:
    """The best move out of an overfull site or into an underfull one that adds less than `limit` of travel."""
    site, chain = state.sites[level, host], state.tally[0].chain
    underfull = site.people < site.minimum
    best, chosen = np.inf, (NO_SITE, NO_SITE, NO_SITE)
    for place in range(len(state.places)):
        here = state.places[place]
        inside = (here.centre if level == CENTRE else here.via) == host
        if inside == underfull or here.chained == chain:
            continue
        first, last = 0, option_count(state, place)
        if underfull and level == EXTENSION:
            first = open_count(state, CENTRE) + site.slot
            last = min(last, first + 1)
        for index in range(first, last):
            via, centre = option(state, place, index)
            if ((centre if level == CENTRE else via) == host) != underfull:
                continue
            travel = travel_change(state, place, via, centre)
            if travel < limit:
                lowered, raised = penalty_changes(state, place, via, centre)
                if lowered < 0 and travel + lowered + raised < best:
                    best, chosen = travel + lowered + raised, (place, via, centre)
    return chosen


@inner_kernel
def _try_chain(state: State, place: int, via: int, centre: int) -> bool:
    """An ejection chain: make a move that breaks a load limit, then the move that best mends it, and so on."""
    tally = state.tally[0]
    tally.chain += 1
    for step in range(LONGEST_CHAIN):
        here = state.places[place]
        touched = ((EXTENSION, here.via), (EXTENSION, via), (CENTRE, here.centre), (CENTRE, centre))
        crosses = centre != here.centre
        here.chained = tally.chain
        send(state, place, via, centre)
        if has_improved(state) or step == LONGEST_CHAIN - 1:
            break
        worst, penalties, worst_level, worst_host = 0.0, 0.0, CENTRE, NO_SITE
        for level, host in touched:
            if host != NO_SITE and (crosses or level == EXTENSION):
                penalty = state.sites[level, host].penalty
                penalties += penalty
                if penalty > worst:
                    worst, worst_level, worst_host = penalty, level, host
        gain_in_hand = tally.kept_total - tally.total + penalties
        if worst_host == NO_SITE or gain_in_hand <= 0:
            break
        place, via, centre = _best_relief(state, worst_level, worst_host, gain_in_hand)
        if place == NO_SITE:
            break
    return keep_if_better(state)


@inner_kernel
def improve_assignments(state: State, stop: np.ndarray) -> None:
    """Move localities until no single move and no chain helps. Pairs of sites that did not change are skipped."""
    size, tally = len(state.places), state.tally[0]
    place, unimproved = np.random.randint(size), 0
    while unimproved < size and not stop[0]:
        place = place + 1 if place + 1 < size else 0
        unimproved += 1
        here = state.places[place]
        checked, here.checked = here.checked, tally.clock
        if checked == tally.clock:
            continue
        if changed_at(state, here.via, here.centre) > checked:
            checked = -1
        relief = _penalty_at(state, here.via, here.centre)
        best, best_via, best_centre = np.inf, NO_SITE, NO_SITE
        for index in range(option_count(state, place)):
            via, centre = option(state, place, index)
            if changed_at(state, via, centre) <= checked:
                continue
            travel = travel_change(state, place, via, centre)
            if travel < relief + _penalty_at(state, via, centre):
                lowered, raised = penalty_changes(state, place, via, centre)
                if travel + lowered < -tally.noise and travel + lowered + raised < best:
                    best, best_via, best_centre = travel + lowered + raised, via, centre
        if best_centre != NO_SITE and _try_chain(state, place, best_via, best_centre):
            unimproved = 0
