"""Moves that open, close and relocate sites, and the descent that uses every kind of move."""

import numpy as np

from optimization.compiled import any_int, inlined_kernel, inner_kernel
from optimization.location.area import CANDIDATE, CENTRE, EXTENSION, NEVER, NO_SITE
from optimization.location.heuristic.assignments import (
    change_below,
    changed_at,
    improve_assignments,
    option,
    option_count,
    send,
    send_to_best,
    travel_change,
)
from optimization.location.heuristic.state import (
    CHANGED,
    CLOSURES,
    OPENINGS,
    State,
    is_open,
    keep_if_better,
    move,
    open_count,
    trip_cost,
)

# How many of its nearest localities a new extension looks at for users.
NEIGHBOURS = 16


@inlined_kernel
def may_open(state: State, level: int, host: int) -> bool:
    taken = level == EXTENSION and is_open(state, CENTRE, host) and not state.tally[0].exclusive
    return state.sites[level, host].state != NEVER and not is_open(state, level, host) and not taken


@inlined_kernel
def may_close(state: State, level: int, host: int) -> bool:
    return state.sites[level, host].state == CANDIDATE and is_open(state, level, host)


@inlined_kernel
def counts_allow(state: State, level: int, host: int, sign: int) -> bool:
    zone, total = state.counts[level, state.places[host].zone], state.counts[level, -1]
    site, closures, openings = (
        state.sites[level, host],
        state.counts[CHANGED, CLOSURES],
        state.counts[CHANGED, OPENINGS],
    )
    if sign > 0:
        return zone.now < zone.most and total.now < total.most and openings.now + site.openings <= openings.most
    return zone.now > zone.fewest and total.now > total.fewest and closures.now - site.closures <= closures.most


@inner_kernel
def _found_site(state: State, level: int, host: int) -> None:
    """Open a site. A centre brings its host's extension along under `exclusive`, and otherwise replaces it."""
    here = state.places[host]
    if level == EXTENSION:
        move(state, host, host, here.centre)
        return
    if state.tally[0].exclusive and here.via != NO_SITE and travel_change(state, here.via, here.via, host) < np.inf:
        send(state, here.via, here.via, host)
        return
    if here.via != host:
        move(state, host, any_int(NO_SITE), host)
        return
    user = state.sites[EXTENSION, host].first_user
    while user != NO_SITE:
        following = state.places[user].next_user
        if state.places[user].centre == user:
            move(state, user, any_int(NO_SITE), user)
        else:
            move(state, user, host if state.tally[0].exclusive else NO_SITE, host)
        user = following


@inner_kernel
def open_site(state: State, level: int, host: int) -> None:
    """Open a site and bring in those who gain by it."""
    _found_site(state, level, host)
    if level == CENTRE:
        for place in state.near[host]:
            via = place if state.places[place].via == place else NO_SITE
            if change_below(state, place, via, host, 0.0) < 0:
                send(state, any_int(place), via, host)
        return
    centre = state.places[host].centre
    while True:
        best, chosen = -state.tally[0].noise, NO_SITE
        for place in state.near[host, :NEIGHBOURS]:
            if option_count(state, place) > open_count(state, CENTRE) and state.places[place].via != host:
                change = change_below(state, place, host, centre, best)
                if change < best:
                    best, chosen = change, place
        if chosen == NO_SITE:
            return
        move(state, chosen, host, centre)


@inner_kernel
def close_site(state: State, level: int, host: int) -> None:
    """Close a site and send its users to their best alternatives. The last centre stays."""
    here = state.places[host]
    if level == EXTENSION:
        move(state, host, any_int(NO_SITE), here.centre)
        while state.sites[EXTENSION, host].first_user != NO_SITE:
            send_to_best(state, state.sites[EXTENSION, host].first_user, np.inf)
    elif open_count(state, CENTRE) > 1:
        other = state.lists[CENTRE, 0] if state.lists[CENTRE, 0] != host else state.lists[CENTRE, 1]
        leader = host if here.via == NO_SITE else here.via
        send(state, leader, here.via, other)
        for hosts_first in (True, False):
            for place in range(len(state.places)):
                if state.places[place].centre == host and (state.places[place].via == place) == hosts_first:
                    send_to_best(state, place, np.inf)
        send_to_best(state, leader, 0.0)
    send_to_best(state, host, 0.0)


