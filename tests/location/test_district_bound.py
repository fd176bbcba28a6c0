"""The district bound, its ruling out and its branches never lose a plan."""

import math
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np
import pytest

from benchmarks.location.random_problems import mixed_problem
from optimization.location import Problem
from optimization.location.area import CENTRE, EXTENSION, NO_SITE
from optimization.location.area_builder import build_area, rows_by_area
from optimization.location.control import Control
from optimization.location.direct import solve_without_kernels
from optimization.location.exact import branching, column_generation, tree
from optimization.location.exact.column_generation import Valuation
from optimization.location.exact.district_bound import DistrictBound
from optimization.location.exact.districts import AS_GUEST, AS_HOST, DIRECTLY, OUTSIDE, LocalCare, new_districts
from optimization.location.exact.node import Multipliers
from optimization.location.exact.relaxation import Relaxation, Target
from optimization.location.exact.rounding import start_in
from optimization.location.heuristic.annealing import anneal
from tests.location.brute_force import every_plan
from tests.location.builders import line_problem

PLANS_KEPT = 25
ENOUGH_WORK = 5e9


def one_area(seed, fewest, most):
    data = mixed_problem(seed, fewest, most)
    if seed % 5 == 0:
        data["rules"]["weights"] = {"local": 0.99, "centre": 0.01}
    data["rules"]["cross_zones"] = True
    problem = Problem.from_dict(data)
    return problem, area_of(problem)


def area_of(problem):
    (rows,) = rows_by_area(problem)
    return build_area(problem, rows, Control(None, 1))


def bound_of(area):
    """With nothing ruled out beforehand, and with poor multipliers to start from."""
    return DistrictBound(Relaxation(area, None, Control(None, 1)))


def as_solution(problem, layout):
    position = problem.position
    trips = [layout.assignments[place.id] for place in problem.localities]
    centres = [position[trip.centre] for trip in trips]
    return np.array([centres, [position[trip.local] if trip.local in layout.extensions else NO_SITE for trip in trips]])


def holds(node, solution):
    for user, (centre, via) in enumerate(solution.T):
        role = DIRECTLY if via == NO_SITE else AS_HOST if via == user else AS_GUEST
        if not (node.roles[node.centres == centre, user] & role).any():
            return False
    opened = solution == np.arange(solution.shape[1])
    return all(row.lowest <= row.coefficients[opened].sum() <= row.highest for row in node.rows)


def test_every_plan_within_the_cutoff_stays_in_one_branch_and_above_its_bound():
    kinds = set()
    nodes_seen = 0
    for seed in range(100):
        problem, area = one_area(seed, 3, 5)
        plans = [(plan.objective, as_solution(problem, plan)) for plan in islice(every_plan(problem), PLANS_KEPT)]
        if not plans:
            continue
        kinds.add((area.hierarchy, area.centres_are_alike))
        cutoff = plans[seed % len(plans)][0] * (1 + 1e-9) + 1e-6
        bound = bound_of(area)
        waiting = [(bound.root(few_paths=0, effort=1), [plan for plan in plans if plan[0] <= cutoff])]
        while waiting:
            node, inside = waiting.pop()
            node = bound.raised(node, cutoff).node
            nodes_seen += 1
            assert all(holds(node, solution) and node.bound <= cost * (1 + 1e-9) + 1e-6 for cost, solution in inside)
            children = branching.branch(area, node, node.shares())
            split = [(child, [plan for plan in inside if holds(child, plan[1])]) for child in children]
            assert not children or sum(len(plans) for _, plans in split) == len(inside)
            waiting += [(child, plans) for child, plans in split if plans]
    assert len(kinds) == 6
    assert nodes_seen > 500


@cache
def middling_areas():
    """Too large for brute force, so the optimum is HiGHS's, from a program that is itself tested against it."""
    found = []
    for seed in range(50):
        problem, area = one_area(seed, 6, 9)
        plan = solve_without_kernels(problem, seconds=600)
        if plan:
            found.append((area, plan.objective))
    return found


def test_branching_alone_finds_and_proves_the_optimum(monkeypatch):
    """Without the look for plans near each mix, the optimum is met only if no bound on the way to it is false."""
    monkeypatch.setattr(tree.Explorer, "_look_near", lambda *_: None)
    solved = 0
    for area, best in middling_areas():
        if 0 < best < math.inf:
            bound = bound_of(area)
            target = Target(best * 1.001, best + 0.01)
            explorer = tree.Explorer(bound, [bound.root(few_paths=0, effort=1)], target, diving=True)
            explorer.explore(ENOUGH_WORK)
            assert not explorer.nodes
            assert area.objective(explorer.best) == pytest.approx(best, abs=0.01)
            solved += 1
    assert solved > 20


