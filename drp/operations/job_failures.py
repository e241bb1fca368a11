"""A clock job that fails for one program: kept, logged and told to its operator once, until the job works again."""

import logging

from django.db.models import QuerySet

from drp.common.clock import wall_now
from markets.models import FailedStep
from notifications.notices.issuing import alert_operator
from registration.access import page_url
from registration.clock_jobs import all_jobs
from registration.locking import locked
from registration.models import JobState, Program

logger = logging.getLogger(__name__)
# An exception's own words may hold anything, so they go only to the log.
_CAUSES = {
    "TimeLimitExceeded": "Its last run was stopped at the time limit.",
    "WorkerLostError": "Its last run was killed, perhaps for want of memory.",
}


def failures() -> QuerySet[JobState]:
    """Of every program."""
    return JobState.unscoped.filter(failing_since__isnull=False, name__in=[job.name for job in all_jobs()])


def explain(failure: JobState) -> str:
    assert failure.failing_since
    since = f"{failure.failing_since.astimezone(failure.program.zone):%Y-%m-%d %H:%M %Z}"
    cause = _CAUSES.get(failure.error, "Its last run ended in an error.")
    return f"The job “{failure.name}” has been failing for this program since {since}. {cause}"


def record(name: str, program: Program, error: str, exception: Exception | None = None) -> None:
    """`error` is the name of the exception's class. Only a first failure, or one of another class, is logged."""
    state, _ = JobState.unscoped.get_or_create(program=program, name=name)
    if state.error == error:
        return
    logger.error("The job %s failed for the program %s: %s", name, program.slug, error, exc_info=exception)
    is_first = state.failing_since is None
    state.failing_since, state.error = state.failing_since or wall_now(), error
    state.save(update_fields=["failing_since", "error"])
    # A market step that fails has its own alert.
    if is_first and not (name == "run-markets" and FailedStep.of(program).exists()):
        _alert(state)


def clear(name: str, program: Program) -> None:
    if failures().filter(program=program, name=name).update(failing_since=None, error=""):
        logger.info("The job %s works again for the program %s", name, program.slug)


def _alert(failure: JobState) -> None:
    """At most once a day for a job, since one may fail and mend by turns."""
    program = failure.program
    remark = f"{explain(failure)} It is tried again by itself, and the Health page shows whether it still fails."
    try:
        with locked(program) as now:
            key = f"job failed {failure.name} {wall_now().astimezone(program.zone).date()}"
            alert_operator(program, key, now, remark, page_url(program, "health"))
    except Exception:
        # Whatever broke the job may break this notice too.
        logger.exception("The operator of %s could not be told", program.slug)
