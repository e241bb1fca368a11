"""Runs every check, in an order in which one fault does not hide another."""

import os
from collections.abc import Iterator, Sequence

from django.apps import apps
from django.db import DatabaseError, connection

from drp.embedded.home import Home
from drp.embedded.servers.server import Server
from drp.embedded.stack import is_running
from drp.operations import stored_secrets
from drp.operations.doctor import carriers, exchanges, pace, servers, work
from drp.operations.doctor.diagnoses import Diagnosis, fault, warning
from drp.operations.doctor.going_live import check_going_live
from drp.operations.doctor.variables import check_variables
from registration.models import Program


def examine(home: Home, own_servers: Sequence[Server], *, going_live: bool = False) -> Iterator[Diagnosis]:
    # With drp's own Postgres, all parts run on this machine, so it is known whether they have been started.
    is_stopped = any(server.name == "postgres" for server in own_servers) and not is_running(home)
    yield from check_variables()
    yield from map(servers.check_build, own_servers)
    yield servers.check_disk(home.path)
    yield servers.check_redis()
    live: list[Program] = []
    outsider = ""
    try:
        connection.ensure_connection()
        yield from servers.check_postgres()
        yield from (tables := servers.check_tables())
        if tables[0].level == "ok":
            live = list(Program.unscoped.filter(sandbox_at=None).order_by("slug"))
            outsider = carriers.outside_address(live)
            yield from _check_data(live, is_stopped=is_stopped)
            if going_live:
                yield from check_going_live(live)
    except DatabaseError as error:
        cause = str(error).strip().partition("\n")[0]
        remedy = "Start Postgres, or correct DATABASE_URL. Its user must own the database."
        yield fault("Postgres", f"It cannot be used: {cause}", remedy)
    yield carriers.check_mail(is_needed=bool(live), outsider=outsider)
    yield from exchanges.check_single_sign_on()


def _check_data(live: list[Program], *, is_stopped: bool) -> Iterator[Diagnosis]:
    yield from servers.check_guards()
    if unreadable := stored_secrets.describe_unreadable(apps):
        yield fault("Secret key", unreadable, f"{stored_secrets.GIVE_THE_KEY} Or enter them again.")
    if is_stopped:
        message = "drp is not running, so no market closes and no notice goes out."
        yield (fault if live else warning)("Clock jobs", message, "Start it with `drp serve`, or `drp demo`.")
    else:
        if os.environ.get("DRP_PUBLIC_URL"):
            yield work.check_site()
        yield from work.check_jobs()
    for program in live:
        yield from carriers.check_channels(program)
        yield pace.check_pace(program)
        yield from exchanges.check_endpoints(program)
        yield from exchanges.check_trades(program)
