"""Cutting a large area's solution into groups of neighbouring districts that can be improved side by side."""

from typing import NamedTuple

import numpy as np

from optimization.location.area import CENTRE, FEWEST, MOST, NO_SITE, WHOLE_AREA, Area, Indices, Solution
from optimization.travel import Matrix

# A part's size is drawn from a range, so that its borders fall elsewhere each round.
LARGE_PARTS = range(50, 130)
SMALL_PARTS = range(15, 50)  # a short search finds the best plan of these, which mends the last details
FEWEST_DISTRICTS = 3  # fewer would leave the centres little to trade
# Areas between these two sizes are searched in parts and whole, by turns.
SIZE_FOR_PARTS = 160  # a smaller area would hardly make two parts
LARGEST_SEARCHED_WHOLE = 450  # every step of the search scans the whole area


class Part(NamedTuple):
    """The arguments of `Area.part`."""

    members: Indices
    counts: Indices
    most_changes: Indices


def cut_into_parts(
    area: Area, solution: Solution, random: np.random.Generator, part_sizes: range = LARGE_PARTS
) -> list[Part]:
    """The slack in the area's counts is shared out, so the parts cannot overdraw it."""
    insides = [np.isin(solution[CENTRE], centres) for centres in _group_districts(area, solution, random, part_sizes)]
    members = [np.flatnonzero(inside) for inside in insides]
    opened = area.opened(solution)
    # These are by part, and then laid out like the area's counts.
    site_counts = np.array([area.count_by_zone(opened & inside) for inside in insides])
    sizes = np.array([area.count_by_zone(np.broadcast_to(inside, opened.shape)) for inside in insides])
    shares = sizes / sizes.sum(axis=0)

    may_close = _share_out(site_counts.sum(axis=0) - area.counts[..., FEWEST], shares, random)
    may_open = _share_out(area.counts[..., MOST] - site_counts.sum(axis=0), shares, random)
    counts = np.stack([np.maximum(0, site_counts - may_close), site_counts + may_open], axis=-1)

    changes = np.array([area.changes(opened, localities) for localities in members])
    spare_changes = area.most_changes - changes.sum(axis=0)
    most_changes = changes + random.multinomial(spare_changes, shares[:, CENTRE, WHOLE_AREA]).T
    return [Part(*fields) for fields in zip(members, counts, most_changes, strict=True)]


def _share_out(slack: Indices, shares: Matrix, random: np.random.Generator) -> Indices:
    """Deal each unit of `slack` to a random part. `shares` and the result have the parts on their first axis."""
    dealt = random.multinomial(np.maximum(slack, 0), np.moveaxis(shares, 0, -1))
    return np.moveaxis(dealt, -1, 0)


def _group_districts(area: Area, solution: Solution, random: np.random.Generator, sizes: range) -> list[Indices]:
    """The centres of each part: one that is still waiting, and as many of the nearest others as it takes."""
    district_sizes = np.bincount(solution[CENTRE], minlength=area.size)
    waiting = random.permutation(np.flatnonzero(district_sizes))
    # Districts that break a rule choose their neighbours first.
    is_broken = np.isin(waiting, solution[CENTRE, area.breaches(solution)])
    waiting = waiting[np.argsort(~is_broken, kind="stable")]
    groups = []
    while len(waiting):
        nearest = np.argsort(area.minutes[waiting[0], waiting], kind="stable")
        wanted_size = random.integers(sizes.start, sizes.stop)
        enough = np.searchsorted(np.cumsum(district_sizes[waiting[nearest]]), wanted_size) + 1
        taken = nearest[: max(FEWEST_DISTRICTS, enough)]
        groups.append(waiting[taken])
        waiting = np.delete(waiting, taken)
    return groups


def within_part(solution: Solution, members: Indices) -> Solution:
    """The sites of `members`, numbered as in their part."""
    sites = solution[:, members]
    return np.ascontiguousarray(np.where(sites == NO_SITE, NO_SITE, np.searchsorted(members, sites)))


def within_whole(solution: Solution, members: Indices) -> Solution:
    """A part's solution, with its sites numbered as in the whole area."""
    return np.where(solution == NO_SITE, NO_SITE, members[solution])
