"""Whether the installation is doing its work. A live process proves nothing, so it is judged by work done."""

from dataclasses import asdict, dataclass
from typing import Any

import redis
from django.conf import settings
from django.db import DatabaseError, InterfaceError
from django.db.models import Min
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from drp.common.clock import wall_now
from notifications.claims import due_deliveries
from registration.access import Menu, page, public
from registration.actors import Actor
from registration.clock_jobs import Job, all_jobs
from registration.models import JobRun
from registration.roles import OVERSEERS

# Beyond its own pace, how long a job may go without finishing. A batch may wait behind a large settlement.
GRACE_SECONDS = {"notices": 60, "batch": 1800}
LONGEST_WAIT_SECONDS = 300


@dataclass(frozen=True)
class JobHealth:
    name: str
    every_seconds: float
    seconds_ago: int | None
    state: str

    @property
    def is_well(self) -> bool:
        return self.state in ("ok", "waiting")


def job_health() -> list[JobHealth]:
    """Each clock job: `ok`, `failing`, `stale`, or `waiting` for a slow job's first run. The page is `health`."""
    runs = JobRun.objects.in_bulk(field_name="name")
    return [_health_of(job, runs.get(job.name) or JobRun()) for job in all_jobs()]


def _health_of(job: Job, run: JobRun) -> JobHealth:
    seconds = max(round((wall_now() - run.finished_at).total_seconds()), 0) if run.finished_at else None
    if run.failed_at and (run.finished_at is None or run.failed_at > run.finished_at):
        state = "failing"
    elif seconds is None:
        state = "stale" if job.every_seconds <= 5 else "waiting"
    else:
        state = "stale" if seconds > job.every_seconds + GRACE_SECONDS[job.queue] else "ok"
    return JobHealth(job.name, job.every_seconds, seconds, state)


def _broker_answers() -> bool:
    try:
        with redis.Redis.from_url(settings.REDIS_URL, socket_timeout=2, socket_connect_timeout=2) as broker:
            return bool(broker.ping())
    except (redis.RedisError, ValueError):
        return False


def health_report() -> dict[str, Any]:
    broker = _broker_answers()
    try:
        jobs, database = job_health(), True
        oldest = due_deliveries().aggregate(at=Min("next_attempt_at"))["at"]
    except (DatabaseError, InterfaceError):
        jobs, database, oldest = [], False, None
    waited = round((wall_now() - oldest).total_seconds()) if oldest else 0
    is_well = database and broker and all(job.is_well for job in jobs) and waited <= LONGEST_WAIT_SECONDS
    return {
        "status": "ok" if is_well else "failing",
        "database": "ok" if database else "unreachable",
        "broker": "ok" if broker else "unreachable",
        "longest_wait_seconds": waited,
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
    return render(request, "notifications/health.html", health_report())


urlpatterns = [path("healthz", healthz, name="healthz")]
program_pages = [path("health/", health, name="health")]
