"""The Lagrangian relaxation of "everyone is served once at each level", without coherence.

Each locality offers a fee for a centre and a fee for local care. Each possible site then picks, within its load
limits, the users who pay more than they cost, and the most profitable sites open, within the counts. Whatever the fees,
their sum less that profit is a lower bound on every plan. The volume algorithm looks for good fees.
"""

from typing import Any, NamedTuple

import numpy as np

from optimization.compiled import any_bool, any_int, inlined_kernel, inner_kernel, kernel
from optimization.location.area import CANDIDATE, CENTRE, EXTENSION, FEWEST, MOST, NEVER, OPEN, SITE
from optimization.location.exact.knapsack import cheapest_cover

# `local` is the cost of local care at a centre. `flipped` marks the pass in which a load limit reversed the choice.
LINK = np.dtype([("cost", "f8"), ("local", "f8"), ("user", "i4"), ("flipped", "i4")])
# `share` is how often the site has opened in recent passes.
HOST = np.dtype(
    [*SITE.descr, ("value", "f8"), ("share", "f8")]
    + [(name, "i8") for name in ("start", "near_end", "end", "exact", "chosen", "wanted", "topped_up")]
)
STEP = np.dtype([("size", "f8"), ("misses", "i8"), ("passes", "i8")])
MISSES_BEFORE_SHRINKING = 5
SHARE_MEMORY = 0.04
MOST_LINKS_PROBED = 500  # probing solves a knapsack for each link
NO_LINK, LEVY = -1, -1


class Dual(NamedTuple):
    places: Any  # `mobile` is infinite once that choice is ruled out
    hosts: Any  # by level; links[start:end] are the possible users, the host first
    links: Any
    counts: Any
    prices: Any
    change_room: Any
    fees: Any  # by level and locality, then one more column: a levy on each closure, and one on each opening
    fee_caps: Any  # while fees stay under these, no link past a site's `near_end` can pay its way
    chosen: Any  # by level and zone, how many sites the last pass opened
    items: Any  # room for a knapsack
    step: Any
    levels: int  # 1 when no extension is possible: the centre's cost then includes local care


@inlined_kernel
def net_cost(fees: np.ndarray, level: int, link: Any) -> float:
    net = link.cost - fees[level, link.user]
    return net + min(0.0, link.local - fees[EXTENSION, link.user]) if level == CENTRE else net


@inner_kernel
def _bring_near_links_forward(dual: Dual) -> None:
    """Renew the caps once a fee has passed its own. Most links of a large area can then be skipped."""
    size, fees, outgrown = len(dual.places), dual.fees, False
    for level in range(2):
        for place in range(size):
            outgrown |= fees[level, place] > dual.fee_caps[level, place]
    if not outgrown:
        return
    for level in range(2):
        headroom = 0.0
        for place in range(size):
            headroom += 0.3 * abs(fees[level, place]) / size
        for place in range(size):
            dual.fee_caps[level, place] = fees[level, place] + 0.3 * abs(fees[level, place]) + headroom
    for level in range(dual.levels):
        for site in dual.hosts[level]:
            site.near_end = min(site.start + 1, site.end)
            for index in range(site.start + 1, site.end):
                far = dual.links[index]
                if net_cost(dual.fee_caps, level, far) < 0:
                    near = dual.links[site.near_end]
                    far.cost, near.cost = near.cost, far.cost
                    far.local, near.local = near.local, far.local
                    far.user, near.user = near.user, far.user
                    site.near_end += 1


@inner_kernel
def _cover(dual: Dual, level: int, site: Any, forced: int, need: float, by_demand: bool, adding: bool) -> float:
    """The least that it costs to add, or to shed, `need` of load."""
    count = 0
    if adding:
        site.topped_up = dual.step[0].passes
    for index in range(site.start + 1, site.end if adding else site.near_end):
        link = dual.links[index]
        net = net_cost(dual.fees, level, link)
        if (net >= 0) == adding and index != forced:
            item, place = dual.items[count], dual.places[link.user]
            item.cost, item.weight, item.label = abs(net), place.demand if by_demand else place.population, index
            count += 1
    cost, kept = cheapest_cover(dual.items, count, need)
    for item in dual.items[:kept]:
        if item.taken:
            dual.links[item.label].flipped = dual.step[0].passes
    return cost


