"""Ruin and recreate under simulated annealing, compiled with Numba.

The ruin takes strings of visits out of neighbouring routes and the repair inserts them greedily, overlooking a few
positions, in the manner of Christiaens and Vanden Berghe's string removals. Between iterations the routes obey every
limit; what does not fit stays out. Each route is a ring of nodes: its visits, and one head node at its depot.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from optimization.compiled import inlined_kernel, inner_kernel, kernel

# NumPy integers, because Numba compiles a kernel once more for each plain integer constant that it is given.
NONE: Any = np.int64(-1)
ZERO: Any = np.int64(0)
JOINS: Any = np.int64(1)
LEAVES: Any = np.int64(-1)

MEAN_REMOVED = 10
LONGEST_STRING = 10
SPLIT_STRING_CHANCE = 0.5
SPLIT_GROWTH_CHANCE = 0.7
BLINK_CHANCE = 0.01
NEW_ROUTE_CHANCE = 0.05
MOVE_VEHICLE_CHANCE = 0.05
RETRIED_STOPS = 6
# With more routes than this, a visit is only tried on those of its nearest stops.
ROUTES_SCANNED = 40
NEIGHBOURS_SCANNED = 24


def _record(whole: str, real: str = "") -> np.dtype:
    return np.dtype([(name, np.int64) for name in whole.split()] + [(name, np.float64) for name in real.split()])


NODE = _record("next previous route row stop", "leg")  # `leg` is the minutes to the next node
ROUTE = _record("depot size mark", "travel service consultations")
STOP = _record("first_node visits missing priority", "service consultations round_trip")
DEPOT = _record("row routes")
CHANGE = _record("node route depot after")  # `after` is the node that a removed visit followed; NONE for an insertion
TOTALS = _record(
    "visits route_slots routes vehicles depots lost best_lost changes queued mark "
    "min_stops max_routes_per_depot max_depots fleet shifts_per_vehicle",
    "travel best_travel max_minutes max_consultations",
)


class State(NamedTuple):
    """Nodes below `totals[0].visits` are visits; the head of route r is the node `visits + r`."""

    minutes: Any
    neighbours: Any  # for each stop: itself, then the nearest stops
    near_depots: Any  # for each stop, the depots from the nearest
    nodes: Any
    routes: Any
    stops: Any
    depots: Any
    totals: Any
    journal: Any  # this iteration's changes, for undoing them
    queue: Any  # visits waiting to be inserted
    ranks: Any  # their order
    best: Any  # the best routes so far: each node's next node, and each head's depot


@inlined_kernel
def _below(count: float) -> int:
    return int(np.random.random() * count)


@inlined_kernel
def _join(state: State, origin: int, destination: int) -> None:
    node, totals = state.nodes[origin], state.totals[0]
    # A missing link counts as longer than a shift, so a route that has one is repaired or given up.
    leg = min(state.minutes[node.row, state.nodes[destination].row], 2 * totals.max_minutes + 1)
    if origin == destination:
        leg = 0.0
    state.routes[node.route].travel += leg - node.leg
    totals.travel += leg - node.leg
    node.leg, node.next = leg, destination
    state.nodes[destination].previous = origin


@inlined_kernel
def _count(state: State, visit: int, step: int) -> None:
    """Keep the totals true as a visit JOINS or LEAVES its route."""
    totals, node = state.totals[0], state.nodes[visit]
    route, stop = state.routes[node.route], state.stops[node.stop]
    route.service += step * stop.service
    route.consultations += step * stop.consultations
    if min(stop.missing, stop.missing - step) == 0:
        totals.lost -= step * stop.priority
    stop.missing -= step
    if min(route.size, route.size + step) == 0:
        depot = state.depots[route.depot]
        other_routes = min(depot.routes, depot.routes + step)
        totals.vehicles += step * (other_routes % totals.shifts_per_vehicle == 0)
        totals.depots += step * (other_routes == 0)
        totals.routes += step
        depot.routes += step
    route.size += step


@inner_kernel
def _link(state: State, visit: int, after: int) -> None:
    state.nodes[visit].route = state.nodes[after].route
    _join(state, visit, state.nodes[after].next)
    _join(state, after, visit)
    _count(state, visit, JOINS)


@inner_kernel
def _unlink(state: State, visit: int) -> None:
    node = state.nodes[visit]
    _join(state, node.previous, node.next)
    _join(state, visit, visit)
    _count(state, visit, LEAVES)
    node.route = NONE


@inlined_kernel
def _base(state: State, route: int, depot: int) -> None:
    state.routes[route].depot = depot
    state.nodes[state.totals[0].visits + route].row = state.depots[depot].row


@inlined_kernel
def _note(state: State, visit: int, after: int) -> None:
    change = state.journal[state.totals[0].changes]
    change.node, change.after, change.route = visit, after, state.nodes[visit].route
    change.depot = state.routes[change.route].depot
    state.totals[0].changes += 1


@inlined_kernel
def _enqueue(state: State, visit: int) -> None:
    state.queue[state.totals[0].queued] = visit
    state.totals[0].queued += 1


@inner_kernel
def _remove(state: State, visit: int) -> None:
    _note(state, visit, state.nodes[visit].previous)
    _unlink(state, visit)
    _enqueue(state, visit)


@inner_kernel
def _insert(state: State, visit: int, after: int) -> None:
    _link(state, visit, after)
    _note(state, visit, NONE)


@inner_kernel
def _empty_route(state: State, route: int) -> None:
    while state.routes[route].size:
        _remove(state, state.nodes[state.totals[0].visits + route].next)


@inner_kernel
def _undo(state: State) -> None:
    for position in range(state.totals[0].changes - 1, -1, -1):
        change = state.journal[position]
        if change.after == NONE:
            _unlink(state, change.node)
        else:
            _base(state, change.route, change.depot)
            _link(state, change.node, change.after)


@inner_kernel
def _new_route(state: State, depot: int) -> int:
    """The head of an empty route at this depot."""
    totals, route = state.totals[0], ZERO
    while state.routes[route].size:
        route += 1
    totals.route_slots = max(totals.route_slots, route + 1)
    _base(state, route, depot)
    return totals.visits + route


@inner_kernel
def _depot_for(state: State, visit: int, skipped: int, longest_trip: float) -> tuple[int, float]:
    """The nearest depot that could start a route to this visit, after skipping some, and its round trip."""
    totals, node = state.totals[0], state.nodes[visit]
    longest_trip = min(longest_trip, totals.max_minutes - state.stops[node.stop].service)
    found, found_trip = NONE, math.inf
    for rank in range(state.near_depots.shape[1]):
        candidate = state.near_depots[node.stop, rank]
        depot = state.depots[candidate]
        trip = state.minutes[depot.row, node.row] + state.minutes[node.row, depot.row]
        if trip > longest_trip or skipped < 0:
            break
        if (
            depot.routes < totals.max_routes_per_depot
            and (depot.routes > 0 or totals.depots < totals.max_depots)
            and (depot.routes % totals.shifts_per_vehicle > 0 or totals.vehicles < totals.fleet)
        ):
            found, found_trip = candidate, trip
            skipped -= 1
    return found, found_trip


@inner_kernel
def _cheapest_position(state: State, visit: int) -> tuple[int, float]:
    """The node after which this visit adds the least travel, and that travel."""
    totals, nodes, routes, minutes = state.totals[0], state.nodes, state.routes, state.minutes
    row, own = nodes[visit].row, nodes[visit].stop
    stop = state.stops[own]
    totals.mark += 1
    for sibling in range(stop.first_node, stop.first_node + stop.visits):
        if nodes[sibling].route != NONE:
            routes[nodes[sibling].route].mark = totals.mark
    scan_all = totals.route_slots <= ROUTES_SCANNED
    neighbours = min(NEIGHBOURS_SCANNED, state.neighbours.shape[1])
    recent_changes = min(totals.changes, 4 * MEAN_REMOVED)
    best_after, best_cost = NONE, math.inf
    for option in range(totals.route_slots if scan_all else neighbours + recent_changes):
        if scan_all:
            number = option
        elif option < neighbours:
            neighbour = state.stops[state.neighbours[own, option]]
            number = nodes[neighbour.first_node + totals.mark % neighbour.visits].route
        else:
            number = state.journal[totals.changes - 1 - (option - neighbours)].route
        if number == NONE:
            continue
        route = routes[number]
        if route.consultations + stop.consultations > totals.max_consultations:
            continue
        if route.size == 0 or route.mark == totals.mark:
            continue
        route.mark = totals.mark
        spare_minutes = totals.max_minutes - route.travel - route.service - stop.service
        # A route with too few stops is lost unless it gains some.
        urgency = totals.max_minutes if route.size < totals.min_stops else 0.0
        after = totals.visits + number
        for _ in range(route.size + 1):
            node = nodes[after]
            added = minutes[node.row, row] + minutes[row, nodes[node.next].row] - node.leg
            if added - urgency < best_cost and added <= spare_minutes and np.random.random() > BLINK_CHANCE:
                best_after, best_cost = after, added - urgency
            after = node.next
    return best_after, best_cost


@inner_kernel
def _rank_queue(state: State) -> None:
    """Sort the waiting visits: at random, by load, by priority, or from the farthest or the nearest."""
    rule, queue, ranks = _below(13.0), state.queue, state.ranks
    for position in range(state.totals[0].queued):
        visit = queue[position]
        stop = state.stops[state.nodes[visit].stop]
        rank = 1e-9 * np.random.random()
        if rule < 4:
            rank -= stop.consultations if stop.consultations else stop.service
        elif rule < 6:
            rank -= stop.round_trip
        elif rule < 7:
            rank += stop.round_trip
        elif rule < 9:
            rank -= math.log(stop.priority)
        while position and ranks[position - 1] > rank:
            queue[position], ranks[position] = queue[position - 1], ranks[position - 1]
            position -= 1
        queue[position], ranks[position] = visit, rank


@inner_kernel
def _recreate(state: State, may_open: bool) -> None:
    totals = state.totals[0]
    _rank_queue(state)
    for position in range(totals.queued):
        visit = state.queue[position]
        if state.nodes[visit].route != NONE:
            continue
        after, cost = _cheapest_position(state, visit)
        if may_open and state.stops[state.nodes[visit].stop].round_trip < cost:
            depot, trip = _depot_for(state, visit, ZERO, cost)
            if trip < cost:
                after = _new_route(state, depot)
        if after != NONE:
            _insert(state, visit, after)
    totals.queued = 0


@inner_kernel
def _drop_invalid(state: State) -> None:
    """Empty the changed routes that break a limit, and take out stops that got only some of their visits."""
    totals, position = state.totals[0], 0
    while position < totals.changes:  # removals lengthen the journal, so their effects are checked too
        change = state.journal[position]
        route, stop = state.routes[change.route], state.stops[state.nodes[change.node].stop]
        if route.size < totals.min_stops or route.travel + route.service > totals.max_minutes:
            _empty_route(state, change.route)
        if 0 < stop.missing < stop.visits:
            for visit in range(stop.first_node, stop.first_node + stop.visits):
                if state.nodes[visit].route != NONE:
                    _remove(state, visit)
        position += 1


@inner_kernel
def _retry_left_out(state: State, around: int, most: int) -> None:
    """Queue some of the stops near this one that are on no route."""
    for rank in range(state.neighbours.shape[1]):
        stop = state.stops[state.neighbours[around, rank]]
        if most and stop.missing and (rank == 0 or np.random.random() < 0.7):
            most -= 1
            for visit in range(stop.first_node, stop.first_node + stop.visits):
                _enqueue(state, visit)


@inner_kernel
def _remove_string(state: State, visit: int, longest: float) -> None:
    """Remove consecutive visits around this one, sometimes sparing a stretch in their middle."""
    nodes, heads = state.nodes, state.totals[0].visits
    size = state.routes[nodes[visit].route].size
    length, spared = min(size, 1 + _below(min(float(size), longest))), 0
    if 1 < length < size and np.random.random() < SPLIT_STRING_CHANCE:
        spared = 1
        while length + spared < size and np.random.random() < SPLIT_GROWTH_CHANCE:
            spared += 1
    first, last = visit, visit
    forward = _below(float(length + spared))
    for step in range(length + spared - 1):
        if nodes[last].next < heads and (step < forward or nodes[first].previous >= heads):
            last = nodes[last].next
        else:
            first = nodes[first].previous
    gap_start = 1 + _below(length - 1.0)
    for step in range(length + spared):
        following = nodes[first].next
        if not gap_start <= step < gap_start + spared:
            _remove(state, first)
        first = following


@inner_kernel
def _remove_strings(state: State, around: int) -> None:
    totals = state.totals[0]
    longest = min(float(LONGEST_STRING), totals.visits / max(1, totals.routes))
    strings = 1 + _below(4 * MEAN_REMOVED / (1 + longest) - 1)
    totals.mark += 1
    for rank in range(state.neighbours.shape[1]):
        stop = state.stops[state.neighbours[around, rank]]
        for visit in range(stop.first_node, stop.first_node + stop.visits):
            route = state.nodes[visit].route
            if route != NONE and state.routes[route].mark != totals.mark:
                state.routes[route].mark = totals.mark
                _remove_string(state, visit, longest)
                strings -= 1
        if strings <= 0:
            break


@inner_kernel
def _free_vehicle(state: State, near: int) -> None:
    """Empty one vehicle's routes, or a whole depot's: that of this stop, or any."""
    totals = state.totals[0]
    first = state.nodes[state.stops[near].first_node].route
    if first == NONE or np.random.random() < 0.5:
        first = _below(float(totals.route_slots))
        while state.routes[first].size == 0:
            first = (first + 1) % totals.route_slots
    depot = state.routes[first].depot
    count = state.depots[depot].routes
    if totals.depots < totals.max_depots or np.random.random() < 0.3:
        count = 1 + (count - 1) % totals.shifts_per_vehicle
    for step in range(totals.route_slots):
        route = (first + step) % totals.route_slots
        if count and state.routes[route].size and state.routes[route].depot == depot:
            _empty_route(state, route)
            count -= 1


@inner_kernel
def _ruin(state: State) -> None:
    totals, around = state.totals[0], _below(float(len(state.stops)))
    at_limit = totals.vehicles >= totals.fleet or totals.depots >= totals.max_depots
    moves_vehicle = at_limit and totals.routes > 0 and np.random.random() < MOVE_VEHICLE_CHANCE
    if totals.lost:
        _retry_left_out(state, around, RETRIED_STOPS * (2 * totals.shifts_per_vehicle if moves_vehicle else 1))
    if moves_vehicle:
        _free_vehicle(state, around)
    _remove_strings(state, around)
    visit = state.stops[around].first_node
    # Greedy insertion seldom pays for a new route, and never for a farther depot.
    if (moves_vehicle or np.random.random() < NEW_ROUTE_CHANCE) and state.nodes[visit].route == NONE:
        depot, _ = _depot_for(state, visit, int(-2 * math.log(1 - np.random.random())), math.inf)
        if depot != NONE:
            _insert(state, visit, _new_route(state, depot))


@inner_kernel
def _keep_if_best(state: State) -> None:
    totals = state.totals[0]
    if totals.lost < totals.best_lost or (totals.lost == totals.best_lost and totals.travel < totals.best_travel):
        totals.best_lost, totals.best_travel = totals.lost, totals.travel * (1 - 1e-10)
        for node in range(totals.visits + totals.route_slots):
            state.best[0, node] = state.nodes[node].next
        for route in range(totals.route_slots):
            state.best[1, totals.visits + route] = state.routes[route].depot


@inner_kernel
def _resum(state: State) -> None:
    """Add up every route afresh, so that rounding errors do not build up."""
    totals = state.totals[0]
    totals.travel = 0.0
    for number in range(totals.route_slots):
        route, node = state.routes[number], state.nodes[totals.visits + number]
        route.travel, route.service, route.consultations = node.leg, 0.0, 0.0
        for _ in range(route.size):
            node = state.nodes[node.next]
            route.travel += node.leg
            route.service += state.stops[node.stop].service
            route.consultations += state.stops[node.stop].consultations
        totals.travel += route.travel


@kernel
def load(state: State, steps: Any) -> None:
    """Build routes from rows of (stop, depot). The depot is NONE where the stop continues the route before it."""
    after = NONE
    for step in range(len(steps)):
        if steps[step, 1] != NONE:
            after = _new_route(state, steps[step, 1])
        stop = state.stops[steps[step, 0]]
        visit = stop.first_node + stop.visits - stop.missing
        _link(state, visit, after)
        after = visit


@kernel
def anneal(state: State, iterations: int, temperature: float, loss_temperature: float, seed: int) -> None:
    """Iterate at one temperature. While some stop is left out, `loss_temperature` lets another be given up too."""
    np.random.seed(seed)
    totals = state.totals[0]
    _resum(state)
    _keep_if_best(state)
    for _ in range(iterations):
        lost, travel = totals.lost, totals.travel
        totals.changes = totals.queued = 0
        _ruin(state)
        for attempt in range(2):  # the second finds room, on the other routes, for what the first gave up
            _recreate(state, attempt == 0)
            _drop_invalid(state)
            if totals.queued == 0:
                break
        leeway = -math.log(1 - np.random.random())
        if totals.lost == lost:
            accepted = totals.travel <= travel + temperature * leeway
        else:
            accepted = totals.lost < lost + (loss_temperature * leeway if lost else 0.0)
        if accepted:
            _keep_if_best(state)
        else:
            _undo(state)
