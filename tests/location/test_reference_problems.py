"""Real problems with independently proven optima, judged by an independent checker."""

import json
import runpy

import pytest

from benchmarks.location.instances import real_problems
from benchmarks.location.random_problems import mixed_problem
from optimization.location import Problem, solve
from optimization.location.exact.district_bound import DistrictBound


@pytest.fixture(scope="module")
def check(shared):
    return runpy.run_path(str(shared / "tools" / "check_plan.py"))["check"]


def test_auto_proves_every_small_problem_at_its_listed_optimum(shared, check):
    instances = real_problems(shared, "small")
    assert instances
    for name, problem, optimum in instances.values():
        plan = solve(problem, seconds=None)
        broken, objective = check(json.loads((shared / "problems" / f"{name}.json").read_text()), plan.to_dict())
        assert (name, plan.status, broken, objective) == (name, "optimal", [], pytest.approx(optimum, rel=1e-7))


@pytest.mark.parametrize("local", [0.99, 0.999, 1])
def test_a_few_nodes_prove_a_plan_whose_trips_to_centres_cost_next_to_nothing(shared, monkeypatch, local):
    """Branching on the centres first takes thousands."""
    data = json.loads((shared / "problems" / "cova_norms.json").read_text())
    data["rules"]["weights"] = {"local": local, "centre": 1 - local}
    data["rules"]["mobile"]["minutes"] *= 2 * local
    nodes = []
    raised = DistrictBound.raised
    monkeypatch.setattr(DistrictBound, "raised", lambda *arguments: nodes.append(1) or raised(*arguments))
    plan = solve(Problem.from_dict(data), seconds=None, should_stop=lambda: len(nodes) > 300)
    assert plan.status == "optimal"


def test_the_checker_accepts_plans_of_random_problems(check):
    plans = 0
    for data in (mixed_problem(seed, 6, 14) for seed in range(40)):
        data["rules"] = {
            key: value for key, value in data["rules"].items() if key not in ("max_closures", "max_openings")
        }
        plan = solve(Problem.from_dict(data), method="heuristic", seconds=None, iterations=200)
        if plan.found:
            assert check(data, plan.to_dict())[0] == []
            plans += 1
    assert plans > 15
