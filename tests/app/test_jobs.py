"""Any job is done once, survives a lost worker or message, and never stays running."""

from datetime import timedelta

import pytest
from django.utils import timezone

from planner import jobs
from planner.imports.models import Import

LONG_AGO = timezone.now() - timedelta(hours=1)


@pytest.fixture
def told(monkeypatch, transactional_db):
    messages = []
    monkeypatch.setattr(jobs, "nudge", lambda _task, *arguments: messages.append(arguments) or True)
    return messages


@pytest.fixture
def job(told):
    job = Import.objects.create(name="Beira")
    job.queue()
    return job


def stored(job):
    return Import.objects.get(pk=job.pk)


def test_a_job_delivered_twice_is_done_once_and_keeps_its_last_progress(job, told, monkeypatch):
    done = []
    monkeypatch.setattr(Import, "work", lambda self, report: (done.append(self.pk), report({"share": 1})))
    assert not job.queue()
    for message in told * 2:
        jobs.do_job(*message)
    assert (done, stored(job).job_status, stored(job).progress) == ([job.pk], "finished", {"share": 1})


def test_a_job_that_raises_ends_as_failed_and_may_be_queued_again(job, told, monkeypatch):
    monkeypatch.setattr(Import, "work", lambda *_: 1 / 0)
    jobs.do_job(*told[0])
    assert stored(job).job_status == "failed"
    assert job.queue()


@pytest.mark.parametrize(
    "row, status, messages",
    [
        ({"job_status": "running", "attempts": 1, "heartbeat_at": timezone.now() + timedelta(hours=1)}, "running", 1),
        ({"job_status": "running", "attempts": 1, "heartbeat_at": LONG_AGO}, "queued", 2),
        ({"job_status": "running", "attempts": jobs.MOST_ATTEMPTS, "heartbeat_at": LONG_AGO}, "failed", 1),
        ({"sent_at": LONG_AGO}, "queued", 2),
        ({}, "queued", 1),
    ],
    ids=["alive", "silent", "silent too often", "forgotten", "just sent"],
)
def test_a_sweep_recovers_only_what_was_lost(job, told, row, status, messages):
    Import.objects.filter(pk=job.pk).update(**row)
    jobs.sweep_jobs()
    assert (stored(job).job_status, len(told)) == (status, messages)
