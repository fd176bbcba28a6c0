import re

import pytest

from benchmarks.location.random_problems import mixed_problem
from optimization.location import TEXTS, Problem, broken_rules, solve
from optimization.location.diagnosis.ladders import ladders_for
from tests.location.brute_force import best_objective
from tests.location.builders import line_problem, on_a_line, only_centres

TWO_ZONES = {
    "a": (0, 900, {"zone": "good"}),
    "b": (5, 100, {"zone": "good"}),
    "c": (100, 900, {"zone": "bad"}),
    "d": (134, 100, {"zone": "bad"}),
}
TIGHT = {"max_minutes": 30, "centre": {"per_zone": [1, 1]}, "extension": {"per_zone": [0, 0]}}


def said(remedy):
    return " ".join(step.render(TEXTS, zone_names={"bad": "Covilhã"}) for step in remedy.steps)


def test_one_infeasible_zone_gets_remedies_and_the_other_keeps_its_plan():
    problem = line_problem(TWO_ZONES, TIGHT)
    plan = solve(problem, seconds=None)
    assert [(zone.zones, zone.status) for zone in plan.zones] == [(["bad"], "infeasible"), (["good"], "optimal")]
    assert (plan.status, plan.centres, plan.partial.centres, plan.partial.objective) == ("infeasible", [], ["a"], 500)
    [conflict] = plan.conflicts
    assert list(map(said, conflict.remedies)) == [
        "Allow 34 minutes to local care, instead of 30.",
        "Allow more extensions in Covilhã: 1 instead of 0.",
        "Allow more centres in Covilhã: 2 instead of 1.",
        "Let mobile units serve localities of fewer than 101 people.",
    ]
    assert all(solve(remedy.apply(problem)).found for remedy in conflict.remedies)


def test_several_infeasible_zones_also_get_changes_that_mend_them_all():
    problem = line_problem(TWO_ZONES | {"b": (41, 100, {"zone": "good"})}, TIGHT)
    overall, *each = solve(problem, seconds=None).conflicts
    assert (overall.zones, [conflict.zones for conflict in each]) == (["bad", "good"], [["bad"], ["good"]])
    assert overall.remedies[0].rules == {"max_minutes": 41}
    assert all(solve(remedy.apply(problem)).found for remedy in overall.remedies)


def test_a_total_too_small_for_the_zones_is_the_conflict():
    plan = solve(line_problem(TWO_ZONES, {"centre": {"total": [0, 1]}}), seconds=None)
    assert plan.reasons[1] == "Between them the zones need at least 2 centres; the limit is 1."
    assert list(map(said, plan.conflicts[0].remedies)) == [
        "Allow more centres in all: 2 instead of 1.",
        "Let people use sites in other zones.",
    ]


def test_two_separate_conflicts_get_one_remedy_of_two_steps():
    places = {
        "a": (0, 10, {"centre": "open", "extension": "open"}),
        "b": (50, 10, {"centre": "never", "extension": "never"}),
    }
    problem = line_problem(places, {"max_minutes": 30})
    [remedy] = solve(problem, seconds=None).conflicts[0].remedies
    assert len(remedy.steps) == 2 and solve(remedy.apply(problem)).found


def test_a_blank_diagonal_is_pointed_out():
    data = on_a_line({"a": (0, 10)})
    data["minutes"] = [[None]]
    assert "travel time to itself is blank" in solve(Problem.from_dict(data)).reasons[1]


def test_too_little_room_is_put_in_figures():
    plan = solve(line_problem(dict.fromkeys("abcd", (0, 60)), only_centres(2, max_population=100)))
    assert "The centres allowed (2) have capacity for 200 people, and there are 240." in plan.reasons


def test_every_remedy_works_and_no_smaller_step_of_a_count_or_of_minutes_does():
    checked = 0
    for seed in range(200, 260):
        problem = Problem.from_dict(mixed_problem(seed, 2, 4))
        plan = solve(problem, seconds=None, threads=1)
        assert bool(plan.conflicts) == (plan.status == "infeasible")
        if plan.partial:
            zones = {problem.localities[problem.position[code]].zone for code in plan.partial.assignments}
            assert broken_rules(problem.only(zones, totals=False), plan.partial) == []
        for remedy in plan.conflicts[0].remedies if len(plan.conflicts) == 1 else ():
            eased = remedy.apply(problem)
            assert best_objective(eased) is not None, (seed, remedy)
            if set(remedy.rules) == {"max_minutes"} and not remedy.sites:
                tighter = eased.rules.to_dict() | {"max_minutes": eased.rules.max_minutes - 1}
                assert best_objective(eased.replace(rules=tighter)) is None
            checked += 1
    assert checked > 20


def test_every_way_of_easing_a_rule_has_its_sentences():
    used = set()
    for seed in range(60):
        for ladder in ladders_for(Problem.from_dict(mixed_problem(seed, 6, 12))):
            for message in (ladder.rule, *ladder.change(ladder.rungs[-1]).steps):
                assert "%" not in message.render(TEXTS)
                used.add(message.code)
    assert used | {"ease_zones"} == {code for code in TEXTS if re.match("rule_|ease_", code)}


@pytest.mark.parametrize("count, shown", [(2, "0, 1."), (10, "0, 1, 2, 3, 4, 5, 6, 7 and 2 more.")])
def test_long_lists_of_zones_are_cut_short(count, shown):
    places = {str(row): (0, 1, {"zone": str(row)}) for row in range(count)}
    plan = solve(line_problem(places, {"centre": {"total": [1, 1]}}), seconds=None)
    assert plan.reasons[0] == f"No plan meets all the rules in {shown}"
