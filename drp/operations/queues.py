"""The two queues: how much waits in each, and whether its work gets done."""

import redis
from django.conf import settings

from drp.dashboard.health import JobHealth, job_health
from registration.clock_jobs import all_jobs

QUEUES = ("notices", "batch")


def broker() -> redis.Redis:
    return redis.Redis.from_url(settings.REDIS_URL, socket_timeout=2, socket_connect_timeout=2)


def queue_depths() -> dict[str, int] | None:
    """None if Redis does not answer."""
    try:
        with broker() as client:
            return {queue: client.llen(queue) for queue in QUEUES}
    except (redis.RedisError, ValueError):
        return None


def jobs_by_queue() -> dict[str, list[JobHealth]]:
    queue_of = {job.name: job.queue for job in all_jobs()}
    jobs = job_health()
    return {queue: [job for job in jobs if queue_of[job.name] == queue] for queue in QUEUES}


def is_worked(jobs: list[JobHealth]) -> bool:
    """Whether a worker has lately finished any of these jobs."""
    return any(job.state == "ok" for job in jobs)
