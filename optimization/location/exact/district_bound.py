"""Works out the district bound of an area's nodes, with the kernels of `column_generation.py`."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optimization.location.area import CENTRE, EXTENSION, OPEN
from optimization.location.exact import column_generation
from optimization.location.exact.column_generation import Aim, Valuation
from optimization.location.exact.districts import (
    AS_GUEST,
    AS_HOST,
    DIRECTLY,
    OUTSIDE,
    LocalCare,
    Roles,
    new_districts,
)
from optimization.location.exact.dual import ON_CHANGES
from optimization.location.exact.master import COLUMN, MEMBER, SITE_ROW, TALLY, Master
from optimization.location.exact.node import Mix, Multipliers, Node
from optimization.location.exact.relaxation import Relaxation, multiplier_scale
from optimization.location.exact.site_rows import rule_rows

MOST_CYCLES = 25  # for a node, which starts from its parent's multipliers
MOST_CYCLES_AT_ROOT = 50

# The next three are in mean costs of a locality.
PRICING_MARGIN = 0.05  # about how far a centre's value moves in a cycle
MOST_STIFFNESS = 0.5  # at the start: a locality that nobody serves then gains half its cost in a round
LEAST_STIFFNESS = 0.01
STIFFNESS_PER_GAP = 2.5  # a node that is nearly closed needs small moves
ALIKE_STIFFENING = 8  # where centres are alike, districts overlap whole, and the multipliers have far to go
LEAST_COST_SHARE = 0.3  # of the cutoff: gives the multipliers a scale while the bound is still far below it
TINY = 1e-100  # and this does when the cutoff is 0 too
SITE_ROW_SCALE = 2.0  # a site's price moves further than an average locality's multiplier
# With no more centres left than this many for each that opens, probing costs little and ends the proof sooner.
CENTRES_FOR_PROBING = 2

# The master's room. When it is full, new districts wait until idle ones are dropped.
COLUMNS_PER_LOCALITY = 3
COLUMNS_PER_CENTRE = 8
MEMBERS_PER_COLUMN = 100

# Work is counted as in `study.py`, where a billion is about two seconds.
WORK_PER_NODE = 1e6
WORK_PER_CELL = 60  # in each cycle, for each centre and locality
WORK_PER_LOCALITY = 8000  # in each cycle, for the master


class Raised(NamedTuple):
    node: Node
    work: float


class DistrictBound:
    """It starts from what the Lagrangian bound by sites has left. Threads may share it."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.area = relaxation.area
        self.control = relaxation.control
        self._relaxation = relaxation
        self._choices = relaxation.choices()
        self.trips = self._choices.extension & self._choices.extension.diagonal()
        self._local_care = LocalCare.of(self.area, self.trips)
        self._scale = multiplier_scale(self.area)[:ON_CHANGES]

    def root(self, few_paths: float, effort: float) -> Node:
        """Every plan that the relaxation has not ruled out. Local care starts at one price in all districts."""
        by_level = self._relaxation.dual.multipliers[:, :ON_CHANGES]
        roles = self._first_roles()
        care_prices = np.broadcast_to(by_level[EXTENSION], roles.shape)
        node = Node(
            bound=self._relaxation.bound,
            centres=np.arange(self.area.size),
            roles=roles,
            rows=rule_rows(self.area),
            multipliers=Multipliers(served=by_level.sum(axis=0), on_sites=np.zeros(0), care_prices=care_prices),
            mix=Mix(np.zeros(0, COLUMN), np.zeros(0, MEMBER)),
            few_paths=few_paths,
            effort=effort,
        )
        return node.with_roles(roles)

    def raised(self, node: Node, cutoff: float) -> Raised:
        """The node with a higher bound, and without the roles that no plan within `cutoff` has."""
        if node.is_empty:
            return Raised(replace(node, bound=math.inf), work=0)
        size = self.area.size
        mean_cost = max(node.bound, LEAST_COST_SHARE * cutoff, TINY) / size
        stiffness = np.clip(STIFFNESS_PER_GAP * (cutoff - node.bound) / mean_cost, LEAST_STIFFNESS, MOST_STIFFNESS)
        if self.area.centres_are_alike:
            stiffness *= ALIKE_STIFFENING
        master = self._new_master(node, stiffness * mean_cost)
        districts = new_districts(self.area, self._local_care, node.centres, node.roles.copy())
        valuation = Valuation(
            best=master.multipliers.copy(),
            mean=master.multipliers.copy(),
            values=np.zeros(len(node.centres)),
            must_open=node.states[CENTRE, node.centres] == OPEN,
        )
        aim = Aim(float(cutoff), MOST_CYCLES if node.depth else MOST_CYCLES_AT_ROOT, float(PRICING_MARGIN * mean_cost))
        bound, cycles = column_generation.generate(districts, master, valuation, aim, self.control.flag)
        self.control.check()
        work = WORK_PER_NODE + (cycles + 1) * (WORK_PER_CELL * node.roles.size + WORK_PER_LOCALITY * size)
        if bound > cutoff:
            return Raised(replace(node, bound=bound), work)

        mix = _weighted_mix(master)
        probing = bool(len(node.centres) <= CENTRES_FOR_PROBING * mix.columns["weight"].sum())
        bound = max(node.bound, bound, column_generation.rule_out(districts, master, valuation, aim.cutoff, probing))
        served, on_sites, care_prices = np.split(valuation.best, [size, size + len(node.rows)])
        care_prices = care_prices.reshape(node.roles.shape).astype(np.float32)  # most of a node's memory
        multipliers = Multipliers(served.copy(), on_sites.copy(), care_prices)
        node = replace(node, bound=bound, multipliers=multipliers, mix=mix, depth=node.depth + 1)
        node = node.with_roles(districts.roles)
        return Raised(replace(node, bound=math.inf) if node.is_empty else node, work)

    def _first_roles(self) -> Roles:
        """By centre and locality."""
        choices = self._choices
        is_own = np.eye(self.area.size, dtype=bool)
        may_host = choices.extension.diagonal()
        may_be_guest = (self.trips & ~is_own).any(axis=1)
        at_extension = (AS_GUEST * may_be_guest + AS_HOST * may_host).astype(np.uint8)
        roles = np.where(choices.centre.T, at_extension, OUTSIDE)
        roles[choices.direct.T] |= DIRECTLY
        if self.area.hierarchy != "exclusive":  # R3 and R5
            roles[is_own] &= DIRECTLY
        roles[:, choices.states[EXTENSION] == OPEN] &= AS_HOST  # R9
        roles[(choices.states[CENTRE] == OPEN) & ~is_own] = OUTSIDE
        return np.ascontiguousarray(roles)

    def _new_master(self, node: Node, stiffness: float) -> Master:
        size = self.area.size
        mix = node.allowed_mix()
        room = COLUMNS_PER_LOCALITY * size + COLUMNS_PER_CENTRE * len(node.centres)
        columns = np.empty(len(mix.columns) + room, COLUMN)
        columns[: len(mix.columns)] = mix.columns
        columns["slot"][: len(mix.columns)] = node.slots_of(mix)
        members = np.empty(len(mix.members) + len(columns) * min(size, MEMBERS_PER_COLUMN), MEMBER)
        members[: len(mix.members)] = mix.members
        site_rows = np.array([(row.lowest, row.highest, row.lowest) for row in node.rows], SITE_ROW)
        served, on_sites, care_prices = node.multipliers
        on_new_rows = np.zeros(len(node.rows) - len(on_sites))
        multipliers = np.concatenate([served, on_sites, on_new_rows, care_prices.ravel()])
        row_scale = np.full(len(node.rows), SITE_ROW_SCALE)
        scale = np.concatenate([self._scale, row_scale, np.tile(self._scale, len(node.centres))])
        residuals_without_weights = np.concatenate([np.ones(size), site_rows["slack"], np.zeros(node.roles.size)])
        return Master(
            columns=columns,
            members=members,
            site_terms=np.empty((len(columns), len(node.rows))),
            site_rows=site_rows,
            coefficients=np.array([row.coefficients for row in node.rows], float),
            prices=self.area.prices,
            multipliers=multipliers,
            trials=multipliers + stiffness * scale * residuals_without_weights,
            scale=scale,
            tally=np.array([(len(mix.columns), len(mix.members), stiffness)], TALLY),
            size=size,
        )


def _weighted_mix(master: Master) -> Mix:
    """The master's districts that have some weight."""
    (tally,) = master.tally
    mix = Mix(master.columns[: tally["columns"]], master.members[: tally["members"]])
    return mix.only(mix.columns["weight"] > 0)
