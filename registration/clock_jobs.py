"""The clock jobs. An app lists its own as `JOBS` in its `jobs` module.

A job does whatever is due for one program and not yet done, and is safe to run twice, also at the same time.
Beat runs each for every program. Moving a sandbox's clock runs the same functions.
"""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal

from drp.common.clock import wall_now
from registration.extensions import app_modules
from registration.models import JobRun, Program

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Job:
    """Jobs on the `notices` queue must be quick.

    When a sandbox's clock moves, jobs run by `rank`: the quick ones at each market step, and the others once a day.
    One that is `redone` works everything out afresh from its inputs, so it runs only where the clock stops.
    """

    name: str
    run: Callable[[Program], object]
    every_seconds: float
    queue: Literal["notices", "batch"]
    rank: int
    redone: bool = False


@cache
def all_jobs() -> list[Job]:
    return sorted((job for module in app_modules("jobs") for job in module.JOBS), key=lambda job: job.rank)


def run_everywhere(name: str) -> None:
    """Run a job for each program, live ones first. One program's failure does not hold up the others."""
    job = next(job for job in all_jobs() if job.name == name)
    outcome = "finished_at"
    for program in Program.unscoped.select_related("sponsor").order_by("sponsor__is_sandbox", "pk"):
        try:
            job.run(program)
        except Exception:
            logger.exception("The job %s failed for the program %s", name, program.slug)
            outcome = "failed_at"
    run = JobRun(name=name, **{outcome: wall_now()})
    JobRun.objects.bulk_create([run], update_conflicts=True, unique_fields=["name"], update_fields=[outcome])
