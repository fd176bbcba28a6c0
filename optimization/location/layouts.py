"""From the solvers' arrays to a layout by locality id."""

import numpy as np

from optimization.location.area import CENTRE, DIRECT, EXTENSION, NO_SITE, Area, Solution
from optimization.location.plan import Assignment, Layout
from optimization.location.problem import Problem


def layout_of(problem: Problem, solutions: list[tuple[Area, Solution]]) -> Layout:
    """Sites and assignments in order of id. The objective is left for the rule check to work out."""
    assignments: dict[str, Assignment] = {}
    sites: tuple[list[str], list[str]] = ([], [])
    for area, found in solutions:
        solution = _prefer_nearest(area, found)
        ids = [problem.localities[row].id for row in area.rows.tolist()]
        for place, (centre, via) in enumerate(solution.T.tolist()):
            local = via if via != NO_SITE else centre if _served_at_centre(area, place, centre) else None
            assignments[ids[place]] = Assignment(local=None if local is None else ids[local], centre=ids[centre])
        for level, host in np.argwhere(area.opened(solution)).tolist():
            sites[level].append(ids[host])
    return Layout(
        centres=sorted(sites[CENTRE]),
        extensions=sorted(sites[EXTENSION]),
        assignments=dict(sorted(assignments.items())),
    )


def _served_at_centre(area: Area, place: int, centre: int) -> bool:
    if place == centre or area.hierarchy != "inclusive":
        return place == centre and area.hierarchy != "exclusive"
    return bool(area.cost[EXTENSION, place, centre] <= area.places["mobile"][place])


def _prefer_nearest(area: Area, solution: Solution) -> Solution:
    """Where a trip costs nothing (no people, or a weight of 0) the solvers are indifferent, but the map is not."""
    weightless = area.weights[CENTRE] == 0 or (area.weights[EXTENSION] == 0 and area.has_extensions)
    free = (area.places["population"] == 0) | weightless
    for _ in range(3):  # one move can make room for another
        before = solution
        for place in np.flatnonzero(free).tolist():
            solution = _nearest_for(area, solution, place)
        if solution is before:
            break
    return solution


def _nearest_for(area: Area, solution: Solution, place: int) -> Solution:
    centres, extensions = map(np.flatnonzero, area.opened(solution))
    centre, via = solution[:, place].tolist()
    # A site that would serve nobody but its own empty locality may as well close.
    idle = area.places["population"][place] == 0 and (solution == place).any(axis=0).sum() == 1
    if via == place and not idle:
        options = [(place, other) for other in centres.tolist()]
    else:
        cost = area.cost[:, place]
        paid = cost[DIRECT, centre] if via == NO_SITE else cost[EXTENSION, via] + cost[CENTRE, centre]
        extensions = extensions[cost[EXTENSION, extensions] + cost[CENTRE, solution[CENTRE, extensions]] <= paid]
        options = [(NO_SITE, other) for other in centres[cost[DIRECT, centres] <= paid].tolist()]
        options += zip(extensions.tolist(), solution[CENTRE, extensions].tolist(), strict=True)

    def rank(option: tuple[int, int]) -> tuple[int, float, float]:
        via, centre = option
        local = via if via != NO_SITE else centre if _served_at_centre(area, place, centre) else None
        to_local = np.inf if local is None else area.minutes[place, local]
        return option.count(place) if idle else 0, to_local, area.minutes[place, centre]

    present = rank((via, centre))
    for option in sorted((option for option in options if rank(option) < present), key=rank):
        changed = solution.copy()
        changed[CENTRE, solution[EXTENSION] == place], changed[:, place] = option[1], option[::-1]
        if area.objective(changed) <= area.objective(solution):
            return changed
    return solution
