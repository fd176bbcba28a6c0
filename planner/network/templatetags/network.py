from typing import Any

from django import template

from planner import access
from planner.scenarios.decisions import Inventory
from planner.scenarios.outdated import outdated_among
from planner.territories.models import Territory

register = template.Library()


@register.inclusion_tag("network/outdated.html", takes_context=True)
def outdated_scenarios(context: template.Context, territory: Territory) -> dict[str, Any]:
    """A notice that names the scenarios which the territory has outgrown."""
    scenarios = access.scenarios(context["user"]).filter(territory=territory)
    return {"outdated": outdated_among(scenarios, Inventory(territory))}
