"""The check that all routes and timetables pass before anyone sees them. It shares no code with the search."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from optimization.location.plan import Layout
from optimization.location.problem import Problem
from optimization.routing.problem import Routes, RoutingProblem
from optimization.routing.service import MobileService, Route

SLACK = 1e-10  # as a share of a limit


def require_none(faults: Iterable[str]) -> None:
    if found := list(faults):
        raise RuntimeError("The routes failed their own check: " + "; ".join(found[:5]))


def _over(amount: float, limit: float | None) -> bool:
    return amount == math.inf or (limit is not None and amount > limit * (1 + SLACK))


def _differ(stated: float, true: float) -> bool:
    return not math.isclose(stated, true, rel_tol=1e-9, abs_tol=1e-6)


def _leg(minutes: float, origin: object, destination: object) -> float:
    return 0.0 if origin == destination and minutes == math.inf else float(minutes)


def _failed(subject: str, checks: dict[str, bool]) -> Iterator[str]:
    return (f"{subject} {fault}" for fault, found in checks.items() if found)


def route_faults(problem: RoutingProblem, routes: Routes) -> Iterator[str]:
    """Every way in which `routes` fail to answer `problem`."""
    stops = {stop.at: stop for stop in problem.stops}
    listed = [at for route in routes.routes for at in route.stops] + [entry.at for entry in routes.unserved]
    if sorted(listed) != sorted(stops) or any(route.depot not in problem.depots for route in routes.routes):
        yield "the routes do not list each stop once, or use an unknown depot"
        return
    total = 0.0
    for number, route in enumerate(routes.routes):
        travel = math.fsum(
            _leg(problem.minutes[leg], *leg) for leg in pairwise([route.depot, *route.stops, route.depot])
        )
        service = math.fsum(stops[at].service_minutes for at in route.stops)
        consultations = math.fsum(stops[at].consultations for at in route.stops)
        total += travel
        checks = {
            "is too long or uses a missing link": _over(travel + service, problem.max_minutes),
            "has too many consultations": _over(consultations, problem.max_consultations),
            "has too few stops": len(route.stops) < problem.min_stops,
        }
        yield from _failed(f"route {number}", checks)
    per_depot = Counter(route.depot for route in routes.routes)
    checks = {
        "misstate their travel": _differ(routes.travel_minutes, total),
        "use too many depots": _over(len(per_depot), problem.max_depots),
        "are too many for a depot": _over(max(per_depot.values(), default=0), problem.max_routes_per_depot),
    }
    yield from _failed("the routes", checks)


def service_faults(problem: Problem, layout: Layout, service: MobileService) -> Iterator[str]:
    """Every way in which `service` breaks its settings or loses a locality."""
    listed = [place.locality for place in service.served] + [place.locality for place in service.unserved]
    mobile = {code for code, sites in layout.assignments.items() if sites.local is None}
    depots = set(layout.centres if service.settings.depots == "centres" else listed)
    for route in service.routes:
        yield from _shift_faults(problem, service, route)
    yield from _fleet_faults(service)
    yield from _visit_faults(problem, service)
    after = service.effective_layout(problem, layout)
    served, sites = {place.locality for place in service.served}, {*after.centres, *after.extensions}
    checks = {
        "loses or repeats a locality": len(set(listed)) < len(listed) or not mobile.issubset(listed),
        "uses a depot that it may not": not depots.issuperset(service.depots),
        "misstates the extensions replaced": set(service.replaced_extensions) != served - mobile,
        "sends someone to a closed site": any(
            chosen.local not in sites for code, chosen in after.assignments.items() if code not in served
        ),
        "misstates its travel": _differ(service.travel_minutes, sum(route.travel_minutes for route in service.routes)),
    }
    yield from _failed("the service", checks)


def _shift_faults(problem: Problem, service: MobileService, route: Route) -> Iterator[str]:
    settings, rows = service.settings, [problem.position[code] for code in route.path]
    legs = [_leg(*leg) for leg in zip(problem.travel(rows[:-1], rows[1:]).tolist(), rows, rows[1:], strict=False)]
    departures = [route.start, *(visit.departure for visit in route.visits)]
    arrivals = [*(visit.arrival for visit in route.visits), route.end]
    care = math.fsum(visit.departure - visit.arrival for visit in route.visits)
    consultations = math.fsum(visit.consultations for visit in route.visits)
    checks = {
        "cannot be driven in its times": any(
            _differ(arrival - departure, leg)
            for departure, arrival, leg in zip(departures, arrivals, legs, strict=True)
        ),
        "is longer than a shift": _over(route.end, route.start + settings.shift_minutes),
        "is outside the working days": not (0 <= route.day < settings.cycle_days),
        "is outside the shifts": not (0 <= route.shift < settings.shifts_per_day)
        or _differ(route.start, settings.shift_start(route.shift)),
        "has too many consultations": _over(consultations, settings.max_consultations),
        "has too few localities": len(route.visits) < settings.min_localities,
        "repeats a locality": len(set(rows[1:-1])) < len(route.visits),
        "leaves its zone": not settings.cross_zones and len({problem.localities[row].zone for row in rows}) > 1,
        "has a visit too short for its work": any(
            visit.departure - visit.arrival + 1e-6
            < max(settings.min_visit_minutes, visit.consultations * settings.consultation_minutes)
            for visit in route.visits
        ),
        "misstates its totals": _differ(route.travel_minutes, math.fsum(legs))
        or _differ(route.service_minutes, care)
        or _differ(route.consultations, consultations),
    }
    yield from _failed(f"route {route.number}", checks)


def _fleet_faults(service: MobileService) -> Iterator[str]:
    settings, routes = service.settings, service.routes
    per_depot = Counter(route.depot for route in routes)
    fewest = sum(math.ceil(count / (settings.cycle_days * settings.shifts_per_day)) for count in per_depot.values())
    driven = [(number, vehicle.number, vehicle.depot) for vehicle in service.vehicles for number in vehicle.routes]
    checks = {
        "does not match the routes": sorted(driven) != [(route.number, route.vehicle, route.depot) for route in routes]
        or sorted(service.depots) != sorted(per_depot),
        "has a vehicle in two places at once": len({(route.vehicle, route.day, route.shift) for route in routes})
        < len(routes),
        "has more vehicles than its routes need": len(service.vehicles) > fewest,
        "has too many vehicles": _over(len(service.vehicles), settings.fleet),
        "has too many depots": _over(len(per_depot), settings.max_depots),
    }
    yield from _failed("the fleet", checks)


def _visit_faults(problem: Problem, service: MobileService) -> Iterator[str]:
    calls: dict[str, list[tuple[Route, float]]] = defaultdict(list)
    for route in service.routes:
        for visit in route.visits:
            calls[visit.locality].append((route, visit.consultations))
    if calls.keys() != {place.locality for place in service.served}:
        yield "the routes do not visit exactly the localities served"
    warned = {code for notice in service.notices if notice.code == "same_day" for code in notice.localities}
    for place in service.served:
        made, people = calls[place.locality], problem.localities[problem.position[place.locality]].population
        checks = {
            "does not get its consultations": _differ(sum(n for _, n in made), service.settings.consultations(people)),
            "lists other routes than visit it": sorted(place.routes) != [route.number for route, _ in made],
            "has two visits on one day, unannounced": len({route.day for route, _ in made}) < len(made)
            and place.locality not in warned,
        }
        yield from _failed(place.locality, checks)
