"""How analyses solve, and the options that several of them share."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from django.conf import settings
from django.utils.translation import gettext_lazy as _

from optimization import location
from optimization.analysis.serving import Route, WithinFleet, surely_too_many
from optimization.analysis.variations import Solve
from optimization.files import Document
from optimization.location import Problem
from optimization.location.plan import Layout, Plan
from optimization.routing import MobileService, MobileSettings, plan_mobile_service
from optimization.routing.areas import routed_together
from planner.foundations.common.forms import NumberField
from planner.foundations.jobs.control import Control
from planner.questions.analyses.models import Analysis

LONGEST_SOLVE_SECONDS = 300
LONGEST_SEARCH_SECONDS = 3600
ROUTING_SHARE = 0.3
SHORTEST_ROUTING_SECONDS = 0.5
QUICK_ROUTING_STEPS = 100


def seconds_for_each(initial: float) -> NumberField:
    label = _("Time limit for each plan (seconds)")
    help_text = _("Most end sooner, as soon as they are proven best.")
    return NumberField(label=label, help_text=help_text, least=0.1, most=LONGEST_SOLVE_SECONDS, initial=initial)


def seconds_in_all(initial: float) -> NumberField:
    label = _("Time limit (seconds)")
    help_text = _("When it is reached, you get the best found so far.")
    return NumberField(label=label, help_text=help_text, least=1, most=LONGEST_SEARCH_SECONDS, initial=initial)


def solver(
    analysis: Analysis, control: Control, seconds: float, *, explain: bool = False, fleet: int | None = None
) -> Solve:
    """Its plans are ones that the run's mobile units, or at most `fleet` of them, can carry out."""
    mobile = mobile_settings(analysis)
    if fleet is not None and (mobile.fleet is None or fleet < mobile.fleet):
        mobile = mobile.replace(fleet=fleet)
    solve = solver_without_routes(analysis, control, seconds, explain=explain)
    return WithinFleet(solve, router(analysis, control, seconds), mobile)


def solver_without_routes(analysis: Analysis, control: Control, seconds: float, *, explain: bool = False) -> Solve:
    options: dict[str, Any] = {"seed": analysis.run.seed, "threads": settings.SOLVER_THREADS}
    return partial(location.solve, seconds=seconds, explain=explain, should_stop=control.should_stop, **options)


def router(analysis: Analysis, control: Control, seconds: float) -> Route:
    """Only whether everyone is served matters here, so the search for short routes is skipped until it seems not."""
    limits: dict[str, Any] = {"seconds": max(SHORTEST_ROUTING_SECONDS, ROUTING_SHARE * seconds)}
    limits |= {"seed": analysis.run.seed, "should_stop": control.should_stop}

    def route(problem: Problem, layout: Layout, mobile: MobileSettings) -> MobileService:
        service = plan_mobile_service(problem, layout, mobile, iterations=QUICK_ROUTING_STEPS, **limits)
        if service.left_out and service.status != "optimal" and not surely_too_many(problem, layout, mobile):
            return plan_mobile_service(problem, layout, mobile, **limits)
        return service

    return route


def mobile_settings(analysis: Analysis) -> MobileSettings:
    """An analysis decides which extensions stay, so none is replaced afterwards."""
    return MobileSettings.from_dict(analysis.run.mobile_settings | {"replace_below_population": None})


def shares_a_fleet(analysis: Analysis) -> bool:
    """Whether the mobile units tie together zones that the rules leave apart."""
    return analysis.result.problem.rules.mobile is not None and routed_together(mobile_settings(analysis))


def countdown(control: Control, seconds: float) -> Callable[..., bool]:
    """Whether there is time left of some share of `seconds`. Asking also moves the progress bar."""
    started = time.monotonic()

    def has_time(share: float = 1) -> bool:
        spent = (time.monotonic() - started) / seconds
        control.report(control.progress | {"share": min(1, spent)})
        return spent < share and not control.should_stop()

    return has_time


def shown(analysis: Analysis) -> Layout:
    """The run's plan as its pages show it: after the mobile units' replacements and fallbacks."""
    return analysis.result.layout


def located(analysis: Analysis) -> Plan:
    """The run's plan as the solver left it, before the mobile units were routed."""
    assert analysis.result.plan is not None
    return analysis.result.plan


def document(layout: Layout) -> Document:
    return layout.model_dump(mode="json", include=set(Layout.model_fields))


class Watched:
    """A `Solve` that remembers whether time ever ran out on it before it had a plan."""

    def __init__(self, solve: Solve) -> None:
        self._solve = solve
        self.ran_out_of_time = False

    def __call__(self, problem: Problem) -> Plan:
        plan = self._solve(problem)
        self.ran_out_of_time |= is_out_of_time(plan)
        return plan


def is_out_of_time(plan: Plan) -> bool:
    reasons = {reason.code for conflict in plan.conflicts for reason in conflict.reasons}
    return plan.status == "unknown" and "no_routes_found" not in reasons
