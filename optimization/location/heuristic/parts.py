"""Cutting a large area's solution into groups of neighbouring districts that can be improved side by side."""

from typing import NamedTuple

import numpy as np

from optimization.location.area import CENTRE, FEWEST, MOST, NO_SITE, Area, Indices, Solution

SMALLEST_PART, LARGEST_PART = 50, 130
FEWEST_DISTRICTS = 3
# Areas between these two sizes are searched in parts and whole, by turns.
SIZE_FOR_PARTS, LARGEST_SEARCHED_WHOLE = 160, 450


class Part(NamedTuple):
    members: Indices
    counts: Indices
    most_changes: Indices


def cut_into_parts(area: Area, solution: Solution, random: np.random.Generator) -> list[Part]:
    """The slack in the area's counts is shared out, so the parts cannot overdraw it."""
    groups = _group_districts(area, solution, random)
    members = [np.isin(solution[CENTRE], group) for group in groups]
    now = np.array([area.count_by_zone(area.opened(solution) & inside) for inside in members])
    sizes = np.array([area.count_by_zone(np.array([inside, inside])) for inside in members])
    shares = np.moveaxis(sizes / sizes.sum(axis=0), 0, -1)

    def share_out(slack: Indices) -> Indices:
        return np.moveaxis(random.multinomial(np.maximum(slack, 0), shares), -1, 0)

    fewest = np.maximum(0, now - share_out(now.sum(axis=0) - area.counts[..., FEWEST]))
    most = now + share_out(area.counts[..., MOST] - now.sum(axis=0))
    rows = list(map(np.flatnonzero, members))
    changes = np.array([area.changes(area.opened(solution), inside) for inside in rows])
    changes += random.multinomial(area.most_changes - changes.sum(axis=0), shares[CENTRE, -1]).T
    return list(map(Part, rows, np.stack([fewest, most], axis=-1), changes))


def _group_districts(area: Area, solution: Solution, random: np.random.Generator) -> list[Indices]:
    sizes = np.bincount(solution[CENTRE], minlength=area.size)
    left = random.permutation(np.flatnonzero(sizes))
    # Districts that break a rule choose their neighbours first.
    left = left[np.argsort(~np.isin(left, solution[CENTRE, area.breaches(solution)]), kind="stable")]
    groups = []
    while len(left):
        nearest = np.argsort(area.minutes[left[0], left], kind="stable")
        enough = np.searchsorted(np.cumsum(sizes[left[nearest]]), random.integers(SMALLEST_PART, LARGEST_PART)) + 1
        taken = nearest[: max(FEWEST_DISTRICTS, enough)]
        groups.append(left[taken])
        left = np.delete(left, taken)
    return groups


def within_part(solution: Solution, members: Indices) -> Solution:
    sites = solution[:, members]
    return np.ascontiguousarray(np.where(sites == NO_SITE, NO_SITE, np.searchsorted(members, sites)))


def within_whole(solution: Solution, members: Indices) -> Solution:
    return np.where(solution == NO_SITE, NO_SITE, members[solution])
