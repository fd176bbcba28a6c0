"""Mobile units: depots, routes, fleet and timetable.

    service = plan_mobile_service(problem, plan, PRACTICAL_SETTINGS, seconds=10, seed=0)
    layout = service.effective_layout(problem, plan)  # what indicators should count

`solve_routes` answers a bare `RoutingProblem`, as `alcance route` does.
"""

from optimization.routing.planning import plan_mobile_service
from optimization.routing.problem import Routes, RoutingProblem
from optimization.routing.routes import solve_routes
from optimization.routing.service import MobileService
from optimization.routing.settings import ARTICLE_SETTINGS, PRACTICAL_SETTINGS, MobileSettings, clock
from optimization.routing.solver import compile_kernels
from optimization.routing.texts import TEXTS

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
