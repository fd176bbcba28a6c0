"""The rule check that every plan passes before anyone sees it.

It shares no code with the solvers' search: the limits of a site and the count of changes are written out again here,
so that a slip in either would show.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from optimization.location.plan import Layout
from optimization.location.problem import MUST_OPEN, Locality, Problem
from optimization.location.rules import LEVELS, Level, Rules
from optimization.messages import Message, Value
from optimization.travel import TIME_TOLERANCE

SLACK = 5e-7  # of a load, so that demands of 0.1 and 0.2 fit in 0.3


def broken_rules(problem: Problem, layout: Layout) -> list[Message]:
    """Every breach of rules R1 to R10. A message's code starts with its rule, as in `R2_too_far`."""
    if faults := list(_unknown_or_missing(problem, layout)):
        return faults
    faults = list(_assignment_breaches(problem, layout))
    for level in LEVELS:
        faults += [*_site_breaches(problem, layout, level), *_count_breaches(problem, layout, level)]
    limits = (problem.rules.max_closures, problem.rules.max_openings)
    for kind, count, limit in zip(
        ("closures", "openings"), _closures_and_openings(problem, layout), limits, strict=True
    ):
        if limit is not None and count > limit:
            faults.append(Message(code=f"R10_{kind}", values={"count": count, "limit": limit}))
    return faults


def trip_minutes(problem: Problem, layout: Layout) -> tuple[list[float | None], list[float]]:
    """Each locality's minutes to its local site (None for a mobile unit) and to its centre, in the problem's order."""
    rows = list(range(len(problem.localities)))
    chosen = [layout.assignments[place.id] for place in problem.localities]
    local_rows = [row if sites.local is None else problem.position[sites.local] for row, sites in enumerate(chosen)]
    to_local: list[float | None] = list(problem.travel(rows, local_rows).tolist())
    for row, sites in enumerate(chosen):
        if sites.local is None:
            to_local[row] = None
        elif local_rows[row] == row and to_local[row] == math.inf:
            to_local[row] = 0.0  # one's own site needs no road
    centre_rows = [problem.position[sites.centre] for sites in chosen]
    return to_local, problem.travel(rows, centre_rows, "centre").tolist()


def within_reach(minutes: float, limit: float | None) -> bool:
    """The one definition of reach: a trip of exactly the limit is inside it."""
    return minutes < math.inf and (limit is None or minutes <= limit + TIME_TOLERANCE)


def objective_of(problem: Problem, layout: Layout) -> float:
    """Weighted person-minutes plus prices. A trip with no road is a breach, and adds nothing here."""
    rules = problem.rules
    terms = [rules.level(level).price * len(layout.sites(level)) for level in LEVELS]
    for place, to_local, to_centre in zip(problem.localities, *trip_minutes(problem, layout), strict=True):
        if to_local is None:
            usual = rules.mobile.minutes if rules.mobile else 0
            terms.append(place.population * (usual if place.mobile_minutes is None else place.mobile_minutes))
        elif to_local < math.inf:
            terms.append(rules.weights.local * place.population * to_local)
        if to_centre < math.inf:
            terms.append(rules.weights.centre * place.population * to_centre)
    if rules.long_trips:
        terms.append(rules.long_trips.minutes * people_beyond(problem, layout, rules.long_trips.over_minutes))
    return math.fsum(terms)


def people_beyond(problem: Problem, plan: Layout, minutes: float) -> float:
    """Those whose home has no local site within `minutes`, the users of mobile units included."""
    beyond = np.array([place.population for place in problem.localities], dtype=float)
    sites = {problem.position[code]: chosen.local for code, chosen in plan.assignments.items()}
    rows = np.array([row for row, site in sites.items() if site is not None], dtype=np.int64)
    hosts = np.array([problem.position[site] for site in sites.values() if site is not None], dtype=np.int64)
    needs_no_road = (rows == hosts) & np.isinf(problem.travel(rows, hosts))
    beyond[rows] *= np.where(needs_no_road, 0, problem.journeys.share_beyond(rows, hosts, minutes))
    return math.fsum(beyond)


def _breach(code: str, place: Locality, **values: Value) -> Message:
    return Message(code=code, values={"place": place.label, **values}, localities=[place.id])


def _unknown_or_missing(problem: Problem, layout: Layout) -> Iterator[Message]:
    yield from (_breach("R1_unassigned", place) for place in problem.localities if place.id not in layout.assignments)
    named = {*layout.centres, *layout.extensions, *layout.assignments}
    named.update(site for sites in layout.assignments.values() for site in (sites.local, sites.centre) if site)
    yield from (Message(code="R1_unknown", values={"place": code}) for code in sorted(named - problem.position.keys()))


