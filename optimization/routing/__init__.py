"""Mobile units: depots, routes, fleet and timetable.

    service = plan_mobile_service(problem, plan, PRACTICAL_SETTINGS, seconds=10, seed=0)
    layout = service.effective_layout(problem, plan)  # what indicators should count

`solve_routes` answers a bare `RoutingProblem`, as `alcance route` does.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from optimization.routing.problem import Routes, RoutingProblem
from optimization.routing.routes import solve_routes
from optimization.routing.settings import ARTICLE_SETTINGS, PRACTICAL_SETTINGS, MobileSettings, clock
from optimization.routing.texts import TEXTS
from optimization.routing.warm_up import compile_kernels

if TYPE_CHECKING:
    from optimization.routing.planning import plan_mobile_service
    from optimization.routing.service import MobileService

__all__ = [
    "ARTICLE_SETTINGS",
    "PRACTICAL_SETTINGS",
    "TEXTS",
    "MobileService",
    "MobileSettings",
    "Routes",
    "RoutingProblem",
    "clock",
    "compile_kernels",
    "plan_mobile_service",
    "solve_routes",
]


def __getattr__(name: str) -> Any:
    # These import the location solvers, which would take longer than solving a small routing file.
    if module := {"MobileService": "service", "plan_mobile_service": "planning"}.get(name):
        return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
