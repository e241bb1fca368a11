"""Postgres, Redis and the disk."""

import shutil
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import pgtrigger
import redis
from django.conf import settings

from drp.common.refusals import Refusal
from drp.embedded.schema import missing_migrations
from drp.embedded.servers.builds import OLDEST_POSTGRES
from drp.embedded.servers.external import GET_EXTENSION, HAS_EXTENSION, require_redis
from drp.embedded.servers.server import Server
from drp.operations.backups.catalog import query
from drp.operations.doctor.diagnoses import Diagnosis, fault, ok, warning
from drp.operations.health import redis_client

MOST_DRIFT_SECONDS = 5
LEAST_FREE_BYTES = 2 * 10**9
# The web server's threads and the workers, with room for commands.
LEAST_CONNECTIONS = 60
_SETTINGS = ("server_encoding", "fsync", "synchronous_commit", "max_connections", "transaction_read_only")


def check_build(server: Server) -> Diagnosis:
    subject, message = f"{server.name.title()} build", f"drp runs {server.running_build}."
    try:
        wanted = server.build()
    except Refusal as refusal:
        return fault(subject, f"{message} The next start will fail.", refusal.message)
    if str(wanted) != server.running_build:
        remedy = "Give every command the same DRP_SERVER_PATH. After a change or an update, stop drp and start it."
        return warning(subject, f"{message} A start from here would run {wanted}.", remedy)
    if wanted.is_bundled:
        remedy = "That copy gets no security updates. Start drp where it can reach conda-forge, or set DRP_SERVER_PATH."
        return warning(subject, message, remedy)
    return ok(subject, message)


def check_postgres() -> list[Diagnosis]:
    stated = dict(query("SELECT name, setting FROM pg_settings WHERE name = ANY(%s)", list(_SETTINGS)))
    drift = (query("SELECT clock_timestamp()")[0][0] - datetime.now(UTC)).total_seconds()
    major = int(query("SHOW server_version_num")[0][0]) // 10_000
    findings = [*judge_postgres(major, stated, drift)]
    if not query(HAS_EXTENSION):
        findings.append(fault("Postgres", "It has no btree_gist extension.", GET_EXTENSION))
    return findings or [ok("Postgres", f"Version {major} answers.")]


def judge_postgres(major: int, stated: dict[str, str], drift_seconds: float) -> Iterator[Diagnosis]:
    move = "Take a backup, and restore it into a database"
    if major < OLDEST_POSTGRES:
        yield fault("Postgres", f"Version {major} is too old.", f"{move} on version {OLDEST_POSTGRES} or newer.")
    if stated["server_encoding"] != "UTF8":
        yield fault("Postgres", f"The encoding is {stated['server_encoding']}.", f"{move} made with ENCODING 'UTF8'.")
    if stated["transaction_read_only"] == "on":
        yield fault("Postgres", "The database is read-only.", "Point DATABASE_URL at the primary server.")
    for name in ("fsync", "synchronous_commit"):
        if stated[name] == "off":
            yield fault("Postgres", f"With {name} off, a crash can lose accepted orders.", f"Set {name} = on.")
    if int(stated["max_connections"]) < LEAST_CONNECTIONS:
        message = f"It takes only {stated['max_connections']} connections."
        yield warning("Postgres", message, f"Set max_connections to {LEAST_CONNECTIONS} or more.")
    if abs(drift_seconds) > MOST_DRIFT_SECONDS:
        message = f"Its clock is {abs(drift_seconds):.0f} s from this machine's, and markets close to the second."
        yield fault("Postgres", message, "Keep every machine's clock right with NTP.")


def check_tables() -> list[Diagnosis]:
    """Check the database's tables. The checks that read data can run only if this is `ok`."""
    try:
        missing = missing_migrations()
    except Refusal as refusal:
        return [fault("Tables", refusal.message, "Install the release that last ran here.")]
    if missing:
        message = f"{missing} migrations are not applied, so programs and carriers were not checked."
        return [warning("Tables", message, "Start drp, which applies them.")]
    return [ok("Tables", "They are up to date.")]


def check_guards() -> Iterator[Diagnosis]:
    enabled = set(query("SELECT tgrelid::regclass::text, tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A')"))
    guards = {(model._meta.db_table, trigger.get_pgid(model)) for model, trigger in pgtrigger.registered()}
    if bare := sorted({table for table, _ in guards - enabled}):
        yield fault(
            "Tables",
            f"The triggers that keep history from being changed are off or gone on {', '.join(bare)}.",
            "Find out who did that. Then run `./manage.py pgtrigger install` and `./manage.py pgtrigger enable`.",
        )


def check_redis() -> Diagnosis:
    try:
        require_redis(settings.REDIS_URL)
        with redis_client() as client:
            client.set("drp-doctor", "", px=1)
    except Refusal as refusal:
        return fault("Redis", refusal.message, "Start Redis, or correct REDIS_URL. No due work is lost meanwhile.")
    except redis.RedisError as error:
        return fault("Redis", f"It takes no tasks: {error}", "Give it more memory, or point REDIS_URL at the primary.")
    return ok("Redis", "It answers.")


def check_disk(home: Path) -> Diagnosis:
    free = shutil.disk_usage(home).free
    message = f"{free / 1e9:,.1f} GB is free for {home}."
    return ok("Disk", message) if free >= LEAST_FREE_BYTES else warning("Disk", message, "Free or add some space.")
