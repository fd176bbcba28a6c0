"""The integer program, over the choices that the relaxation has not ruled out.

There is one binary variable for each path (locality i, extension j or none, centre k). A site is open when its host
takes a path through it. Writing whole paths makes coherence (R4) hold by construction, and gives a far tighter linear
relaxation than the article's pairs of assignments linked by an inequality.
"""

from typing import NamedTuple

import numpy as np

from optimization.location.area import (
    CENTRE,
    CHANGES,
    DIRECT,
    EXTENSION,
    FEWEST,
    MOST,
    NO_SITE,
    OPEN,
    Area,
    Indices,
    Solution,
    is_whole,
)
from optimization.location.exact.program import Program, Rows

_FUZZ = 1e-6


class Choices(NamedTuple):
    """What a plan may still use. The first three are by locality and host."""

    centre: np.ndarray
    extension: np.ndarray
    direct: np.ndarray  # the centre with no extension
    states: Indices


class Paths(NamedTuple):
    user: Indices
    via: Indices
    centre: Indices

    def site(self, level: int) -> Indices:
        return self.centre if level == CENTRE else self.via

    def solution(self, values: np.ndarray, size: int) -> Solution:
        taken, solution = values[: len(self.user)] > 0.5, np.full((2, size), NO_SITE)
        solution[:, self.user[taken]] = self.centre[taken], self.via[taken]
        return solution


def count_paths(choices: Choices) -> int:
    """At most how many variables the program would have."""
    users, hosts = np.nonzero(choices.extension)
    centres = choices.centre.sum(axis=1)
    return int(choices.direct.sum() + np.minimum(centres[users], centres[hosts]).sum())


def list_paths(area: Area, choices: Choices) -> Paths:
    users, hosts = np.nonzero(choices.extension & choices.extension.diagonal())
    pair, centres = np.nonzero(choices.centre[users] & choices.centre[hosts])
    user, via = users[pair], hosts[pair]
    keep = (centres != user) & (centres != via) | (area.hierarchy == "exclusive")
    direct_users, direct_centres = np.nonzero(choices.direct)
    return Paths(
        np.concatenate([direct_users, user[keep]]),
        np.concatenate([np.full(len(direct_users), NO_SITE), via[keep]]),
        np.concatenate([direct_centres, centres[keep]]),
    )


def formulate(area: Area, paths: Paths, states: Indices) -> Program:
    """The variables are the paths, then whether each locality hosts a centre, then whether it hosts an extension."""
    user, via, centre = paths
    size, count = area.size, len(user)
    by_extension = area.cost[EXTENSION, user, via] + area.cost[CENTRE, user, centre]
    costs = np.where(via == NO_SITE, area.cost[DIRECT, user, centre], by_extension)
    rows, every_path = Rows(), np.arange(count)
    site_variables = count + np.arange(2 * size).reshape(2, size)
    rows.add(size, [(user, every_path, 1)], 1, 1)  # R1
    for level in (CENTRE, EXTENSION):
        own = np.flatnonzero(paths.site(level) == user)  # R3
        rows.add(size, [(user[own], own, 1), (np.arange(size), site_variables[level], -1)], 0, 0)
    guests = np.flatnonzero(centre != user)
    _add_sites(rows, area, CENTRE, np.arange(size), site_variables[CENTRE], centre[guests], guests, user[guests])
    # Each pair of an extension and its centre is a site of its own, whose variable is its host's path.
    own, guests = np.flatnonzero(via == user), np.flatnonzero((via != user) & (via != NO_SITE))
    pair = np.searchsorted(via[own] * size + centre[own], via[guests] * size + centre[guests])
    _add_sites(rows, area, EXTENSION, via[own], own, pair, guests, user[guests])
    _add_counts(rows, area, site_variables)
    lowest = np.concatenate([np.zeros(count), (states == OPEN).ravel()])
    return rows.program(np.concatenate([costs, np.repeat(area.prices, size)]), lowest)


