"""Starting, cancelling and recovering runs. The run's row is the truth; a broker message is only a nudge."""

from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from optimization.files import FAULTS_SHOWN
from optimization.location.plan import Remedy
from optimization.location.problem import Problem
from optimization.location.rules import LEVELS
from planner import __version__
from planner.accounts.models import User
from planner.jobs import MOST_ATTEMPTS, RESEND_AFTER, SILENCE_LIMIT, nudge
from planner.scenarios.boundaries import freeze_boundaries
from planner.scenarios.decisions import Inventory
from planner.scenarios.models import LONGEST_DESCRIPTION, LONGEST_NAME, FrozenProblem, Run, Scenario
from planner.scenarios.outdated import outdated_rules
from planner.scenarios.problems import population_year, pose, save_scenario
from planner.scenarios.results import Result

EXECUTE_TASK = "alcance.execute_run"


class NoSuchRemedyError(LookupError):
    pass


@transaction.atomic
def start_run(scenario: Scenario, user: User | None, *, builds_on: Run | None = None) -> Run:
    """Freeze the scenario and queue it. Raises `ValidationError` if its territory no longer suits it.

    Zones that pose the same problem as in the run `builds_on` keep the plans that they had there.
    """
    if builds_on and (builds_on.active or builds_on.scenario.territory_id != scenario.territory_id):
        raise ValidationError({"builds_on": _("Choose a run of this territory that has ended.")})
    if outdated := outdated_rules(scenario, Inventory(scenario.territory)):
        raise ValidationError({"scenario": [_("The scenario no longer fits its territory."), *outdated[:FAULTS_SHOWN]]})
    problem, travel_source = pose(scenario)
    run = Run.objects.create(
        **scenario.choices() | {"population_year": population_year(scenario)},
        scenario=scenario,
        created_by=user,
        zone_names=dict(scenario.territory.zones.values_list("code", "name")),
        credits=scenario.territory.credits,
        software_version=__version__,
        boundaries_id=freeze_boundaries(scenario.territory),
        travel_source=travel_source,
        builds_on=builds_on,
    )
    FrozenProblem.objects.create(run=run, document=problem.to_dict())
    transaction.on_commit(partial(_send, run.pk))
    return run


def cancel_run(run: Run) -> None:
    """End a waiting run now, or ask a running one to stop with its best plan. An ended run stays as it is."""
    row = Run.objects.filter(pk=run.pk)
    row.filter(status__in=Run.ACTIVE).update(cancel_requested=True)
    # Compiling cannot be interrupted, but it has no plan to wait for either.
    not_begun = Q(status=Run.Status.QUEUED) | Q(status=Run.Status.RUNNING, progress__phase="compiling")
    row.filter(not_begun).update(status=Run.Status.CANCELLED, finished_at=timezone.now())
    run.refresh_from_db(fields=["status", "cancel_requested", "finished_at"])


def apply_remedy(run: Run, number: int, user: User) -> Run:
    """Make and run the scenario that `run` posed, changed by one of its remedies."""
    result = Result(run)
    offers = {offer.number: offer for obstacle in result.obstacles for offer in obstacle.offers}
    if (offer := offers.get(number)) is None:
        raise NoSuchRemedyError(number)
    problem = offer.remedy.apply(result.problem)
    suffix = " " + _("(adjusted)")
    scenario = Scenario(
        **run.choices() | _sites_after(offer.remedy, run, problem),
        territory=run.scenario.territory,
        name=run.scenario.title.removesuffix(suffix)[: LONGEST_NAME - len(suffix)] + suffix,
        description=offer.text[:LONGEST_DESCRIPTION],
        rules=problem.rules.model_dump(mode="json"),
        based_on=run.scenario,
        created_by=user,
    )
    with transaction.atomic():
        return start_run(save_scenario(scenario), user)


def _sites_after(remedy: Remedy, run: Run, eased: Problem) -> dict[str, Any]:
    """Where a remedy frees a site, that locality's own states take the place of a decision, and beat general rules."""
    states, has_general_rules = dict(run.site_states), bool(run.keep_existing_sites or run.centre_equipment)
    for code, freed in remedy.sites.items():
        place = eased.localities[eased.position[code]]
        held = {level: state for level in LEVELS if (state := place.state(level)) != "candidate"}
        states[code] = states.get(code, {}) | held | freed if has_general_rules else held
    decisions = {code: decision for code, decision in run.site_decisions.items() if code not in remedy.sites}
    return {"site_states": states, "site_decisions": decisions}


def sweep_runs(*, after_restart: bool = False) -> None:
    """Take runs back from workers that went silent, and send waiting ones again in case the broker lost them."""
    now = timezone.now()
    silent = Run.objects.filter(status=Run.Status.RUNNING)
    forgotten = Run.objects.filter(status=Run.Status.QUEUED)
    if not after_restart:
        silent = silent.filter(heartbeat_at__lt=now - SILENCE_LIMIT)
        forgotten = forgotten.filter(Q(sent_at=None) | Q(sent_at__lt=now - RESEND_AFTER))
    if silent.exists():
        silent.filter(attempts__gte=MOST_ATTEMPTS, cancel_requested=False).update(
            status=Run.Status.FAILED, failure=Run.Failure.WORKER_LOST, finished_at=now
        )
        silent.filter(cancel_requested=False).update(status=Run.Status.QUEUED, sent_at=None, progress={})
        silent.filter(cancel_requested=True).update(status=Run.Status.CANCELLED, finished_at=now)
    for run_id in list(forgotten.order_by("pk").values_list("pk", flat=True)):
        if not _send(run_id):
            break


def _send(run_id: int) -> bool:
    if sent := nudge(EXECUTE_TASK, run_id):
        Run.objects.filter(pk=run_id).update(sent_at=timezone.now())
    return sent
