"""Pricing: the best district that a centre could have, at the present multipliers.

With u[i] the multiplier of "i is served" and p[i] the price of local care for i in this district, the reduced cost of
i is its trip to the centre, less u[i], plus the cheapest of

    directly:    the trip for local care to the centre, or a mobile unit
    as a guest:  p[i]
    as a host:   the extension's price + its own trip + the least sum of (trip - p[g]) over guests g, within R6

The district's value is the centre's price plus the least sum of reduced costs over users, within R6. So it is a
knapsack whose items are knapsacks. Whatever p is, no real district has a lower value, since there the payments for
local care cancel out.
"""

import numpy as np

from optimization.compiled import any_int, inlined_kernel, inner_kernel, kernel_step
from optimization.location.area import CENTRE, EXTENSION
from optimization.location.exact.districts import AS_GUEST, AS_HOST, DIRECTLY, NOBODY, OUTSIDE, Districts
from optimization.location.exact.knapsack import cheapest_cover
from optimization.location.exact.subproblem import breach_of
from optimization.travel import Matrix


@inner_kernel
def price_district(districts: Districts, slot: int, served: Matrix, care_prices: Matrix, enough: float) -> float:
    """A lower bound on the value of the centre's districts. If it is under `enough`, `offers` describes the best.

    No locality is worth more to an extension than u[i] less its trip to the centre. Capping p[i] there leaves out
    everyone who lives far away. It would let them fill a centre's minimum for nothing, so then it is not done.
    Nor is it for the centre's own locality, which is in the district at any price and so must pay in full.
    """
    minimum = districts.sites[CENTRE, districts.centres[slot]].minimum
    for capped in (True, False):
        _value_extensions(districts, slot, served, care_prices, capped)
        if _choose_roles(districts, slot, served) >= minimum:
            break
    return choose_users(districts, slot, any_int(NOBODY), enough)


@kernel_step
def _value_extensions(districts: Districts, slot: int, served: Matrix, care_prices: Matrix, capped: bool) -> None:
    """Without their load limits. Each guest credits the hosts that it can reach for less than its price."""
    offers = districts.offers
    starts, trips = districts.local_care.by_guest
    for host in range(len(offers)):
        offers[host].extension_value = districts.site_prices[EXTENSION, host] + districts.local_care.at_home[host]
        offers[host].guest_count = 0
        offers[host].people = districts.places[host].population
        offers[host].demand = districts.places[host].demand
        offers[host].limit_cost = 0.0
    for guest in range(len(offers)):
        price = -np.inf
        if districts.roles[slot, guest] & AS_GUEST:
            price = care_prices[guest]
            if capped and guest != districts.centres[slot]:
                price = min(price, served[guest] - districts.centre_costs[slot, guest])
            for index in range(starts[guest], starts[guest + 1]):
                trip = trips[index]
                if trip.cost >= price:
                    break
                _list_guest(districts, trip.other_end, guest, trip.cost)
                offers[trip.other_end].extension_value += trip.cost - price
        offers[guest].care_price = price


@inlined_kernel
def _list_guest(districts: Districts, host: int, guest: int, cost: float) -> None:
    offer = districts.offers[host]
    listed = districts.guests[districts.local_care.by_host.starts[host] + offer.guest_count]
    listed.cost = cost
    listed.other_end = guest
    offer.guest_count += 1
    offer.people += districts.places[guest].population
    offer.demand += districts.places[guest].demand


@kernel_step
def _choose_roles(districts: Districts, slot: int, served: Matrix) -> float:
    """Give each locality its cheapest role. Return how many people the centre would have if it had no limits."""
    people = 0.0
    for user in range(len(districts.offers)):
        offer = districts.offers[user]
        allowed = districts.roles[slot, user]
        # In this order, a capped price gives a guest a reduced cost of exactly 0.
        to_centre = districts.centre_costs[slot, user] - served[user]
        offer.role = OUTSIDE
        offer.reduced_cost = np.inf
        if allowed & DIRECTLY:
            _offer_role(offer, DIRECTLY, districts.direct_costs[slot, user] - served[user])
        if allowed & AS_GUEST:
            _offer_role(offer, AS_GUEST, to_centre + offer.care_price)
        if allowed & AS_HOST:
            advantage = offer.reduced_cost - (to_centre + offer.extension_value)
            if advantage > 0:
                offer.limit_cost, _ = _cost_of_extension_limits(districts, user, advantage)
                offer.extension_value += offer.limit_cost
                if offer.limit_cost < advantage:
                    _offer_role(offer, AS_HOST, to_centre + offer.extension_value)
        if offer.reduced_cost < 0 or user == districts.centres[slot]:
            people += districts.places[user].population
    return people


@inlined_kernel
def _offer_role(offer: np.record, role: int, reduced_cost: float) -> None:
    if reduced_cost < offer.reduced_cost:
        offer.role = role
        offer.reduced_cost = reduced_cost


@inner_kernel
def _cost_of_extension_limits(districts: Districts, host: int, enough: float) -> tuple[float, int]:
    """The least that it costs to add or shed guests, up to `enough`, and how many `items` say which."""
    offer = districts.offers[host]
    need, by_demand, adding = breach_of(districts.sites[EXTENSION, host], offer.people, offer.demand)
    if need <= 0:
        return 0.0, 0
    starts, trips = districts.local_care.by_host
    if adding:
        candidates = trips[starts[host] : starts[host + 1]]
    else:
        candidates = districts.guests[starts[host] : starts[host] + offer.guest_count]
    count = any_int(0)
    for trip in candidates:
        guest = trip.other_end
        reduced_cost = trip.cost - districts.offers[guest].care_price
        if abs(reduced_cost) < enough and (reduced_cost >= 0) == adding:
            _set_item(districts.knapsack.items[count], guest, reduced_cost, districts.places[guest], by_demand)
            count += 1
    return cheapest_cover(districts.knapsack, count, need, enough)


