"""From a node's mix of districts to a solution like it, where a search can start. No proof rests on this."""

import numpy as np

from optimization.location.area import CENTRE, EXTENSION, NO_SITE, OPEN, Area, Solution
from optimization.location.exact.branching import NOISE, with_link
from optimization.location.exact.district_bound import DistrictBound
from optimization.location.exact.node import Node, Shares

LIKELY = 0.5
MOST_DIVING_WORK = 2e9  # counted as in `study.py`: the round waits for a dive, which is slow in a large area
NEARLY_SURE = 0.9  # centres with such a share are opened together, which saves a bound for each


def start_in(bound: DistrictBound, node: Node, cutoff: float) -> Solution | None:
    """A dive: decide the node's centres, and round its mix. None if that leaves no plan within the cutoff."""
    decided = _with_centres_decided(bound, node, cutoff)
    return None if decided is None else rounded(bound.area, decided, decided.shares())


def _with_centres_decided(bound: DistrictBound, node: Node, cutoff: float) -> Node | None:
    """Open the likeliest centres and let the mix adapt, until it has no others or the work is spent."""
    work_left = MOST_DIVING_WORK
    while True:
        node, work = bound.raised(node, cutoff)
        work_left -= work
        if node.bound > cutoff:
            return None
        is_undecided = node.states[CENTRE, node.centres] != OPEN
        shares = node.shares().centres * is_undecided
        if shares.max() <= NOISE or work_left <= 0:
            return node
        for centre in node.centres[shares >= min(NEARLY_SURE, shares.max())]:
            node = with_link(node, centre, centre)


def rounded(area: Area, node: Node, shares: Shares) -> Solution | None:
    """The likely sites, with everyone in the likeliest district. It may break a limit. None with no likely centre."""
    slots = np.flatnonzero(shares.centres > LIKELY)
    if not len(slots):
        return None
    everyone = np.arange(area.size)
    centres = node.centres[slots]
    centre = centres[shares.links[slots].argmax(axis=0)]
    centre[centres] = centres
    may_use_extension = (centre != everyone) | (area.hierarchy == "exclusive")
    is_host = (shares.extensions > LIKELY) & may_use_extension
    costs = np.where(is_host & (centre[:, None] == centre), area.cost[EXTENSION], np.inf)
    via = np.where(is_host, everyone, costs.argmin(axis=1))
    without = area.path_costs(everyone, np.full(area.size, NO_SITE), centre)
    gains = costs.min(axis=1) + area.cost[CENTRE, everyone, centre] < without
    return np.array([centre, np.where(is_host | (gains & may_use_extension), via, NO_SITE)])