def _assignment_breaches(problem: Problem, layout: Layout) -> Iterator[Message]:
    rules = problem.rules
    centres = set(layout.centres)
    extensions = set(layout.extensions)
    no_transit = set(problem.no_transit)
    for place, to_local, to_centre in zip(problem.localities, *trip_minutes(problem, layout), strict=True):
        sites = layout.assignments[place.id]
        centre = problem.localities[problem.position[sites.centre]]
        hosts_local_care = place.id in extensions or (place.id in centres and rules.hierarchy != "exclusive")
        found = {
            "R1_centre_closed": centre.id not in centres,
            "R2_no_road": to_centre == math.inf,
            "R3_not_own_centre": place.id in centres and centre is not place,
            "R3_not_own_site": hosts_local_care and sites.local != place.id,
            "R5_both_levels": place.id in centres and place.id in extensions and rules.hierarchy != "exclusive",
            "R7_other_zone": centre.zone != place.zone and not rules.cross_zones,
            "R8_no_mobile": sites.local is None
            and (rules.mobile is None or place.population >= rules.mobile.below_population or place.mobile == "never"),
        }
        yield from (_breach(code, place, site=centre.label) for code, broken in found.items() if broken)
        if sites.local is None or to_local is None:
            continue
        local = problem.localities[problem.position[sites.local]]
        travels = local is not place
        centre_may_serve = rules.hierarchy == "inclusive" or (rules.hierarchy == "local" and not travels)
        found = {
            "R2_too_far": travels and not within_reach(to_local, rules.max_minutes),
            "R2_no_transit": travels and (place.id, local.id) in no_transit,
            "R4_other_centre": layout.assignments[local.id].centre != centre.id,
            "R5_no_local_care": local.id not in extensions and not (local.id in centres and centre_may_serve),
            "R7_other_zone": local.zone != place.zone and not rules.cross_zones,
        }
        yield from (_breach(code, place, site=local.label) for code, broken in found.items() if broken)


def _site_breaches(problem: Problem, layout: Layout, level: Level) -> Iterator[Message]:
    rules = problem.rules
    opened = set(layout.sites(level))
    users: dict[str | None, list[Locality]] = defaultdict(list)
    people_in: dict[str | None, float] = defaultdict(float)
    for place in problem.localities:
        sites = layout.assignments[place.id]
        users[sites.centre if level == "centre" else sites.local].append(place)
        people_in[None if rules.cross_zones else place.zone] += place.population
    for host in problem.localities:
        if host.id not in opened:
            if host.state(level) in MUST_OPEN:
                yield _breach(f"R9_{level}_closed", host)
            continue
        if host.state(level) == "never":
            yield _breach(f"R9_{level}_forbidden", host)
        people = math.fsum(user.population for user in users[host.id])
        demand = math.fsum(user.workload for user in users[host.id])
        least = _fewest_users(rules, level, host, people_in[None if rules.cross_zones else host.zone])
        most_people, most_demand = _room(rules, level, host)
        if people < least - SLACK:
            yield _breach(f"R6_{level}_under", host, load=people, limit=least)
        if people > most_people + SLACK:
            yield _breach(f"R6_{level}_over", host, load=people, limit=most_people)
        if demand > most_demand + SLACK:
            yield _breach(f"R6_{level}_over_demand", host, load=demand, limit=most_demand)


def _fewest_users(rules: Rules, level: Level, host: Locality, people_around: float) -> float:
    is_protected = rules.max_closures is not None and level in (host.existing or ())
    if is_protected or host.state(level) == "open":
        return 0
    if level == "extension":
        return rules.extension.min_population
    return min(rules.centre.min_population, people_around)


def _room(rules: Rules, level: Level, host: Locality) -> tuple[float, float]:
    """For people and for demand: each maximum, times the units that the host alone needs."""
    spec = rules.level(level)
    people = host.built_for.population if host.built_for else host.population
    demand = host.built_for.demand if host.built_for else host.workload
    if level == "centre":
        people += spec.min_population

    def room(own: float, most: float | None) -> float:
        if most is None:
            return math.inf
        return most * max(1, math.ceil(min(own / most, 1e300) - 1e-12))

    return room(people, spec.max_population), room(demand, spec.max_demand)


def _closures_and_openings(problem: Problem, layout: Layout) -> tuple[int, int]:
    hosts = {level: set(layout.sites(level)) for level in LEVELS}

    def cared_for(levels: set[Level]) -> set[Level]:
        includes_local_care = "centre" in levels and problem.rules.hierarchy != "exclusive"
        return set(LEVELS) if includes_local_care else levels

    closures = 0
    openings = 0
    for place in problem.localities:
        today = set(place.existing or ())
        planned = {level for level in LEVELS if place.id in hosts[level]}
        closures += len(today - cared_for(planned))
        openings += len(planned - cared_for(today))
    return closures, openings


def _count_breaches(problem: Problem, layout: Layout, level: Level) -> Iterator[Message]:
    spec = problem.rules.level(level)
    in_zone = Counter(problem.localities[problem.position[site]].zone for site in layout.sites(level))
    for zone in sorted({place.zone for place in problem.localities}):
        fewest, most = spec.range_in(zone)
        if in_zone[zone] < fewest or (most is not None and in_zone[zone] > most):
            yield Message(code=f"R7_{level}_count", values={"zone": zone, "count": in_zone[zone]})
    fewest, most = spec.total or (0, None)
    if in_zone.total() < fewest or (most is not None and in_zone.total() > most):
        yield Message(code=f"R7_{level}_total", values={"count": in_zone.total()})