@inner_kernel
def site_value(dual: Dual, level: int, host: int, forced: int, with_limits: bool) -> tuple[float, bool]:
    """A lower bound on the net cost of a site that uses the link `forced`, and whether it allows for load limits."""
    site, own = dual.hosts[level, host], dual.links[dual.hosts[level, host].start]
    value = dual.prices[level] + own.cost - dual.fees[level, host]
    value += dual.fees[0, LEVY] * site.closures + dual.fees[1, LEVY] * site.openings
    if own.local < np.inf:
        value += own.local - dual.fees[EXTENSION, host]
    people, demand = dual.places[host].population, dual.places[host].demand
    for index in range(site.start + 1, site.near_end):
        link = dual.links[index]
        net = net_cost(dual.fees, level, link)
        if net < 0 or index == forced:
            value += net
            people += dual.places[link.user].population
            demand += dual.places[link.user].demand
    short, over, over_demand = site.minimum - people, people - site.most_people, demand - site.most_demand
    if short <= 0 and over <= 0 and over_demand <= 0:
        return value, True
    if not with_limits:
        return value, False
    # One limit at a time is still a lower bound. The one most broken, in proportion, is likely to give the best.
    by_demand = over_demand > 0 and over_demand * people >= max(short, over) * demand
    need = over_demand if by_demand else max(short, over)
    return value + _cover(dual, level, site, forced, need, by_demand, short > 0 and not by_demand), True


@kernel
def _choose(dual: Dual, level: int) -> float:
    """Open the cheapest sites that the counts allow: greedy is exact, as zones nest inside the total."""
    hosts, counts, chosen = dual.hosts[level], dual.counts[level], dual.chosen[level]
    values = np.empty(len(hosts))
    for host in range(len(hosts)):
        site = hosts[host]
        values[host], site.chosen = -np.inf if site.state == OPEN else site.value, 0
    order, total = np.argsort(values), 0.0
    chosen[:] = 0
    for needed_only in (True, False):
        for host in order:
            site, zone = hosts[host], dual.places[host].zone
            if needed_only:
                take = site.state == OPEN or chosen[zone] < counts[zone, FEWEST]
            else:
                room = chosen[zone] < counts[zone, MOST] and chosen[-1] < counts[-1, MOST]
                take = room and not site.chosen and (site.value < 0 or chosen[-1] < counts[-1, FEWEST])
            if take:
                site.chosen, total = 1, total + site.value
                chosen[zone] += 1
                chosen[-1] += 1
    for row in range(len(counts)):
        if not counts[row, FEWEST] <= chosen[row] <= counts[row, MOST]:
            return np.inf
    return total


@kernel
def evaluate(dual: Dual, thorough: bool) -> float:
    """The bound for the present fees. Unless `thorough`, only sites that would open have their limits worked out."""
    dual.step[0].passes += 1
    _bring_near_links_forward(dual)
    bound = -dual.fees[0, LEVY] * dual.change_room[0] - dual.fees[1, LEVY] * dual.change_room[1]
    for level in range(dual.levels):
        hosts = dual.hosts[level]
        for host in range(len(hosts)):
            site = hosts[host]
            site.value, site.exact = np.inf, 1
            if site.state != NEVER:
                limits = thorough or site.wanted > 0
                site.value, site.exact = site_value(dual, level, host, any_int(NO_LINK), limits)
            site.wanted -= 1
            bound += dual.fees[level, host]
            if level == EXTENSION:
                bound += min(0.0, dual.places[host].mobile - dual.fees[level, host])
        total, settled = 0.0, False
        while not settled:
            total, settled = _choose(dual, level), True
            for host in range(len(hosts)):
                site = hosts[host]
                if site.chosen:
                    site.wanted = 2
                    if not site.exact:
                        site.value, site.exact = site_value(dual, level, host, any_int(NO_LINK), any_bool(True))
                        settled = False
        bound += total
    return bound


@inner_kernel
def _unserved(dual: Dual, out: np.ndarray) -> None:
    """The subgradient: for each level and locality, 1 less the number of times that it is served."""
    for level in range(dual.levels):
        for place in range(len(dual.places)):
            out[level, place] = 0.0 if level == EXTENSION and dual.places[place].mobile < dual.fees[level, place] else 1
    out[0, LEVY], out[1, LEVY] = -dual.change_room[0], -dual.change_room[1]
    for level in range(dual.levels):
        for site in dual.hosts[level]:
            out[0, LEVY] += site.chosen * site.closures
            out[1, LEVY] += site.chosen * site.openings
            site.share += SHARE_MEMORY * (site.chosen - site.share)
            end = site.end if site.topped_up == dual.step[0].passes else site.near_end
            for index in range(site.start, end if site.chosen else site.start):
                link, own = dual.links[index], index == site.start
                if own or (net_cost(dual.fees, level, link) < 0) != (link.flipped == dual.step[0].passes):
                    out[level, link.user] -= 1
                    if link.local < (np.inf if own else dual.fees[EXTENSION, link.user]):
                        out[EXTENSION, link.user] -= 1
    for kind in range(2):
        if dual.fees[kind, LEVY] == 0:
            out[kind, LEVY] = max(0.0, out[kind, LEVY])


