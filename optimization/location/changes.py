"""Closures and openings against today's network (rule R10).

A site is closed when its locality is left with nothing of at least its level, and opened when there was nothing of at
least its level before. So an upgrade is one opening, and a centre that becomes an extension is one closure. Under
`exclusive` a centre is no substitute for an extension, and each level counts apart.
"""

from optimization.location.plan import Layout
from optimization.location.problem import Locality, Problem
from optimization.location.rules import LEVELS, Hierarchy, Level


def sites_kept(place: Locality, level: Level, hierarchy: Hierarchy) -> int:
    """How many of today's sites at `place` live on in a site of `level`."""
    today = place.existing or ()
    return (level in today) + (level == "centre" and "extension" in today and hierarchy != "exclusive")


def is_opening(place: Locality, level: Level, hierarchy: Hierarchy) -> bool:
    today = place.existing or ()
    return level not in today and not (level == "extension" and "centre" in today and hierarchy != "exclusive")


def count_changes(problem: Problem, layout: Layout) -> tuple[int, int]:
    """The closures and the openings that `layout` makes."""
    hierarchy = problem.rules.hierarchy
    sites = [(problem.localities[problem.position[host]], level) for level in LEVELS for host in layout.sites(level)]
    today = sum(len(place.existing or ()) for place in problem.localities)
    kept = sum(sites_kept(place, level, hierarchy) for place, level in sites)
    return today - kept, sum(is_opening(place, level, hierarchy) for place, level in sites)
