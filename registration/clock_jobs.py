"""The clock jobs. An app lists its own as `JOBS` in its `jobs` module.

A job does whatever is due for one program and not yet done, and is safe to run twice, also at the same time.
Beat runs each for every program. Moving a sandbox's clock runs the same functions.
"""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from typing import Literal

from django.db import transaction
from kombu.exceptions import OperationalError
from redis import RedisError

from drp.celery import app
from drp.common.clock import wall_now
from registration.extensions import app_modules
from registration.models import JobRun, Program

logger = logging.getLogger(__name__)

Queue = Literal["notices", "batch", "settlements", "requests"]
_IMPATIENT = {"max_retries": 0, "socket_connect_timeout": 1, "socket_timeout": 1}


@dataclass(frozen=True)
class Job:
    """Jobs on the `notices` queue must be quick, and `requests` is for work that a user is watching.

    `due` gives the ids of the programs that may have work, in about one query, so that an idle program costs no task.
    `at_once` is how many runs one program may have at a time.

    When a sandbox's clock moves, jobs run by `rank`: the quick ones at each market step, and the others once a day.
    One that is `redone` works everything out afresh from its inputs, so it runs only where the clock stops.
    """

    name: str
    run: Callable[[Program], object]
    every_seconds: float
    queue: Queue
    rank: int
    redone: bool = False
    due: Callable[[], Iterable[int]] | None = None
    at_once: int = 1


@cache
def all_jobs() -> list[Job]:
    return sorted((job for module in app_modules("jobs") for job in module.JOBS), key=lambda job: job.rank)


def job_named(name: str) -> Job:
    return {job.name: job for job in all_jobs()}[name]


def ask_for(name: str, program: Program) -> None:
    """Have a worker run the job for the program once the caller's transaction commits, sooner than beat would."""
    transaction.on_commit(partial(send_tasks, job_named(name), [program.pk]))


def send_tasks(job: Job, program_ids: Iterable[int]) -> None:
    """A task that cannot be sent is not missed: the work is still due when beat next asks."""
    try:
        with app.connection_for_write(transport_options=_IMPATIENT) as broker:
            for pk in program_ids:
                app.send_task("drp.run_job", [job.name, pk], queue=job.queue, connection=broker, retry=False)
    except (OperationalError, RedisError) as error:
        logger.warning("Redis did not take the job %s, which waits for beat: %s", job.name, error)


def run_everywhere(name: str, only: int | None = None) -> None:
    """Run a job for each program, live ones first. One program's failure does not hold up the others."""
    job = next(job for job in all_jobs() if job.name == name)
    outcome = "finished_at"
    programs = Program.unscoped.filter(pk=only) if only else Program.unscoped.all()
    for program in programs.select_related("sponsor").order_by("sponsor__is_sandbox", "pk"):
        try:
            job.run(program)
        except Exception:
            logger.exception("The job %s failed for the program %s", name, program.slug)
            outcome = "failed_at"
    run = JobRun(name=name, **{outcome: wall_now()})
    JobRun.objects.bulk_create([run], update_conflicts=True, unique_fields=["name"], update_fields=[outcome])
