"""A clock job's round: finding the programs that may have work, and sending one task for each."""

from django.db.models import Q

from drp.common.clock import wall_now
from drp.operations.health import redis_client
from drp.operations.job_failures import failures
from registration.clock_jobs import Job, programs_of, send_tasks
from registration.models import JobRun, JobState, Program

# While a program's task waits it is sent no other, but only for so long: a killed worker may have taken it.
QUICK_RESEND_SECONDS = 5
RESEND_SECONDS = 60


def run_round(job: Job) -> None:
    outcome = "failed_at"
    try:
        if wanted := _not_waiting(job, programs_with_work(job)):
            send_tasks(job, wanted)
        outcome = "finished_at"
    finally:
        run = JobRun(name=job.name, **{outcome: wall_now()})
        JobRun.objects.bulk_create([run], update_conflicts=True, unique_fields=["name"], update_fields=[outcome])


def programs_with_work(job: Job) -> dict[int, str]:
    """Their ids, live ones first, each with the version of its inputs. A failing one is always tried again."""
    versions = job.versions() if job.versions else {}
    if job.versions:
        states = JobState.unscoped.filter(name=job.name, idle_until__gt=wall_now() + job.wakes_early)
        idle = dict(states.values_list("program", "version"))
        due = Q(pk__in=[pk for pk, version in versions.items() if idle.get(pk) != version])
    else:
        due = Q(pk__in=list(job.due())) if job.due else Q(pk__isnull=False)
    programs = Program.unscoped.filter(due | Q(pk__in=programs_of(failures().filter(name=job.name))))
    return {
        pk: versions.get(pk, "") for pk in programs.order_by("sponsor__is_sandbox", "pk").values_list("pk", flat=True)
    }


def stop_waiting(name: str, program_id: int) -> None:
    """A worker has started the program's task."""
    with redis_client() as client:
        client.delete(_waiting_key(name, program_id))


def _not_waiting(job: Job, versions: dict[int, str]) -> dict[int, str]:
    """Those with no task in the queue yet, which from now count as having one."""
    seconds = QUICK_RESEND_SECONDS if job.queue == "notices" else RESEND_SECONDS
    with redis_client() as client, client.pipeline(transaction=False) as commands:
        for pk in versions:
            commands.set(_waiting_key(job.name, pk), 1, nx=True, ex=seconds)
        return {pk: versions[pk] for pk, is_first in zip(versions, commands.execute(), strict=True) if is_first}


def _waiting_key(name: str, program_id: int) -> str:
    return f"drp:waiting:{name}:{program_id}"
