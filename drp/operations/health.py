"""Whether the installation is doing its work. A live process proves nothing, so it is judged by work done."""

from dataclasses import asdict, dataclass
from typing import Any, Literal, get_args

import redis
from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection
from django.db.models import Count, Min
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from drp.common.clock import wall_now
from drp.common.silence import at_most
from drp.operations.job_failures import explain, failures
from notifications.delivery.queue import due_deliveries, waiting_since
from notifications.models import Notice
from registration.access import Menu, page, public
from registration.actors import Actor
from registration.clock_jobs import Job, Queue, all_jobs
from registration.models import JobRun, Program
from registration.roles import OVERSEERS

QUEUES: tuple[str, ...] = get_args(Queue)
# For each part, how long beyond its own pace a job may go without a round. A batch's may wait behind long work.
GRACE_SECONDS = {"notices": 60, "batch": 1800}
LONGEST_WAIT_SECONDS = 300
FIRST_ROUND_SECONDS = 300
ANSWER_SECONDS = 10


@dataclass(frozen=True)
class JobHealth:
    """`queue` is the part that runs the job, and `age_seconds` the time since its last good round, if it has had one.

    A job that fails for only some programs is well: that is their failure, and not the installation's.
    """

    name: str
    queue: str
    every_seconds: float
    age_seconds: int | None
    state: Literal["ok", "overdue", "failing"]

    @property
    def is_well(self) -> bool:
        return self.state == "ok"


def part_serving(queue: str) -> str:
    return "notices" if queue == "notices" else "batch"


def failing_programs() -> dict[str, int]:
    """For each job that fails for any program, how many."""
    return dict(failures().values_list("name").annotate(Count("pk")))


def job_health() -> list[JobHealth]:
    runs, failing, everyone = JobRun.objects.in_bulk(field_name="name"), failing_programs(), Program.unscoped.count()
    return [_health_of(job, runs.get(job.name) or JobRun(), failing.get(job.name) == everyone) for job in all_jobs()]


def _health_of(job: Job, run: JobRun, fails_for_all: bool) -> JobHealth:
    part = part_serving(job.queue)
    age = max(round((wall_now() - run.finished_at).total_seconds()), 0) if run.finished_at else None
    has_failed = fails_for_all or (run.failed_at and (run.finished_at is None or run.failed_at > run.finished_at))
    is_overdue = age is None or age > job.every_seconds + GRACE_SECONDS[part]
    return JobHealth(
        job.name, part, job.every_seconds, age, "failing" if has_failed else "overdue" if is_overdue else "ok"
    )


def troubled_jobs() -> list[JobHealth]:
    """Those to alarm a user with: not one that awaits its first round just after a start. Probes allow no such time."""
    unwell = [job for job in job_health() if not job.is_well]
    waiting = [job for job in unwell if job.state == "overdue" and job.age_seconds is None]
    if waiting and _seconds_since_start() < FIRST_ROUND_SECONDS:
        return [job for job in unwell if job not in waiting]
    return unwell


def _seconds_since_start() -> float:
    """Since Postgres started or was last migrated. Neither depends on beat, nor on a web process being replaced."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT now() - greatest(pg_postmaster_start_time(), max(applied)) FROM django_migrations")
        return float(cursor.fetchone()[0].total_seconds())


def notice_wait_seconds() -> int:
    """The longest that a live program's notice has now been due, whether or not it has its deliveries yet.

    Those that wait only because the job fails for their own program are left out.
    """
    now, broken = wall_now(), failures().filter(name="send-notices").values("program")
    due = Notice.unscoped.filter(program__sandbox_at=None, next_step_at__lte=now)
    unrouted = due.exclude(program__in=broken).aggregate(at=Min("next_step_at"))
    unsent = waiting_since(due_deliveries().exclude(program__in=broken))
    return round((now - min(unrouted["at"] or now, unsent or now)).total_seconds())


def redis_client() -> redis.Redis:
    return redis.Redis.from_url(settings.REDIS_URL, socket_timeout=2, socket_connect_timeout=2)


def queue_depths() -> dict[str, int] | None:
    """How many tasks wait in each queue. None if Redis does not answer."""
    try:
        with redis_client() as client:
            return {queue: client.llen(queue) for queue in QUEUES}
    except (redis.RedisError, ValueError):
        return None


def health_report() -> dict[str, Any]:
    has_redis = queue_depths() is not None
    try:
        with at_most(ANSWER_SECONDS):
            jobs, waited, has_postgres = job_health(), notice_wait_seconds(), True
    except (DatabaseError, InterfaceError):
        jobs, waited, has_postgres = [], 0, False
    is_well = has_postgres and has_redis and all(job.is_well for job in jobs) and waited <= LONGEST_WAIT_SECONDS
    return {
        "status": "ok" if is_well else "failing",
        "postgres": "ok" if has_postgres else "unreachable",
        "redis": "ok" if has_redis else "unreachable",
        "notice_wait_seconds": waited,
        "jobs": [asdict(job) for job in jobs],
    }


@public("It tells only whether the installation works, and nothing of any program.")
@never_cache
@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    report = health_report()
    return JsonResponse(report, status=200 if report["status"] == "ok" else 503)


@page(OVERSEERS, menu=Menu("Health", "Settings", 90))
def health(request: HttpRequest, actor: Actor) -> HttpResponse:
    own = {each.name: explain(each) for each in failures().filter(program=actor.program)}
    return render(request, "operations/health.html", health_report() | {"failures": own})