def test_with_no_plan_to_beat_the_tree_finds_the_best():
    for area, best in middling_areas():
        bound = bound_of(area)
        explorer = tree.Explorer(bound, [tree.root_of(bound)], Target.beating(math.inf, area))
        explorer.explore(ENOUGH_WORK)
        assert not explorer.nodes
        assert explorer.target.objective == pytest.approx(best, abs=0.01)


def test_the_bound_charges_for_coherence_where_the_bound_by_sites_does_not():
    """The two villages share an extension, so one of them must give up its nearest centre."""
    town = {"centre": "open"}
    village = {"centre": "never"}
    places = {"a": (0, 100, town), "b": (40, 100, village), "c": (60, 100, village), "d": (100, 100, town)}
    area = area_of(line_problem(places, {"max_minutes": 30, "extension": {"min_population": 200}}))
    coherent = np.array([[0, 0, 0, 3], [NO_SITE, 1, 1, NO_SITE]])
    assert (coherent[CENTRE, 2], coherent[EXTENSION, 2], area.objective(coherent)) == (0, 1, 6000)
    relaxation = Relaxation(area, coherent, Control(None, 1))
    relaxation.ascend(1000, Target(6000.0, 6001.0))
    bound = DistrictBound(relaxation)
    assert relaxation.bound <= 5000 + 1e-6
    assert bound.raised(tree.root_of(bound), cutoff=6001).node.bound == pytest.approx(6000, abs=1)


def test_a_dive_leaves_its_node_as_it_was_and_starts_a_search_near_the_optimum():
    reached = []
    for area, best in middling_areas():
        if 0 < best < math.inf:
            bound = bound_of(area)
            root = tree.root_of(bound)
            roles = root.roles.copy()
            start = start_in(bound, root, cutoff=1.05 * best)
            assert (root.roles == roles).all()
            assert start is None or (start[CENTRE, start[CENTRE]] == start[CENTRE]).all()
            found = (
                math.inf if start is None else area.objective(anneal(area, start, 20, 0, bound.control, gently=True))
            )
            reached.append(found == pytest.approx(best, abs=0.01))
    assert sum(reached) > 0.75 * len(reached)


def test_a_dive_finds_nothing_below_the_bound():
    area = area_of(line_problem({"a": (0, 100, {}), "b": (40, 100, {})}, {"centre": {"price": 1000}}))
    bound = bound_of(area)
    assert start_in(bound, tree.root_of(bound), cutoff=900) is None


def reduced_cost(master, index):
    column = master.columns[index]
    members = master.members[column["start"] : column["end"]]
    served, on_sites, care_prices = np.split(master.multipliers, [master.size, master.size + len(master.site_rows)])
    paid_for_care = members["balance"] @ care_prices.reshape(-1, master.size)[column["slot"], members["user"]]
    earned = served[members["user"][members["role"] != OUTSIDE]].sum() + master.site_terms[index] @ on_sites
    return column["cost"] + paid_for_care - earned


def test_a_district_is_as_cheap_to_the_master_as_pricing_says():
    """Or else the master would never take it, and the bound would stay below its limit."""
    hierarchies = Counter()
    for seed in range(150):
        _, area = one_area(seed, 5, 9)
        bound = bound_of(area)
        node = tree.root_of(bound)
        if node.is_empty:
            continue
        random = np.random.default_rng(seed)
        served = area.dearest_trips * random.uniform(-0.2, 1, area.size)
        care_prices = area.dearest_trips * random.uniform(0, 1, node.roles.shape)
        on_centres = area.prices[:1] + area.dearest_trips.sum()  # so that most districts are worth adding
        master = bound._new_master(replace(node, multipliers=Multipliers(served, on_centres, care_prices)), 1.0)
        districts = new_districts(area, LocalCare.of(area, bound.trips), node.centres, node.roles.copy())
        values = np.zeros(len(node.centres))
        valuation = Valuation(master.multipliers.copy(), master.multipliers.copy(), values, values > 0)
        column_generation.rule_out(districts, master, valuation, -math.inf, False)
        for index in range(master.tally["columns"][0]):
            assert reduced_cost(master, index) <= values[master.columns["slot"][index]] + 1e-6 * on_centres[0]
            hierarchies[area.hierarchy] += 1
    assert len(hierarchies) == 3
    assert min(hierarchies.values()) > 30
