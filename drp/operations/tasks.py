"""What a Celery process logs."""

import logging
from collections.abc import Sequence
from time import monotonic
from typing import Any

from celery import Task
from celery.signals import celeryd_init, setup_logging, task_postrun, task_prerun

from drp.operations.logs import work_in_hand

logger = logging.getLogger(__name__)
# Most runs of a clock job find nothing to do, and are not worth a line.
NOTABLE_SECONDS = 1


@setup_logging.connect
def keep_our_logging(**_: Any) -> None:
    """With a receiver here, Celery leaves Django's handlers in place."""


@celeryd_init.connect
def log_warnings(**_: Any) -> None:
    logging.captureWarnings(True)


@task_prerun.connect
def note_start(task: Task, args: Sequence[Any], **_: Any) -> None:
    task.request.started_at = monotonic()
    work_in_hand.set({"job": args[0] if task.name == "drp.run_job" else task.name})


@task_postrun.connect
def note_end(task: Task, **_: Any) -> None:
    seconds = monotonic() - task.request.started_at
    if seconds >= NOTABLE_SECONDS:
        job = work_in_hand.get().get("job")
        logger.info("%s took %.1f s", job, seconds, extra={"fields": {"ms": round(seconds * 1000)}})
    work_in_hand.set({})
