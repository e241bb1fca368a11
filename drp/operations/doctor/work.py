"""Whether the site answers and the clock's work gets done."""

from collections.abc import Iterator

import requests
from django.conf import settings
from django.urls import reverse

from drp.operations.doctor.diagnoses import Diagnosis, fault, ok, warning
from drp.operations.health import (
    LONGEST_WAIT_SECONDS,
    JobHealth,
    job_health,
    notice_wait_seconds,
    part_serving,
    queue_depths,
)
from drp.operations.job_failures import explain, failures
from registration.clock_jobs import job_named

TIMEOUT_SECONDS = 10


def check_site() -> Diagnosis:
    """Request the site at its public address, so through the proxy if there is one."""
    url = settings.PUBLIC_URL + reverse("login")
    try:
        answer = requests.get(url, timeout=TIMEOUT_SECONDS, allow_redirects=False)
    except requests.exceptions.SSLError:
        remedy = "Give the proxy a valid certificate. For your own authority, name its file in REQUESTS_CA_BUNDLE."
        return fault("Site", f"{settings.PUBLIC_URL} offers no TLS that this machine trusts.", remedy)
    except requests.RequestException:
        remedy = "Start the web server and its proxy, or correct DRP_PUBLIC_URL."
        return fault("Site", f"Nothing answers at {settings.PUBLIC_URL} from here.", remedy)
    if answer.status_code == 200 and "X-Request-ID" in answer.headers:
        return ok("Site", f"It answers at {settings.PUBLIC_URL}.")
    if answer.is_redirect:
        remedy = "Have the proxy set X-Forwarded-Proto: https, and pass the Host header on unchanged."
    elif answer.status_code == 400:
        remedy = "Have the proxy pass the Host header on unchanged, and give web the same DRP_PUBLIC_URL."
    else:
        remedy = "Check that the proxy leads to drp's web server, and read that server's log."
    return fault("Site", f"{url} answers {answer.status_code}, and not with drp's sign-in page.", remedy)


def check_jobs() -> Iterator[Diagnosis]:
    every_job, depths = job_health(), queue_depths() or {}
    for part in ("notices", "batch"):
        jobs = [job for job in every_job if job.queue == part]
        depth = sum(count for queue, count in depths.items() if part_serving(queue) == part)
        yield from [*_faults_of(part, jobs, depth)] or [ok("Clock jobs", f"The {part} worker keeps up.")]
    for failure in failures().select_related("program").order_by("program__slug", "name"):
        remedy = f"Look for the program in the {part_serving(job_named(failure.name).queue)} worker's log."
        yield (warning if failure.program.is_sandbox else fault)(failure.program.slug, explain(failure), remedy)
    if (waited := notice_wait_seconds()) > LONGEST_WAIT_SECONDS:
        remedy = "Restart the notices worker, and read its log. Nothing is lost: what is due goes out then."
        yield fault("Notices", f"A notice has been due for {waited // 60} minutes.", remedy)


def _faults_of(queue: str, jobs: list[JobHealth], depth: int) -> Iterator[Diagnosis]:
    failing = [job.name for job in jobs if job.state == "failing"]
    overdue = [job.name for job in jobs if job.state == "overdue"]
    if failing:
        remedy = f"Look for its name in the {queue} worker's log, which gives the error."
        yield fault("Clock jobs", f"Failed at its last run: {', '.join(failing)}.", remedy)
    if not failing and not any(job.is_well for job in jobs):
        # Tasks pile up where beat asks and no worker answers.
        if depth:
            remedy = f"Start or restart the {queue} worker: `drp part {queue}`."
            yield fault("Clock jobs", f"No {queue} job has finished lately, and {depth:,} tasks wait.", remedy)
        else:
            remedy = "Start or restart beat: `drp part beat`. Check that every part has the same REDIS_URL."
            yield fault("Clock jobs", f"No {queue} job has finished lately, and none is being asked for.", remedy)
    elif overdue:
        remedy = f"Read the {queue} worker's log for slow jobs, and add a worker if it cannot keep up."
        yield fault("Clock jobs", f"Overdue: {', '.join(overdue)}.", remedy)
