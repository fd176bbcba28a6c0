"""Splitting a node in two, where its mix of districts is furthest from a plan.

Closing one centre hardly moves the bound, since the next village takes its place. So the branches go from the large to
the small: the number of centres, their number in a neighbourhood, and then who uses which centre and which extensions
open. Where centres are alike, extensions come sooner. Whatever the shares are, the two children hold all the node's
plans between them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optimization.location.area import CANDIDATE, CENTRE, EXTENSION, Area, Flags, Indices
from optimization.location.exact.districts import AS_GUEST, AS_HOST, DIRECTLY, OUTSIDE
from optimization.location.exact.node import Node, Shares
from optimization.location.exact.site_rows import SiteRow
from optimization.travel import Matrix

NOISE = 0.02  # the master is solved roughly, so a share this near a whole number counts as whole
LEAST_FRACTION = 0.08  # of a number of sites: less would leave one child nearly as it was
LEAST_DOUBT = 1e-3  # so that any open choice can be branched on
EXTENSION_WEIGHT = 0.3  # against doubt about an average locality's centre: a neighbour can often take its place


def branch(area: Area, node: Node, shares: Shares) -> list[Node]:
    """The children, or none if every site and every locality's centre is decided."""
    return (
        _on_number_of_centres(node, shares)
        or _on_extension_if_centres_are_alike(area, node, shares)
        or _on_neighbourhood(area, node, shares)
        or _on_choice(area, node, shares)
    )


def fraction(shares: Matrix) -> Matrix:
    """How far each is from a whole number."""
    return np.abs(shares - np.rint(shares))


def _on_number_of_centres(node: Node, shares: Shares) -> list[Node]:
    """Even a whole number is pinned down, as the bound converges sooner when it is known."""
    count, *other_rows = node.rows
    if count.lowest == count.highest:
        return []
    at_most = math.ceil(shares.centres.sum() - NOISE) - 1
    at_most = min(max(at_most, count.lowest), count.highest - 1)
    halves = (count._replace(lowest=at_most + 1), count._replace(highest=at_most))
    return [replace(node, rows=(half, *other_rows)) for half in halves]


def _on_extension_if_centres_are_alike(area: Area, node: Node, shares: Shares) -> list[Node]:
    """Any centre can then take the place of any other, so only the extensions move the bound."""
    if not area.centres_are_alike:
        return []
    fractions = (node.states[EXTENSION] == CANDIDATE) * fraction(shares.extensions)
    if fractions.max() <= LEAST_FRACTION:
        return []
    return _split_extension(node, int(fractions.argmax()))


def _on_neighbourhood(area: Area, node: Node, shares: Shares) -> list[Node]:
    """Choose a group of the mix's centres whose sum is far from whole, and which lies far from the others.

    The bound then rises by about what it costs to move that fraction of a centre that far.
    """
    used = np.flatnonzero(shares.centres > NOISE)
    if len(used) < 2:
        return []
    distances = _distances(area, node.centres, node.centres[used])
    nearest_used = distances.argmin(axis=1)  # every other centre belongs with its nearest
    nearest_used[used] = np.arange(len(used))
    best_score = -1.0
    best_group = None
    for group, separation in _clusters(distances[used]):
        slots = group[nearest_used]
        total = shares.centres[slots].sum()
        off = float(fraction(total))
        if off > LEAST_FRACTION and off * separation > best_score and _can_split(node, slots, math.floor(total)):
            best_score = off * separation
            best_group = slots
    if best_group is None:
        return []
    return _split_count(node, best_group, math.floor(shares.centres[best_group].sum()))


def _distances(area: Area, hosts: Indices, others: Indices) -> Matrix:
    """The minutes there and back. With no road, more than any trip."""
    minutes = area.minutes[np.ix_(hosts, others)] + area.minutes[np.ix_(others, hosts)].T
    has_road = minutes < np.inf
    return np.where(has_road, minutes, 2 * minutes.max(where=has_road, initial=1))


