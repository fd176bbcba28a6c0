"""How each locality reaches care under a layout, and the totals. A layout may leave localities out."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from optimization.location.check import within_reach
from optimization.location.plan import Layout
from optimization.location.problem import Locality, Problem
from optimization.location.rules import LEVELS, Level

# Where the rules set no limit, reach is measured against that of Monteiro and Pascoal (2005).
USUAL_REACH_MINUTES = 30.0
# In today's network, the centre of a locality that has local care but no road to any centre.
NO_CENTRE = ""


@dataclass(frozen=True)
class Access:
    """One locality's sites. Minutes are None where there is no such site, or no road to it."""

    place: Locality
    local: Locality | None = None
    centre: Locality | None = None
    local_minutes: float | None = None
    centre_minutes: float | None = None
    within_reach: bool = False  # of its local site

    @property
    def planned(self) -> bool:
        return self.centre is not None or self.local is not None

    @property
    def mobile(self) -> bool:
        return self.planned and self.local is None


@dataclass(frozen=True)
class Indicators:
    """Everyone is in exactly one of `within_reach`, `mobile`, `out_of_reach` and `unplanned`.

    Means are per person, over those who have such a trip. The worst trip is one that somebody makes.
    """

    centres: int
    extensions: int
    reach_minutes: float
    population: float
    population_within_reach: float
    population_mobile: float
    population_out_of_reach: float
    population_unplanned: float
    share_within_reach: float | None
    mean_local_minutes: float | None
    worst_local_minutes: float | None
    mean_centre_minutes: float | None
    worst_centre_minutes: float | None


@dataclass(frozen=True)
class SiteLoad:
    """A centre's whole district, or an extension's users."""

    host: Locality
    level: Level
    localities: int
    population: float


def reach_minutes(problem: Problem) -> float:
    return USUAL_REACH_MINUTES if problem.rules.max_minutes is None else problem.rules.max_minutes


def access_of(problem: Problem, layout: Layout) -> list[Access]:
    """One entry for every locality of the problem, in its order."""
    places, row_of, no_transit = problem.localities, problem.position, set(problem.no_transit)
    chosen = [layout.assignments.get(place.id) for place in places]
    rows = list(range(len(places)))
    local_rows = [row_of[sites.local] if sites and sites.local else row for row, sites in enumerate(chosen)]
    centre_rows = [row_of[sites.centre] if sites and sites.centre else row for row, sites in enumerate(chosen)]
    to_local, to_centre = problem.travel(rows, local_rows).tolist(), problem.travel(rows, centre_rows).tolist()

    def access(row: int) -> Access:
        place, sites = places[row], chosen[row]
        if sites is None:
            return Access(place)
        centre = None if sites.centre == NO_CENTRE else places[centre_rows[row]]
        centre_minutes = _finite(to_centre[row]) if centre else None
        if sites.local is None:
            return Access(place, centre=centre, centre_minutes=centre_minutes)
        local, minutes = places[local_rows[row]], to_local[row]
        if local is place:  # one's own site needs no road
            return Access(place, local, centre, _finite(minutes) or 0.0, centre_minutes, within_reach=True)
        near = within_reach(minutes, reach_minutes(problem)) and (place.id, local.id) not in no_transit
        return Access(place, local, centre, _finite(minutes), centre_minutes, near)

    return [access(row) for row in rows]


def indicators_of(problem: Problem, layout: Layout) -> Indicators:
    everyone = access_of(problem, layout)
    population = _people(everyone)
    near = _people(access for access in everyone if access.within_reach)
    mean_local, worst_local = _mean_and_worst((access.place, access.local_minutes) for access in everyone)
    mean_centre, worst_centre = _mean_and_worst((access.place, access.centre_minutes) for access in everyone)
    return Indicators(
        centres=len(layout.centres),
        extensions=len(layout.extensions),
        reach_minutes=reach_minutes(problem),
        population=population,
        population_within_reach=near,
        population_mobile=_people(access for access in everyone if access.mobile),
        population_out_of_reach=_people(access for access in everyone if access.local and not access.within_reach),
        population_unplanned=_people(access for access in everyone if not access.planned),
        share_within_reach=near / population if population else None,
        mean_local_minutes=mean_local,
        worst_local_minutes=worst_local,
        mean_centre_minutes=mean_centre,
        worst_centre_minutes=worst_centre,
    )


def site_loads(layout: Layout, everyone: Sequence[Access]) -> list[SiteLoad]:
    """Each centre, followed by its extensions."""
    users: dict[tuple[Level, str], list[Access]] = defaultdict(list)
    for access in everyone:
        for level, site in zip(LEVELS, (access.centre, access.local), strict=True):
            if site:
                users[level, site.id].append(access)
    by_id = {access.place.id: access for access in everyone}
    loads = [
        SiteLoad(by_id[site].place, level, len(users[level, site]), _people(users[level, site]))
        for level in LEVELS
        for site in layout.sites(level)
    ]
    return sorted(loads, key=lambda load: (layout.assignments[load.host.id].centre, load.level, load.host.id))


def _finite(minutes: float) -> float | None:
    return minutes if minutes < math.inf else None


def _people(group: Iterable[Access]) -> float:
    return math.fsum(access.place.population for access in group)


def _mean_and_worst(trips: Iterable[tuple[Locality, float | None]]) -> tuple[float | None, float | None]:
    made = [(place.population, minutes) for place, minutes in trips if minutes is not None and place.population > 0]
    if not made:
        return None, None
    mean = math.fsum(people * minutes for people, minutes in made) / math.fsum(people for people, _ in made)
    return mean, max(minutes for _, minutes in made)
