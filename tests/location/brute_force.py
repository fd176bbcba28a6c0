"""The best objective by trying every plan. It leaves the rules to the rule check and uses none of the solvers."""

from itertools import product

from optimization.location.check import broken_rules, objective_of
from optimization.location.plan import Assignment, Layout


def best_objective(problem):
    """None when no plan exists."""
    layouts = sorted(_coherent_layouts(problem), key=lambda layout: objective_of(problem, layout))
    return next((objective_of(problem, layout) for layout in layouts if not broken_rules(problem, layout)), None)


def _coherent_layouts(problem):
    ids = [place.id for place in problem.localities]
    exclusive = problem.rules.hierarchy == "exclusive"
    mobile = [None] if problem.rules.mobile else []
    for picks in product(ids, repeat=len(ids)):
        centre = dict(zip(ids, picks, strict=True))
        if any(centre[host] != host for host in picks):
            continue
        choices = [[other for other in ids if centre[other] == centre[place]] + mobile for place in ids]
        for local_picks in product(*choices):
            local = dict(zip(ids, local_picks, strict=True))
            if all(host is None or local[host] == host for host in local_picks):
                yield Layout(
                    centres=sorted(set(picks)),
                    extensions=[host for host in ids if local[host] == host and (exclusive or host not in picks)],
                    assignments={place: Assignment(local=local[place], centre=centre[place]) for place in ids},
                )
