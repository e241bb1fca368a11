"""`drp part`: one process of an installation, for a container or a service manager."""

import logging
import os
import re

import click

from drp.common.refusals import Refusal
from drp.embedded import database
from drp.embedded.child import python_environment
from drp.embedded.environment import configured
from drp.embedded.home import Home
from drp.embedded.parts import PROCESSES, celery_command
from drp.embedded.schema import migrated, require_purpose
from drp.embedded.web import LOOPBACK, sign_in_status, web_command

logger = logging.getLogger(__name__)
SHARED_VARIABLES = ("DATABASE_URL", "REDIS_URL", "DRP_SECRET_KEY", "DRP_PUBLIC_URL")


@click.command()
@click.argument("name", type=click.Choice(["web", "notices", "batch", "beat"]))
@click.option(
    "--listen",
    metavar="HOST:PORT",
    envvar="DRP_LISTEN",
    default=f"{LOOPBACK}:8000",
    show_default=True,
    help="Where web listens.",
)
@click.option(
    "--processes",
    type=click.IntRange(1, 64),
    default=PROCESSES,
    show_default=True,
    help="Not for beat. Each of batch's three queues gets one more.",
)
@click.option("--check", is_flag=True, help="Start nothing, and fail unless the part's work is getting done.")
def command(name: str, listen: str, processes: int, check: bool) -> None:
    """Run the web server, a worker or the clock by itself, on outside Postgres and Redis.

    It first applies any missing migrations. `drp serve` runs all four together.
    """
    address = re.fullmatch(r"(.+):(\d{1,5})", listen)
    if not address or int(address[2]) > 65535:
        raise click.BadParameter("write it like 0.0.0.0:8000.", param_hint="--listen or DRP_LISTEN")
    if missing := [variable for variable in SHARED_VARIABLES if not os.environ.get(variable)]:
        raise Refusal("bad-setting", f"Set {', '.join(missing)}, the same for every part. Or run `drp serve`.")
    if not check:
        start(name, web_command(listen, processes) if name == "web" else celery_command(name, processes))
    elif name == "web":
        check_web(address[1].strip("[]"), int(address[2]))
    else:
        check_jobs(name)


def start(name: str, arguments: list[str]) -> None:
    with configured(Home.from_environment()), migrated(logger.info):
        from registration.programs.setup import setup_path

        require_purpose(demo=False)
        # The link is a key, so it stays out of the log.
        if name == "web" and setup_path():
            logger.warning("There is no user yet. `drp account setup-link` prints a link that makes the first.")
    os.execve(arguments[0], arguments, python_environment(os.environ))


def check_web(host: str, port: int) -> None:
    status = sign_in_status({"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host), port)
    if status != 200:
        raise Refusal("unhealthy", f"The sign-in page {f'answers {status}' if status else 'does not answer'}.")
    click.echo("The sign-in page answers.")


def check_jobs(name: str) -> None:
    with database(migrate=False):
        from django.db import DatabaseError

        from drp.operations.health import job_health

        try:
            # Beat's work shows soonest in the quick jobs.
            jobs = [job for job in job_health() if job.queue == ("notices" if name == "beat" else name)]
        except DatabaseError as error:
            raise Refusal("unhealthy", "The database is not ready. `drp doctor` says more.") from error
        if not any(job.is_well for job in jobs):
            raise Refusal("unhealthy", "No clock job has finished lately. `drp doctor` says more.")
        if name != "beat" and (unwell := [f"{job.name} is {job.state}" for job in jobs if not job.is_well]):
            raise Refusal("unhealthy", f"{', '.join(unwell)}. `drp doctor` says more.")
    click.echo("The clock jobs are being done.")
