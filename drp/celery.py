"""The Celery app. Beat asks for a round of each clock job at the job's own pace."""

import os
from datetime import UTC, datetime
from typing import Any

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "drp.settings")

RUN_JOB = "drp.run_job"

app = Celery("drp")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


@app.on_after_finalize.connect
def schedule_jobs(sender: Celery, **_: Any) -> None:
    import django

    django.setup()
    from registration import clock_jobs

    sender.conf.beat_schedule = {
        job.name: {
            "task": RUN_JOB,
            "args": [job.name],
            "schedule": job.every_seconds,
            # A request that waited behind slow work is dropped: the next one does the same.
            "options": {"queue": job.queue, "expires": max(60, 2 * job.every_seconds)},
            # Due at once, or an hourly job would stay overdue for an hour after each start.
            "last_run_at": datetime.fromtimestamp(0, UTC),
        }
        for job in clock_jobs.all_jobs()
    }