@kernel
def ascend(
    dual: Dual, drift: np.ndarray, scale: np.ndarray, aim: float, cutoff: float, passes: int, stop: np.ndarray
) -> float:
    """Raise the bound toward `aim`, until it passes `cutoff`. The best fees are left in place.

    `drift` is the running mean of subgradients, carried from call to call. `scale` is each locality's stride.
    """
    step, (levels, size) = dual.step[0], dual.fees.shape
    best_fees, unserved = dual.fees.copy(), np.zeros(dual.fees.shape)
    dual.fee_caps[0, 0] = -np.inf  # caps left by a long stride would be loose
    best = evaluate(dual, any_bool(False))
    _unserved(dual, unserved)
    for _ in range(passes):
        if best > cutoff or stop[0]:
            break
        along, old, new = 0.0, 0.0, 0.0
        for level in range(levels):
            for place in range(size):
                along += scale[place] * drift[level, place] * unserved[level, place]
                old += scale[place] * drift[level, place] ** 2
                new += scale[place] * unserved[level, place] ** 2
        if new == 0:  # everyone is served exactly once: no fees do better
            break
        blend = 1.0 if old == 0 else min(0.25, max(0.025, (old - along) / max(old + new - 2 * along, 1e-300)))
        length = (1 - blend) ** 2 * old + 2 * blend * (1 - blend) * along + blend**2 * new
        stride = step.size * max(aim - best, 1e-4 * abs(aim)) / max(length, 1e-9)
        for level in range(levels):
            for place in range(size):
                drift[level, place] += blend * (unserved[level, place] - drift[level, place])
                dual.fees[level, place] = best_fees[level, place] + stride * scale[place] * drift[level, place]
            dual.fees[level, LEVY] = max(0.0, dual.fees[level, LEVY])
        bound = evaluate(dual, any_bool(False))
        _unserved(dual, unserved)
        gain, along = bound - best, 0.0
        if gain > 0:
            best = bound
            for level in range(levels):
                for place in range(size):
                    best_fees[level, place] = dual.fees[level, place]
                    along += scale[place] * drift[level, place] * unserved[level, place]
        if gain > 1e-5 * (aim - best):
            step.size, step.misses = min(2.0, step.size * (1.3 if along >= 0 else 1.0)), 0
        else:
            step.misses += 1
            if step.misses % MISSES_BEFORE_SHRINKING == 0:
                step.size *= 0.67
    for level in range(levels):
        for place in range(size):
            dual.fees[level, place] = best_fees[level, place]
    return best


@inner_kernel
def _exchange(dual: Dual, level: int, host: int) -> float:
    """The least that other sites add to the bound when this one is forced the other way."""
    hosts, counts, chosen = dual.hosts[level], dual.counts[level], dual.chosen[level]
    closing, zone = hosts[host].chosen, dual.places[host].zone
    limit, other_limit = (FEWEST, MOST) if closing else (MOST, FEWEST)
    zone_free = chosen[zone] != counts[zone, limit]
    least = 0.0 if zone_free and chosen[-1] != counts[-1, limit] else np.inf
    for other in range(len(hosts)):
        site, other_zone = hosts[other], dual.places[other].zone
        fits = other_zone == zone or (zone_free and chosen[other_zone] != counts[other_zone, other_limit])
        if site.state == CANDIDATE and site.chosen != closing and fits:
            least = min(least, site.value if closing else -site.value)
    return least


@inner_kernel
def _drop_links(dual: Dual, level: int, host: int, most: float) -> None:
    """Forget the users with whom this site would cost more than `most`."""
    site = dual.hosts[level, host]
    optimistic, _ = site_value(dual, level, host, any_int(NO_LINK), any_bool(False))
    site.near_end = site.end
    limited = site.minimum > 0 or site.most_people < np.inf or site.most_demand < np.inf
    limited = limited and site.end - site.start <= MOST_LINKS_PROBED
    for index in range(site.end - 1, site.start, -1):
        link = dual.links[index]
        value = optimistic + max(0.0, net_cost(dual.fees, level, link))
        if value <= most and limited:
            value, _ = site_value(dual, level, host, index, any_bool(True))
        if value > most:
            site.end = site.near_end = site.end - 1
            dual.links[index] = dual.links[site.end]
        elif value + max(0.0, link.local - dual.fees[EXTENSION, link.user]) > most:
            link.local = np.inf


@kernel
def rule_out(dual: Dual, cutoff: float, stop: np.ndarray) -> None:
    """Remove the choices that would lift the bound above `cutoff`. Every plan that costs no more is kept."""
    room = cutoff - evaluate(dual, any_bool(True))
    size = len(dual.places)
    for level in range(dual.levels if room >= 0 else 0):
        hosts, exchanges = dual.hosts[level], np.empty(size)
        for host in range(size):
            exchanges[host] = _exchange(dual, level, host) if hosts[host].state == CANDIDATE else np.inf
        for host in range(size):
            site = hosts[host]
            if site.state == NEVER or stop[0]:
                continue
            most = room + site.value if site.chosen else room - exchanges[host]
            if site.value > most:
                site.state, site.end = NEVER, site.start
                continue
            if site.chosen and exchanges[host] - site.value > room:
                site.state = OPEN
            _drop_links(dual, level, host, most)
    for place in range(size if dual.levels == 2 and room >= 0 else 0):
        if dual.places[place].mobile - dual.fees[EXTENSION, place] > room:
            dual.places[place].mobile = np.inf
