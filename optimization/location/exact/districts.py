"""The data of the district bound, which `column_generation.py` describes, laid out for the kernels.

A district is a centre with all its users. Each has a role in it, which says how it gets its local care. Arrays "by
slot" have a row for each centre that may still open.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimization.location.area import CENTRE, DIRECT, EXTENSION, Area, Flags, Indices, Records
from optimization.location.exact.knapsack import Knapsack, new_knapsack
from optimization.travel import Matrix

# Roles are bits, so that a set of them is one number.
OUTSIDE = 0
DIRECTLY = 1  # from the centre or a mobile unit
AS_GUEST = 2  # from another locality's extension
AS_HOST = 4  # from an extension of its own
EVERY_ROLE = DIRECTLY | AS_GUEST | AS_HOST
Roles = NDArray[np.uint8]

# A trip for local care, listed under one of its ends. An unsigned index is quicker in a kernel.
TRIP = np.dtype([("cost", "f8"), ("other_end", "u8")])
# What pricing works out about a locality, for the district in hand.
OFFER = np.dtype(
    [
        ("care_price", "f8"),  # what it pays as a guest, and what an extension earns by taking it
        ("extension_value", "f8"),  # of an extension here: its price and its guests' reduced costs
        ("guest_count", "i8"),  # of that extension, if it had no limits, like the next two
        ("people", "f8"),
        ("demand", "f8"),
        ("limit_cost", "f8"),  # how much of that value is due to the extension's load limits
        ("reduced_cost", "f8"),  # in its best role
        ("role", "i4"),
        ("inside", "i4"),
        ("balance", "i8"),  # 1 if it is a guest, less the number of extensions that take it
    ]
)
NOBODY = -1


class Trips(NamedTuple):
    """Those of locality i are trips[starts[i]:starts[i + 1]], the cheapest first."""

    starts: Indices
    trips: Records  # of TRIP

    @classmethod
    def listed(cls, under: Indices, other_ends: Indices, costs: Matrix, size: int) -> "Trips":
        order = np.lexsort((costs, under))
        trips = np.empty(len(order), TRIP)
        trips["cost"] = costs[order]
        trips["other_end"] = other_ends[order]
        return cls(np.searchsorted(under[order], np.arange(size + 1)), trips)


class LocalCare(NamedTuple):
    """The trips that guests may make to extensions."""

    by_guest: Trips
    by_host: Trips
    at_home: Matrix  # by host, the cost of its own trip

    @classmethod
    def of(cls, area: Area, allowed: Flags) -> "LocalCare":
        """`allowed` is by locality and host."""
        guests, hosts = np.nonzero(allowed & ~np.eye(area.size, dtype=bool))
        costs = area.cost[EXTENSION, guests, hosts]
        return cls(
            by_guest=Trips.listed(guests, hosts, costs, area.size),
            by_host=Trips.listed(hosts, guests, costs, area.size),
            at_home=area.cost[EXTENSION].diagonal().copy(),
        )


class Districts(NamedTuple):
    """What the districts of one node may be made of, and room to work one out."""

    places: Records  # the area's
    sites: Records  # the area's
    local_care: LocalCare
    centres: Indices  # by slot, the host
    roles: Roles  # by slot and locality, those allowed
    centre_costs: Matrix  # by slot and locality
    direct_costs: Matrix  # likewise, with local care
    site_prices: Matrix  # by level and host, less the multipliers of the site rows
    offers: Records  # of OFFER, by locality
    guests: Records  # of TRIP: those that each extension would take, from the start of its trips `by_host`
    knapsack: Knapsack


def new_districts(area: Area, local_care: LocalCare, centres: Indices, roles: Roles) -> Districts:
    return Districts(
        places=area.places,
        sites=area.sites,
        local_care=local_care,
        centres=centres,
        roles=roles,
        centre_costs=np.ascontiguousarray(area.cost[CENTRE].T[centres]),
        direct_costs=np.ascontiguousarray(area.cost[DIRECT].T[centres]),
        site_prices=np.zeros(area.sites.shape),
        offers=np.zeros(area.size, OFFER),
        guests=np.empty_like(local_care.by_host.trips),
        knapsack=new_knapsack(area.size),
    )
