"""Starting, cancelling and recovering runs. The run's row is the truth; a broker message is only a nudge."""

from functools import partial

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from planner import __version__
from planner.accounts.models import User
from planner.jobs import MOST_ATTEMPTS, RESEND_AFTER, SILENCE_LIMIT, nudge
from planner.scenarios.models import LONGEST_DESCRIPTION, LONGEST_NAME, FrozenProblem, Run, Scenario
from planner.scenarios.problems import build_problem, population_year, save_scenario, site_states_of
from planner.scenarios.results import Result

EXECUTE_TASK = "alcance.execute_run"


class NoSuchRemedyError(LookupError):
    pass


@transaction.atomic
def start_run(scenario: Scenario, user: User | None) -> Run:
    """Freeze the scenario and queue it. Raises `ValidationError` if its territory no longer suits it."""
    problem = build_problem(scenario)
    run = Run.objects.create(
        **scenario.choices() | {"population_year": population_year(scenario)},
        scenario=scenario,
        created_by=user,
        zone_names=dict(scenario.territory.zones.values_list("code", "name")),
        credits=scenario.territory.credits,
        software_version=__version__,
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
        **run.choices(),
        territory=run.scenario.territory,
        name=run.scenario.title.removesuffix(suffix)[: LONGEST_NAME - len(suffix)] + suffix,
        description=offer.text[:LONGEST_DESCRIPTION],
        rules=problem.rules.model_dump(mode="json"),
        site_states=site_states_of(problem),
        based_on=run.scenario,
        created_by=user,
    )
    with transaction.atomic():
        return start_run(save_scenario(scenario), user)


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