@inner_kernel
def choose_users(districts: Districts, slot: int, forced_user: int, enough: float) -> float:
    """A lower bound on the district's value with `forced_user` in it, given the roles. It marks who is `inside`."""
    offers = districts.offers
    host = districts.centres[slot]
    value = districts.site_prices[CENTRE, host]
    people = 0.0
    demand = 0.0
    for user in range(len(offers)):
        offer = offers[user]
        offer.inside = offer.reduced_cost < 0 or user in (host, forced_user)
        if offer.inside:
            value += offer.reduced_cost
            people += districts.places[user].population
            demand += districts.places[user].demand
    need, by_demand, adding = breach_of(districts.sites[CENTRE, host], people, demand)
    if need <= 0 or value >= enough:
        return value
    count = any_int(0)
    for user in range(len(offers)):
        offer = offers[user]
        if offer.inside != adding and user not in (host, forced_user) and abs(offer.reduced_cost) < enough - value:
            _set_item(districts.knapsack.items[count], user, offer.reduced_cost, districts.places[user], by_demand)
            count += 1
    cost, kept = cheapest_cover(districts.knapsack, count, need, enough - value)
    for item in districts.knapsack.items[:kept]:
        if item.taken:
            offers[item.label].inside = adding
    return enough if cost >= enough - value else value + cost


@inlined_kernel
def _set_item(item: np.record, label: int, reduced_cost: float, place: np.record, by_demand: bool) -> None:
    item.cost = abs(reduced_cost)
    item.weight = place.demand if by_demand else place.population
    item.label = label


@inner_kernel
def describe_district(districts: Districts, slot: int) -> float:
    """Work out the balances of the district last priced. Return the cost of its trips."""
    offers = districts.offers
    for offer in offers:
        offer.balance = offer.inside and offer.role == AS_GUEST
    cost = 0.0
    for user in range(len(offers)):
        offer = offers[user]
        if offer.inside and offer.role == DIRECTLY:
            cost += districts.direct_costs[slot, user]
        elif offer.inside:
            cost += districts.centre_costs[slot, user]
            if offer.role == AS_HOST:
                cost += _take_guests(districts, user)
    return cost


@kernel_step
def _take_guests(districts: Districts, host: int) -> float:
    """Take the extension's guests off their balances. Return the cost of the trips to it."""
    offers = districts.offers
    starts, trips = districts.local_care.by_host
    beyond = 2 * offers[host].limit_cost + 1  # dearer guests need not be weighed again
    _, kept = _cost_of_extension_limits(districts, host, beyond)
    cost = districts.local_care.at_home[host]
    for index in range(starts[host], starts[host + 1]):
        trip = trips[index]
        is_guest = trip.cost < offers[trip.other_end].care_price
        for item in districts.knapsack.items[:kept]:
            if item.taken and item.label == trip.other_end:
                is_guest = not is_guest
        if is_guest:
            offers[trip.other_end].balance -= 1
            cost += trip.cost
    return cost


@inner_kernel
def drop_roles(
    districts: Districts, slot: int, served: Matrix, care_prices: Matrix, most: float, probing: bool
) -> None:
    """Forbid the roles with which the district's value would be above `most`.

    With `probing`, the centre's knapsack is solved again for each locality that it left out.
    """
    offers = districts.offers
    beyond = most + abs(most) + 1  # knapsacks need not be exact past this
    value = price_district(districts, slot, served, care_prices, beyond)
    value_without_limits = choose_users(districts, slot, any_int(NOBODY), -np.inf)
    dearest_limit = 0.0
    for offer in offers:
        dearest_limit = max(dearest_limit, offer.limit_cost)
    for user in range(len(offers)):
        offer = offers[user]
        if offer.role == OUTSIDE:
            districts.roles[slot, user] = OUTSIDE
            continue
        with_user = value
        if user != districts.centres[slot]:
            with_user = max(value, value_without_limits + max(0.0, offer.reduced_cost))
            if probing and with_user <= most:
                with_user = max(with_user, choose_users(districts, slot, user, beyond))
        dearest = offer.reduced_cost + (most - with_user)  # the highest reduced cost that a role may have
        to_centre = districts.centre_costs[slot, user] - served[user]
        kept = OUTSIDE
        if districts.direct_costs[slot, user] - served[user] <= dearest:
            kept |= DIRECTLY
        if to_centre + offer.extension_value <= dearest:
            kept |= AS_HOST
        if districts.roles[slot, user] & AS_GUEST:
            as_guest = to_centre + offer.care_price + _cost_of_being_taken(districts, slot, user, dearest_limit)
            if as_guest <= dearest:
                kept |= AS_GUEST
        districts.roles[slot, user] &= kept


@kernel_step
def _cost_of_being_taken(districts: Districts, slot: int, guest: int, dearest_limit: float) -> float:
    """The least that taking this guest adds to the value of an extension. It may spare the cost of a load limit."""
    starts, trips = districts.local_care.by_guest
    least = np.inf
    for index in range(starts[guest], starts[guest + 1]):
        reduced_cost = trips[index].cost - districts.offers[guest].care_price
        if least == 0 or reduced_cost - dearest_limit >= least:
            break
        host = trips[index].other_end
        if districts.roles[slot, host] & AS_HOST:
            least = min(least, max(0.0, reduced_cost - districts.offers[host].limit_cost))
    return least
