"""The best objective by trying every plan. It leaves the rules to the rule check and uses none of the solvers."""

import math
from itertools import product

from optimization.location.check import broken_rules
from optimization.location.plan import Assignment, Layout


def best_objective(problem):
    """None when no plan exists."""
    ids = [place.id for place in problem.localities]
    for objective, centres, extensions, centre, local in sorted(_candidates(problem), key=lambda plan: plan[0]):
        layout = Layout(
            centres=[ids[host] for host in centres],
            extensions=[ids[host] for host in extensions],
            assignments={
                code: Assignment(local=None if near is None else ids[near], centre=ids[far])
                for code, near, far in zip(ids, local, centre, strict=True)
            },
        )
        if not broken_rules(problem, layout):
            return objective
    return None


def _candidates(problem):
    """Every coherent plan of finite cost that keeps within its zones and in which hosts use their own sites."""
    rules, places, rows = problem.rules, problem.localities, range(len(problem.localities))
    minutes = problem.minutes.tolist()
    in_zone = [[j for j in rows if rules.cross_zones or places[i].zone == places[j].zone] for i in rows]

    def cost(i, near, far):
        if near is None:
            local = rules.mobile.minutes
        else:
            local = 0 if near == i and minutes[i][i] == math.inf else rules.weights.local * minutes[i][near]
        return places[i].population * (local + rules.weights.centre * minutes[i][far])

    for centre in product(*in_zone):
        if any(centre[host] != host for host in centre):
            continue
        centres, mobile = set(centre), [None] if rules.mobile else []
        choices = [
            [i]
            if i in centres and rules.hierarchy != "exclusive"
            else [j for j in rows if centre[j] == centre[i]] + mobile
            for i in rows
        ]
        for local in product(*choices):
            if all(host is None or local[host] == host for host in local):
                extensions = [i for i in rows if local[i] == i and (rules.hierarchy == "exclusive" or i not in centres)]
                prices = rules.centre.price * len(centres) + rules.extension.price * len(extensions)
                if math.isfinite(objective := prices + sum(map(cost, rows, local, centre))):
                    yield objective, centres, extensions, centre, local