@inner_kernel
def relocate_site(state: State, level: int, host: int, new_host: int) -> None:
    """Move a site to another locality with all its users."""
    if level == EXTENSION or not state.tally[0].exclusive or state.places[new_host].centre != host:
        _found_site(state, level, new_host)
    for place in range(len(state.places)):
        here = state.places[place]
        if level == CENTRE and here.centre == host:
            move(state, place, here.via, new_host)
        elif level == EXTENSION and here.via == host:
            centre = state.places[new_host].centre
            if here.centre == place and centre != place:
                move(state, place, any_int(NO_SITE), place)
            else:
                move(state, place, new_host, centre)


@inner_kernel
def _best_new_host(state: State, level: int, host: int, users: np.ndarray) -> int:
    exclusive = state.tally[0].exclusive
    count, best, chosen = 0, -state.tally[0].noise, NO_SITE
    for place in range(len(state.places)):
        here = state.places[place]
        if (here.centre if level == CENTRE else here.via) == host:
            users[count] = place
            count += 1
            best += here.cost
    for candidate in users[:count]:
        if may_open(state, level, candidate) and (exclusive or state.places[candidate].via != candidate):
            cost = 0.0
            for user in users[:count]:
                here = state.places[user]
                if level == EXTENSION:
                    cost += trip_cost(state, user, candidate, here.centre)
                else:
                    cost += trip_cost(
                        state, user, NO_SITE if user == candidate and not exclusive else here.via, candidate
                    )
            if cost < best:
                best, chosen = cost, candidate
    return chosen


@inner_kernel
def _extension_may_pay(state: State, host: int) -> bool:
    centre = state.places[host].centre
    saving = state.places[host].cost - trip_cost(state, host, host, centre)
    for place in state.near[host, :NEIGHBOURS]:
        here = state.places[place]
        if place != host and here.via != place:
            saving += max(0.0, here.cost - trip_cost(state, place, host, centre))
    via = state.places[host].via
    return saving + (0.0 if via == NO_SITE else state.sites[EXTENSION, via].penalty) > state.kinds[EXTENSION].price


@inner_kernel
def _centre_may_pay(state: State, host: int) -> bool:
    saving = state.kinds[EXTENSION].price if state.places[host].via == host and not state.tally[0].exclusive else 0.0
    for place in state.near[host, :NEIGHBOURS]:
        here = state.places[place]
        if here.centre != place:
            cost = min(trip_cost(state, place, here.via, host), trip_cost(state, place, NO_SITE, host))
            saving += max(0.0, here.cost - cost)
    return saving > state.kinds[CENTRE].price


@inner_kernel
def _closing_may_pay(state: State, host: int) -> bool:
    """Judged by the host's own trip, which is most of what an extension saves."""
    here = state.places[host]
    limit = here.cost + state.kinds[EXTENSION].price + state.sites[EXTENSION, host].penalty
    for index in range(open_count(state, CENTRE) + open_count(state, EXTENSION)):
        via, centre = option(state, host, index)
        if trip_cost(state, host, NO_SITE if via == host else via, centre) < limit:
            return True
    return False


@inner_kernel
def _improve_site(state: State, level: int, host: int, scratch: np.ndarray) -> bool:
    if may_close(state, level, host):
        new_host = _best_new_host(state, level, host, scratch)
        if new_host != NO_SITE:
            relocate_site(state, level, host, new_host)
            if keep_if_better(state):
                return True
        site = state.sites[level, host]
        if counts_allow(state, level, host, -1) and (
            _closing_may_pay(state, host) if level == EXTENSION else site.people < site.minimum
        ):
            close_site(state, level, host)
            return keep_if_better(state)
    elif may_open(state, level, host) and counts_allow(state, level, host, 1):
        centre = state.sites[CENTRE, state.places[host].centre]
        overfull = centre.penalty > state.kinds[CENTRE].price and centre.people >= centre.minimum
        if _extension_may_pay(state, host) if level == EXTENSION else overfull or _centre_may_pay(state, host):
            open_site(state, level, host)
            return keep_if_better(state)
    return False


@inner_kernel
def descend(state: State, scratch: np.ndarray, stop: np.ndarray) -> None:
    """Improve assignments and sites in turn until neither helps. Sites pinned by the last kick are left alone."""
    tally, improved = state.tally[0], True
    while improved and not stop[0]:
        improve_assignments(state, stop)
        improved = False
        for level in range(2):
            for host in range(len(state.places)):
                site, here = state.sites[level, host], state.places[host]
                if site.state != CANDIDATE or site.pinned == tally.kick or stop[0]:
                    continue
                changed = site.changed if site.slot >= 0 else changed_at(state, here.via, here.centre)
                if changed > site.checked:
                    site.checked = tally.clock
                    improved |= _improve_site(state, level, host, scratch)
