from typing import Any

from django import template

from optimization.location.problem import Problem
from planner.travel.status import describe

register = template.Library()


@register.inclusion_tag("travel/source.html")
def travel_source(source: dict[str, Any] | None, problem: Problem) -> dict[str, Any]:
    """A result with no stored source was made with the estimate in its problem."""
    if not source and problem.estimate:
        source = {"times": {"source": "estimate", "options": problem.estimate.to_dict()}}
    times = (source or {}).get("times", {})
    return {
        "sentences": [describe(part) for part in (times, (source or {}).get("transit")) if part],
        "estimated": times.get("source") == "estimate",
        "unreachable": times.get("unreachable"),
    }