def _clusters(distances: Matrix) -> Iterator[tuple[Flags, float]]:
    """Each group of average-linkage clustering but the whole, with its distance to the nearest point outside it."""
    groups = np.eye(len(distances), dtype=bool)
    linkage = np.where(groups, np.inf, distances)
    for _ in range(len(distances) - 1):
        first, second = divmod(int(linkage.argmin()), len(linkage))
        for group in (groups[first].copy(), groups[second].copy()):
            yield group, distances[group][:, ~group].min()
        sizes = groups[[first, second]].sum(axis=1)
        linkage[first] = linkage[:, first] = sizes @ linkage[[first, second]] / sizes.sum()
        linkage[second] = linkage[:, second] = np.inf
        groups[first] |= groups[second]


def _can_split(node: Node, slots: Flags, at_most: int) -> bool:
    """Whether both children would be narrower. A rough mix can break a row, and that must not be added for ever."""
    must_open = np.count_nonzero(node.states[CENTRE, node.centres[slots]] != CANDIDATE)
    if not must_open <= at_most < slots.sum():
        return False
    for row in node.rows:
        has_these_centres = (row.coefficients[CENTRE, node.centres] == slots).all()
        counts_the_same = has_these_centres and not row.coefficients[EXTENSION].any()
        if counts_the_same and not row.lowest <= at_most < row.highest:
            return False
    return True


def _split_count(node: Node, slots: Flags, at_most: int) -> list[Node]:
    if slots.sum() == 1:
        slot = int(slots.argmax())
        return _split_link(node, slot, node.centres[slot])
    hosts = np.zeros(node.roles.shape[1], bool)
    hosts[node.centres[slots]] = True
    more = replace(node, rows=(*node.rows, SiteRow.counting(CENTRE, hosts, at_most + 1, int(slots.sum()))))
    if at_most == 0:
        return [more, node.with_roles(np.where(slots[:, None], OUTSIDE, node.roles))]
    return [more, replace(node, rows=(*node.rows, SiteRow.counting(CENTRE, hosts, 0, at_most)))]


def _on_choice(area: Area, node: Node, shares: Shares) -> list[Node]:
    """A locality's centre, the more people the sooner, or else an extension."""
    people = area.places["population"] + 1
    allowed = node.roles != OUTSIDE
    is_open_choice = allowed & (allowed.sum(axis=0) > 1)
    link_doubt = is_open_choice * _doubt(shares.links, people / people.mean())
    extension_doubt = (node.states[EXTENSION] == CANDIDATE) * _doubt(shares.extensions, EXTENSION_WEIGHT)
    if extension_doubt.max() > link_doubt.max():
        return _split_extension(node, int(extension_doubt.argmax()))
    if link_doubt.any():
        return _split_link(node, *divmod(int(link_doubt.argmax()), area.size))
    return []


def _doubt(shares: Matrix, weight: Matrix | float) -> Matrix:
    """Among whole shares, a choice that the mix makes comes first: forbidding it moves the bound."""
    fractions = fraction(shares)
    return weight * np.where(fractions > NOISE, fractions, LEAST_DOUBT * (shares + LEAST_DOUBT))


def _split_link(node: Node, slot: int, user: int) -> list[Node]:
    """The locality uses this centre, or another."""
    without = node.roles.copy()
    without[slot, user] = OUTSIDE
    return [with_link(node, node.centres[slot], user), node.with_roles(without)]


def with_link(node: Node, centre: int, user: int) -> Node:
    """The node's plans in which this locality uses this centre."""
    roles = node.roles.copy()
    roles[node.centres != centre, user] = OUTSIDE
    return node.with_roles(roles)


def _split_extension(node: Node, host: int) -> list[Node]:
    children = []
    for allowed in (AS_HOST, DIRECTLY | AS_GUEST):
        roles = node.roles.copy()
        roles[:, host] &= allowed
        children.append(node.with_roles(roles))
    return children
