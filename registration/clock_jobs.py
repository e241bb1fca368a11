"""The clock jobs. An app lists its own as `JOBS` in its `jobs` module.

A job does whatever is due for one program and not yet done, and is safe to run twice, at the same time, or to kill.
Workers run it as one task for each program that may have work. Moving a sandbox's clock runs the same functions.
"""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache, partial
from typing import Any, Literal
from zoneinfo import ZoneInfo

from django.db import transaction
from django.db.models import QuerySet, Value
from django.db.models.functions import Coalesce
from kombu.exceptions import OperationalError
from redis import RedisError

from drp import __version__
from drp.celery import RUN_JOB, app
from drp.common.clock import wall_now
from registration.extensions import app_modules
from registration.models import JobState, Program

logger = logging.getLogger(__name__)

Queue = Literal["notices", "batch", "settlements", "requests"]
_IMPATIENT = {"max_retries": 0, "socket_connect_timeout": 1, "socket_timeout": 1}


@dataclass(frozen=True)
class Job:
    """Jobs on the `notices` queue must be quick, and `requests` is for work that a user is watching.

    `at_once` is how many runs one program may have at a time.

    An idle program should cost no task, so a job says in a query or two for all programs which may have work. Either
    `due` gives their ids, or `versions` gives a version of each one's inputs, and it runs when that changes. With
    `versions`, `next_due` gives the time of its next work if nothing changes, looking as far as the time it is given.
    It is run `wakes_early` before that time.

    When a sandbox's clock moves, jobs run by `rank`: the quick ones at each market step, and the others once a day.
    One that is `redone` works everything out afresh from its inputs, so it runs only where the clock stops.
    One that never `follows_clock` is left to the workers.
    """

    name: str
    run: Callable[[Program], object]
    every_seconds: float
    queue: Queue
    rank: int
    redone: bool = False
    follows_clock: bool = True
    at_once: int = 1
    due: Callable[[], Iterable[int]] | None = None
    versions: Callable[[], Mapping[int, str]] | None = None
    next_due: Callable[[Program, datetime], datetime | None] | None = None
    wakes_early: timedelta = timedelta()


@cache
def all_jobs() -> list[Job]:
    return sorted((job for module in app_modules("jobs") for job in module.JOBS), key=lambda job: job.rank)


def job_named(name: str) -> Job:
    return {job.name: job for job in all_jobs()}[name]


def ask_for(name: str, program: Program) -> None:
    """Have a worker run the job for the program once the caller's transaction commits, sooner than beat would."""
    transaction.on_commit(partial(send_tasks, job_named(name), {program.pk: ""}))


def send_tasks(job: Job, versions: Mapping[int, str]) -> None:
    """One for each program's id. A task that cannot be sent is not missed: the work is still due at the next round."""
    try:
        with app.connection_for_write(transport_options=_IMPATIENT) as broker:
            for pk, version in versions.items():
                app.send_task(RUN_JOB, [job.name, pk, version], queue=job.queue, connection=broker, retry=False)
    except (OperationalError, RedisError) as error:
        logger.warning("Redis did not take the job %s, which waits for beat: %s", job.name, error)


def programs_of(rows: QuerySet[Any]) -> set[int]:
    """For a job's `due`."""
    return set(rows.order_by().values_list("program", flat=True).distinct())


def program_time() -> Coalesce:
    """In a query of several programs' rows, the time on each row's own clock."""
    return Coalesce("program__sandbox_at", Value(wall_now()))


def on_change(*, and_daily: bool = False) -> dict[int, str]:
    """For a job's `versions`. Every change takes a sequence number, and a sponsor's programs share its readings."""
    programs = Program.unscoped.values_list("pk", "sponsor", "sequence", "sandbox_at", "time_zone")
    changes: Counter[int] = Counter()
    for _, sponsor, sequence, _, _ in programs:
        changes[sponsor] += sequence
    now = wall_now()
    return {
        pk: f"{__version__} {changes[sponsor]} {clock or (now.astimezone(ZoneInfo(zone)).date() if and_daily else '')}"
        for pk, sponsor, _, clock, zone in programs
    }


on_change_and_daily = partial(on_change, and_daily=True)


def after(name: str) -> dict[int, str]:
    """For the `versions` of a job that works on what another job has left."""
    return dict(JobState.unscoped.filter(name=name).values_list("program", "version"))
