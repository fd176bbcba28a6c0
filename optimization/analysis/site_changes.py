"""What a layout opens, closes and upgrades against today's network."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from optimization.location.plan import Layout
from optimization.location.problem import Locality, Problem
from optimization.location.rules import LEVELS, Level

Kind = Literal["closed", "downgraded", "upgraded", "opened", "kept"]
KINDS: tuple[Kind, ...] = ("closed", "downgraded", "upgraded", "opened", "kept")


@dataclass(frozen=True)
class SiteChange:
    """`level` is today's, or the new site's where one is opened.

    Rule R10 counts `closed` and `downgraded` as closures, and `opened` and `upgraded` as openings.
    """

    place: Locality
    level: Level
    kind: Kind


def site_changes(problem: Problem, layout: Layout) -> list[SiteChange]:
    """Every site of today or of the layout. Nothing is said of localities that the layout leaves out."""
    hosts = {level: set(layout.sites(level)) for level in LEVELS}
    apart = problem.rules.hierarchy == "exclusive"
    changes = [
        SiteChange(place, level, kind)
        for place in problem.localities
        if place.id in layout.assignments
        for level, kind in _at(set(place.existing or ()), {key for key in LEVELS if place.id in hosts[key]}, apart)
    ]
    return sorted(changes, key=lambda change: (KINDS.index(change.kind), change.level, change.place.id))


def _at(today: set[Level], planned: set[Level], levels_apart: bool) -> Iterator[tuple[Level, Kind]]:
    if not levels_apart and (today, planned) == ({"extension"}, {"centre"}):
        yield "extension", "upgraded"
    elif not levels_apart and (today, planned) == ({"centre"}, {"extension"}):
        yield "centre", "downgraded"
    else:
        for level in LEVELS:
            if level in today:
                yield level, "kept" if level in planned or (not levels_apart and "centre" in planned) else "closed"
            elif level in planned:
                yield level, "opened"
