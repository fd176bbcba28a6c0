"""What a worker does with a run."""

import fcntl
import logging
from collections.abc import Iterator
from functools import cache
from typing import Any

from django.conf import settings
from django.db.models import F
from django.utils import timezone

from optimization import location, routing
from optimization.analysis.replanning import replan, reusable_zones
from optimization.location.check import objective_of
from optimization.location.plan import Conflict, Layout, Plan
from optimization.location.problem import Problem
from planner import __version__
from planner.scenarios.heartbeat import Heartbeat
from planner.scenarios.models import Run
from planner.scenarios.results import Result
from planner.travel.times import road_lines

logger = logging.getLogger(__name__)

# Routing gets this share of the search's time limit, on top of it.
ROUTING_TIME_SHARE = 0.3
FINDINGS = ("plan", "reused_zones", "mobile_service", "route_lines")


@cache
def prepare_solvers() -> None:
    """Compile the kernels, or wait for the process that is compiling them and load its work."""
    with (settings.ALCANCE_HOME / "kernels.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        location.compile_kernels()
        routing.compile_kernels()


def claim(run_id: int) -> Run | None:
    """Take a waiting run. Of all the workers told about it, one gets it."""
    now = timezone.now()
    taken = Run.objects.filter(pk=run_id, status=Run.Status.QUEUED).update(
        status=Run.Status.RUNNING,
        attempts=F("attempts") + 1,
        started_at=now,
        heartbeat_at=now,
        software_version=__version__,
    )
    return Run.objects.filter(pk=run_id).first() if taken else None


def execute(run_id: int) -> None:
    if (run := claim(run_id)) is None:
        return
    ending: dict[str, Any] = {}
    with Heartbeat(run) as heartbeat:
        try:
            for _step in _steps(run, heartbeat):  # what one step found is kept even if the next one fails
                ending = {name: getattr(run, name) for name in FINDINGS} | {"summary": Result(run).summary()}
            ending["status"] = Run.Status.CANCELLED if heartbeat.should_stop() else Run.Status.FINISHED
        except Exception:
            logger.exception("Run %s failed", run_id)
            ending |= {"status": Run.Status.FAILED, "failure": Run.Failure.ERROR}
    heartbeat.row.update(**ending, progress=heartbeat.progress, finished_at=timezone.now())


def _steps(run: Run, heartbeat: Heartbeat) -> Iterator[None]:
    """Fill in the run's plan, its mobile service and its routes' roads, yielding after each."""
    heartbeat.enter_phase("compiling")
    prepare_solvers()
    problem = Problem.from_dict(run.problem.document)
    plan = _locate(run, problem, heartbeat)
    run.plan = plan.to_dict()
    yield
    layout = plan if plan.found else plan.partial
    if layout is None or (run.given_plan is not None and not plan.found):
        return
    heartbeat.enter_phase("routing")
    run.mobile_service = routing.plan_mobile_service(
        problem,
        layout,
        routing.MobileSettings.from_dict(run.mobile_settings),
        seconds=max(1.0, ROUTING_TIME_SHARE * run.seconds),
        seed=run.seed,
        should_stop=heartbeat.should_stop,
    ).to_dict()
    yield
    result = Result(run)
    points = {str(number): [(lon, lat) for lon, lat in result.route_line(number)] for number in result.routes}
    if not heartbeat.should_stop() and (lines := road_lines(run.scenario.territory, run.travel_source, points)):
        run.route_lines = lines
        yield


def _locate(run: Run, problem: Problem, heartbeat: Heartbeat) -> Plan:
    if run.given_plan is not None:
        return _evaluate(problem, Layout.model_validate(run.given_plan))
    heartbeat.enter_phase("searching")
    options: dict[str, Any] = {"method": run.method, "seconds": run.seconds, "seed": run.seed}
    options |= {"on_progress": heartbeat.report, "should_stop": heartbeat.should_stop}
    earlier = _earlier_result(run)
    if earlier and earlier.plan and (kept := reusable_zones(problem, earlier.problem, earlier.plan)):
        plan = replan(problem, earlier.plan, kept, **options)
        run.reused_zones = sorted(zone for result in kept for zone in result.zones)
    else:
        plan = location.solve(problem, **options)
    if plan.found and (breaches := location.broken_rules(problem, plan)):
        raise RuntimeError(f"the solver's plan breaks a rule: {breaches[0]}")
    return plan


def _earlier_result(run: Run) -> Result | None:
    """Another version's proofs may be of other rules, so they are not built on."""
    earlier = Run.objects.filter(pk=run.builds_on_id or 0, software_version=__version__).select_related("problem")
    return next(map(Result, earlier), None)


def _evaluate(problem: Problem, given: Layout) -> Plan:
    """A given plan is never called optimal. One that breaks the rules is shown with its breaches."""
    layout = given.model_copy(update={"objective": objective_of(problem, given)})
    if not (breaches := location.broken_rules(problem, layout)):
        return Plan(status="feasible", **dict(layout))
    conflict = Conflict(zones=sorted({place.zone for place in problem.localities}), reasons=breaches)
    reasons = [breach.render(location.TEXTS) for breach in breaches]
    return Plan(status="infeasible", reasons=reasons, conflicts=[conflict], partial=layout)
