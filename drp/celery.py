"""The Celery app. Beat asks for each clock job at its own pace, and the job does whatever is due."""

import os
from datetime import UTC, datetime
from typing import Any

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "drp.settings")

app = Celery("drp")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


@app.task(name="drp.run_job")
def run_job(name: str, program_id: int | None = None) -> None:
    from registration import clock_jobs

    clock_jobs.run_everywhere(name, program_id)


@app.on_after_finalize.connect
def schedule_jobs(sender: Celery, **_: Any) -> None:
    import django

    django.setup()
    from registration import clock_jobs

    sender.conf.beat_schedule = {
        job.name: {
            "task": run_job.name,
            "args": [job.name],
            "schedule": job.every_seconds,
            # A request that waited behind slow work is dropped: the next one does the same.
            "options": {"queue": job.queue, "expires": max(60, 2 * job.every_seconds)},
            # Due at once, or an hourly job would stay overdue for an hour after each start.
            "last_run_at": datetime.fromtimestamp(0, UTC),
        }
        for job in clock_jobs.all_jobs()
    }
