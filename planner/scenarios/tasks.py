from typing import Any

from celery.signals import worker_ready

from planner.celery import app
from planner.jobs import JOB_TASK, do_job
from planner.scenarios.runs import EXECUTE_TASK

# The solvers are imported inside the tasks, after the worker has forked: their native libraries start threads.


@app.task(name=EXECUTE_TASK)
def execute_run(run_id: int) -> None:
    from planner.scenarios.execution import execute

    execute(run_id)


@app.task(name=JOB_TASK)
def execute_job(label: str, pk: int) -> None:
    do_job(label, pk)


@app.task(name="alcance.warm_up")
def warm_up() -> None:
    from planner.scenarios.execution import prepare_solvers

    prepare_solvers()


@worker_ready.connect
def _compile_before_the_first_run(sender: Any, **_: Any) -> None:
    for _process in range(sender.controller.concurrency):
        warm_up.delay()
