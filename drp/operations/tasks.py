"""The Celery tasks of the clock jobs, and what a Celery process logs."""

import logging
from collections.abc import Sequence
from time import monotonic
from typing import Any

from celery import Task
from celery.exceptions import TimeLimitExceeded, WorkerLostError
from celery.signals import celeryd_init, setup_logging, task_failure, task_postrun, task_prerun
from celery.worker import state

from drp.celery import RUN_JOB, app
from drp.operations import job_failures, job_rounds, job_runs
from drp.operations.logs import work_in_hand
from registration.clock_jobs import all_jobs, job_named
from registration.models import Program

logger = logging.getLogger(__name__)
# Most runs of a clock job find nothing to do, and are not worth a line.
NOTABLE_SECONDS = 1


@app.task(name=RUN_JOB)
def run_job(name: str, program_id: int | None = None, version: str = "") -> None:
    """With only a name it is a round, which sends a task like itself for each program that has work."""
    if all(job.name != name for job in all_jobs()):
        logger.info("There is no job %s, so its task is dropped. An earlier release may have left it", name)
    elif program_id is None:
        job_rounds.run_round(job_named(name))
    else:
        job_rounds.stop_waiting(name, program_id)
        if program := Program.unscoped.select_related("sponsor").filter(pk=program_id).first():
            job_runs.run_for(job_named(name), program, version)


@app.task(name="drp.note_killed_job")
def note_killed_job(name: str, program_id: int, error: str) -> None:
    if program := Program.unscoped.filter(pk=program_id).first():
        job_failures.record(name, program, error)


@task_failure.connect
def report_killing(sender: Task, args: Sequence[Any], exception: BaseException, **_: Any) -> None:
    """A killed process cannot report itself. Its parent must never wait on Postgres, so it sends a task."""
    is_killed = isinstance(exception, TimeLimitExceeded | WorkerLostError) and state.should_stop is None
    if is_killed and sender.name == RUN_JOB and len(args) > 1:
        note_killed_job.delay(*args[:2], type(exception).__name__)


@setup_logging.connect
def keep_our_logging(**_: Any) -> None:
    """With a receiver here, Celery leaves Django's handlers in place."""


@celeryd_init.connect
def log_warnings(**_: Any) -> None:
    logging.captureWarnings(True)


@task_prerun.connect
def note_start(task: Task, args: Sequence[Any], **_: Any) -> None:
    task.request.started_at = monotonic()
    work_in_hand.set({"job": args[0] if task.name == RUN_JOB else task.name})


@task_postrun.connect
def note_end(task: Task, **_: Any) -> None:
    seconds = monotonic() - task.request.started_at
    if seconds >= NOTABLE_SECONDS:
        job = work_in_hand.get().get("job")
        logger.info("%s took %.1f s", job, seconds, extra={"fields": {"ms": round(seconds * 1000)}})
    work_in_hand.set({})