def formulate_feasibility(area: Area, choices: Choices) -> Program:
    """A far smaller program with no costs and no coherence. If it has no solution, the area has no plan."""
    size, rows, everyone = area.size, Rows(), np.arange(area.size)
    allowed = np.array([choices.centre, choices.extension, choices.direct])
    # Every site has a variable, its host's own, even if ruled out.
    listed = allowed | np.eye(size, dtype=bool)
    variable = np.cumsum(listed).reshape(listed.shape) - 1
    own, (layer, user, host) = variable[:, everyone, everyone], np.nonzero(listed)
    number, local = np.arange(len(layer)), layer != CENTRE
    rows.add(2 * size, [(user + size * local, number, 1)], 1, 1)  # R1
    rows.add(1, [(0 * (barred := variable[listed & ~allowed]), barred, 1)], 0, 0)
    direct = np.flatnonzero((layer == DIRECT) & choices.centre[user, host])
    pair = np.arange(len(direct))
    rows.add(len(pair), [(pair, direct, 1), (pair, variable[CENTRE, user[direct], host[direct]], -1)], -np.inf, 0)
    if area.hierarchy != "exclusive":  # R3
        rows.add(size, [(everyone, own[CENTRE], 1), (everyone, own[DIRECT], -1)], 0, 0)
    for level in (CENTRE, EXTENSION):
        guests = np.flatnonzero((layer == level) & (user != host))
        _add_sites(rows, area, level, everyone, own[level], host[guests], guests, user[guests])
    _add_counts(rows, area, own[:DIRECT])
    return rows.program(np.zeros(len(layer)), np.isin(number, own[:DIRECT][choices.states == OPEN]))


def _add_counts(rows: Rows, area: Area, sites: Indices) -> None:
    """R7, with one row a zone and one for the total, and R10."""
    for counts, variables in zip(area.counts, sites, strict=True):
        terms = [(area.places["zone"], variables, 1), (np.full(area.size, len(area.zones)), variables, 1)]
        rows.add(len(counts), terms, counts[:, FEWEST], counts[:, MOST])
    for kind, room in zip(CHANGES, area.change_room, strict=True):
        rows.add(1, [(np.zeros(sites.size, int), sites.ravel(), area.sites[kind].ravel())], -np.inf, room)
    _add_unit_cuts(rows, area, sites[CENTRE])


def _add_sites(
    rows: Rows, area: Area, level: int, hosts: Indices, opened: Indices, site: Indices, guests: Indices, users: Indices
) -> None:
    """R1 and R6 for sites with these `hosts` and `opened` variables. Path `guests[n]` takes `users[n]` to `site[n]`."""
    pairs, pair = np.unique(site * area.size + users, return_inverse=True)
    rows.add(len(pairs), [(pair, guests, 1), (np.arange(len(pairs)), opened[pairs // area.size], -1)], -np.inf, 0)
    limits, every_site = area.sites[level][hosts], np.arange(len(hosts))
    # Loads become whole numbers, always rounded in the plan's favour so that no valid plan is lost.
    people, scale = _scaled(area.places["population"])
    need = np.ceil(limits["minimum"] * scale - people[hosts] - area.size * _FUZZ)
    counted = np.minimum(np.ceil(people[users] - _FUZZ), need[site])  # nobody counts for more than what is missing
    rows.add(len(hosts), [(site, guests, counted), (every_site, opened, -need)], 0, np.inf, need > 0)
    for measure, limit in (("population", "most_people"), ("demand", "most_demand")):
        load, scale = _scaled(area.places[measure])
        room, load = np.floor(limits[limit] * scale - load[hosts] + area.size * _FUZZ), np.floor(load + _FUZZ)
        binding = room < np.bincount(pairs // area.size, load[pairs % area.size], len(hosts))
        rows.add(len(hosts), [(site, guests, load[users]), (every_site, opened, -room)], -np.inf, 0, binding)


def _scaled(loads: np.ndarray) -> tuple[np.ndarray, float]:
    """Multiply by the least power of ten that makes whole numbers, or else as much as is safe."""
    scale = 1.0
    while not is_whole(loads * scale) and loads.max() * scale < 1e8 and scale < 1e12:
        scale *= 10
    return loads * scale, scale


def _add_unit_cuts(rows: Rows, area: Area, centres: Indices) -> None:
    """Centres come in whole units, so the units that everyone needs can be rounded up."""
    for measure, limit in (("population", "most_people"), ("demand", "most_demand")):
        capacity = area.sites[limit][CENTRE]
        if np.isfinite(unit := capacity.min()):
            needed = min(np.ceil(area.places[measure].sum() / unit - 1e-9), 1e9)
            units = np.minimum(np.ceil(capacity / unit), needed)
            rows.add(1, [(np.zeros(area.size, int), centres, units)], needed, np.inf)
