"""Random changes that knock a solution out of a local optimum."""

import numpy as np

from optimization.compiled import any_bool, any_int, inlined_kernel, inner_kernel
from optimization.location.area import CENTRE, EXTENSION, NO_SITE
from optimization.location.heuristic.assignments import send_to_best
from optimization.location.heuristic.sites import close_site, may_close, may_open, open_site, relocate_site
from optimization.location.heuristic.state import CHANGED, CLOSURES, OPENINGS, State, open_count

# Besides the number of a zone, a pick may be among these.
ANY_SITE, TODAYS_SITES, NEW_SITES = -1, -2, -3


@inlined_kernel
def _chance(probability: float) -> bool:
    return np.random.random() < probability


@inlined_kernel
def _is_among(state: State, level: int, host: int, among: int) -> bool:
    site = state.sites[level, host]
    if among == TODAYS_SITES:
        return site.closures < 0 and site.openings == 0
    if among == NEW_SITES:
        return site.openings > 0
    return among == ANY_SITE or state.places[host].zone == among


@inner_kernel
def _pick(state: State, level: int, to_open: bool, anchor: int, among: int, keenness: float) -> int:
    """A site that could open or close. Going outward from `anchor`, each is taken with probability `keenness`."""
    chosen, seen = NO_SITE, 0
    for host in state.near[anchor]:
        possible = may_open(state, level, host) if to_open else may_close(state, level, host)
        if possible and _is_among(state, level, host, among) and state.sites[level, host].pinned != state.tally[0].kick:
            seen += 1
            if _chance(keenness):
                return host
            if _chance(1 / seen):
                chosen = host
    return chosen


@inlined_kernel
def _with_other_level(state: State) -> bool:
    """Under `exclusive` a centre needs an extension in its district, and the two often do best at one place."""
    return state.tally[0].exclusive and _chance(0.5)


@inner_kernel
def _flip(state: State, level: int, to_open: bool, anchor: int, among: int, keenness: float) -> None:
    host = _pick(state, level, to_open, anchor, among, keenness)
    if host == NO_SITE:
        return
    state.sites[level, host].pinned = state.tally[0].kick
    for turn in range(2 if _with_other_level(state) else 1):
        if to_open and may_open(state, level ^ turn, host):
            open_site(state, level ^ turn, host)
        elif not to_open and may_close(state, level ^ turn, host):
            close_site(state, level ^ turn, host)


@inlined_kernel
def _around(state: State, anchor: int) -> int:
    return anchor if _chance(0.6) else np.random.randint(len(state.places))


@inner_kernel
def _mend_counts(state: State, anchor: int, centre_share: float) -> None:
    for row, among in ((OPENINGS, NEW_SITES), (CLOSURES, TODAYS_SITES)):
        count = state.counts[CHANGED, row]
        for _ in range(min(6, 2 * (count.now - count.most))):
            if count.now > count.most:
                level = CENTRE if _chance(centre_share) else EXTENSION
                _flip(state, level, row == CLOSURES, _around(state, anchor), among, 0.4)
    for level in range(2):
        rows = len(state.counts[level])
        for row in range(rows):
            count = state.counts[level, row]
            for _ in range(min(3, max(count.fewest - count.now, count.now - count.most))):
                _flip(
                    state,
                    level,
                    count.now < count.fewest,
                    _around(state, anchor),
                    row if row < rows - 1 else ANY_SITE,
                    0.4,
                )


@inner_kernel
def _relocate(state: State, level: int, anchor: int) -> None:
    anywhere = any_int(ANY_SITE)
    host = _pick(state, level, any_bool(False), anchor, anywhere, 0.8)
    new_host = NO_SITE if host == NO_SITE else _pick(state, level, any_bool(True), host, anywhere, 0.25)
    if new_host == NO_SITE:
        return
    replaces_extension = level == CENTRE and state.places[new_host].via == new_host
    relocate_site(state, level, host, new_host)
    if may_close(state, 1 - level, host) and may_open(state, 1 - level, new_host) and _with_other_level(state):
        relocate_site(state, 1 - level, host, new_host)
    state.sites[level, new_host].pinned = state.tally[0].kick
    if replaces_extension and may_open(state, EXTENSION, host) and _chance(0.5):
        open_site(state, any_int(EXTENSION), host)


@inner_kernel
def kick(state: State, centre_share: float) -> None:
    """Change a few things around one locality. `centre_share` is how often a change of site is to a centre."""
    state.tally[0].kick += 1
    anchor = np.random.randint(len(state.places))
    while True:
        level, draw = (CENTRE if _chance(centre_share) else EXTENSION), np.random.random()
        if draw < 0.2:
            for place in state.near[anchor, : np.random.randint(2, 10)]:
                if _chance(0.6):
                    send_to_best(state, any_int(place), np.inf)
        elif draw < 0.55 or (draw >= 0.8 and level == CENTRE and open_count(state, CENTRE) == 1):
            _relocate(state, level, anchor)
        else:
            _flip(state, level, draw < 0.8, anchor, any_int(ANY_SITE), 0.7)
        _mend_counts(state, anchor, centre_share)
        if _chance(0.65):
            return
