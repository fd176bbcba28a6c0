"""Background work other than runs. As with a run, the job's row is the truth and a broker message only a nudge."""

import logging
import threading
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any

from django.apps import apps
from django.db import DatabaseError, connection, models, transaction
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from planner.celery import app
from planner.stack.health import BROKER_ERRORS

logger = logging.getLogger(__name__)

JOB_TASK = "alcance.do_job"
MOST_ATTEMPTS = 3
SILENCE_LIMIT = timedelta(seconds=60)
RESEND_AFTER = timedelta(seconds=60)
BEAT_SECONDS = 0.5

Report = Callable[[dict[str, Any]], None]


class Job(models.Model):
    """Subclasses implement `work`. `queue()` has a worker call it once, or again if that worker dies."""

    class JobStatus(models.TextChoices):
        IDLE = "idle", _("Not started")
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        FINISHED = "finished", _("Finished")
        FAILED = "failed", _("Failed")

    job_status = models.CharField(max_length=16, choices=JobStatus, default=JobStatus.IDLE, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    progress = models.JSONField(default=dict, blank=True)
    sent_at = models.DateTimeField(null=True, blank=True)
    heartbeat_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        abstract = True

    @property
    def active(self) -> bool:
        return self.job_status in (self.JobStatus.QUEUED, self.JobStatus.RUNNING)

    def work(self, report: Report) -> None:
        """Do the job and store its outcome with `update_fields`. Faults in the input are outcomes, not exceptions."""
        raise NotImplementedError

    def queue(self) -> bool:
        """False if the job is already waiting or running."""
        idle = self._row().exclude(job_status__in=(self.JobStatus.QUEUED, self.JobStatus.RUNNING))
        if queued := bool(idle.update(job_status=self.JobStatus.QUEUED, attempts=0, progress={}, sent_at=None)):
            self.job_status = self.JobStatus.QUEUED
            transaction.on_commit(partial(_send, type(self), self.pk))
        return queued

    def _row(self) -> models.QuerySet[Any]:
        return type(self)._default_manager.filter(pk=self.pk)


def do_job(label: str, pk: int) -> None:
    row, status = apps.get_model(label)._default_manager.filter(pk=pk), Job.JobStatus
    claim = {"job_status": status.RUNNING, "attempts": F("attempts") + 1, "heartbeat_at": timezone.now()}
    if not row.filter(job_status=status.QUEUED).update(**claim) or (job := row.first()) is None:
        return
    ours, latest, done = row.filter(job_status=status.RUNNING, attempts=job.attempts), [job.progress], threading.Event()

    def beat() -> None:
        while not done.wait(BEAT_SECONDS):
            try:
                ours.update(heartbeat_at=timezone.now(), progress=latest[0])
            except DatabaseError as error:
                logger.warning("A heartbeat was missed: %s", error)
                connection.close()
        connection.close()

    heartbeat, ending = threading.Thread(target=beat, daemon=True), status.FINISHED
    heartbeat.start()
    try:
        job.work(partial(latest.__setitem__, 0))
    except Exception:
        logger.exception("%s %s failed", label, pk)
        ending = status.FAILED
    finally:
        done.set()
        heartbeat.join()
    ours.update(job_status=ending, progress=latest[0])


def sweep_jobs(*, after_restart: bool = False) -> None:
    """Take jobs back from workers that went silent, and send waiting ones again in case the broker lost them."""
    now, status = timezone.now(), Job.JobStatus
    for model in (model for model in apps.get_models() if issubclass(model, Job)):
        silent = model._default_manager.filter(job_status=status.RUNNING)
        forgotten = model._default_manager.filter(job_status=status.QUEUED)
        if not after_restart:
            silent = silent.filter(heartbeat_at__lt=now - SILENCE_LIMIT)
            forgotten = forgotten.filter(Q(sent_at=None) | Q(sent_at__lt=now - RESEND_AFTER))
        if silent.exists():
            silent.filter(attempts__gte=MOST_ATTEMPTS).update(job_status=status.FAILED)
            silent.update(job_status=status.QUEUED, sent_at=None)
        for pk in list(forgotten.values_list("pk", flat=True)):
            if not _send(model, pk):
                return


def nudge(task: str, *arguments: object) -> bool:
    """Tell the workers, without waiting for a broker that is down: a sweep will tell them again."""
    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
            app.send_task(task, args=arguments, connection=broker, retry=False)
    except BROKER_ERRORS as error:
        logger.warning("%s%r waits, because the broker does not answer: %s", task, arguments, error)
        return False
    return True


def _send(model: type[Job], pk: int) -> bool:
    if sent := nudge(JOB_TASK, model._meta.label, pk):
        model._default_manager.filter(pk=pk).update(sent_at=timezone.now())
    return sent
