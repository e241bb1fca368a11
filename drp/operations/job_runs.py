"""Running one clock job for one program."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.db import connection

from drp.common.clock import wall_now
from drp.operations import job_failures
from registration.clock_jobs import Job
from registration.models import JobState, Program

# However idle a program seems, its job is run after this many rounds or seconds, in case a change went unseen.
MOST_IDLE_ROUNDS = 300
MOST_IDLE_SECONDS = 3600


def run_for(job: Job, program: Program, version: str = "") -> None:
    """Run the job, unless the program already has as many runs of it as it may. `version` is from before this call."""
    with _slot(job, program) as is_ours:
        if not is_ours:
            return
        try:
            # Asked first, or work that fell due during the run could be taken for done.
            idle_until = _idle_until(job, program) if version else None
            job.run(program)
        except Exception as error:
            if not _is_connected():
                # Postgres has gone away, which is no failure of the program's.
                raise
            job_failures.record(job.name, program, type(error).__name__, error)
            return
        job_failures.clear(job.name, program)
        if version:
            state = {"version": version, "idle_until": idle_until}
            JobState.unscoped.update_or_create(state, program=program, name=job.name)


def _idle_until(job: Job, program: Program) -> datetime:
    # At random, so that programs that started together do not stay together.
    seconds = min(MOST_IDLE_ROUNDS * job.every_seconds, MOST_IDLE_SECONDS) * random.uniform(0.5, 1)
    latest = wall_now() + timedelta(seconds=seconds)
    if job.next_due and not program.is_sandbox:
        return job.next_due(program, latest) or latest
    return latest


@contextmanager
def _slot(job: Job, program: Program) -> Iterator[bool]:
    """One of the program's locks for the job. It is not waited for, since that would hold a process as well."""
    with connection.cursor() as cursor:
        # Or the query of a killed process would run on, and keep its locks.
        cursor.execute("SET client_connection_check_interval = '2s'")
        for slot in range(job.at_once):
            key = f"job {job.name} {slot}", program.pk
            cursor.execute("SELECT pg_try_advisory_lock(hashtext(%s), %s)", key)
            if cursor.fetchone()[0]:
                break
        else:
            yield False
            return
    try:
        yield True
    finally:
        if _is_connected():
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(hashtext(%s), %s)", key)


def _is_connected() -> bool:
    return connection.connection is not None and connection.is_usable()
