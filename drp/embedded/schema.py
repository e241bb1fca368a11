"""Sets Django up and brings its database up to date."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import StringIO

import django
from django.contrib.auth import get_user_model
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection, connections
from django.db.migrations.loader import MigrationLoader

from drp import terminal
from drp.common.refusals import Refusal
from drp.embedded import starting_schema

# Any number that no other advisory lock uses. These are the bytes of "drp-migr".
MIGRATION_LOCK = int.from_bytes(b"drp-migr")
DEMO_MARK = "drp demo"


@contextmanager
def connected() -> Iterator[None]:
    """Set Django up, and leave the database as it is."""
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise Refusal("bad-setting", str(error)) from error
    try:
        yield
    finally:
        connections.close_all()


@contextmanager
def migrated(report: Callable[[str], None] = terminal.report) -> Iterator[None]:
    with connected():
        migrate(report)
        yield


@contextmanager
def schema_lock(*, shared: bool = False) -> Iterator[None]:
    """The schema's advisory lock: exclusive while migrating, and shared while the tables must not change."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_advisory_lock{'_shared' if shared else ''}(%s)", [MIGRATION_LOCK])
    try:
        yield
    finally:
        # The lock ends with the session, even one that a failure has left unusable.
        connection.close()


def missing_migrations() -> int:
    """How many migrations are not yet applied. Refuses a database that a newer release has migrated."""
    loader = MigrationLoader(connection)
    if unknown := sorted(set(loader.applied_migrations) - set(loader.disk_migrations)):
        raise Refusal(
            "newer-database",
            f"The database was last used by a newer release of drp: it has the migration {'.'.join(unknown[0])}, "
            "which this one lacks. Run that release, or restore an earlier backup into an empty database.",
        )
    return len(set(loader.graph.nodes) - set(loader.applied_migrations))


def migrate(report: Callable[[str], None] = terminal.report) -> None:
    """Apply the migrations that are missing. Of several processes that start at once, one does and the rest wait."""
    try:
        # Shared at first, so that a start with nothing to migrate does not wait for a backup.
        with schema_lock(shared=True):
            if not missing_migrations():
                return
        with schema_lock():
            if missing := missing_migrations():
                report(f"Bringing the database up to date ({missing} migrations)")
                starting_schema.load_if_empty()
                call_command("migrate", interactive=False, verbosity=0, stdout=StringIO())
    except DatabaseError as error:
        raise Refusal("migration-failed", f"The database could not be brought up to date: {error}".strip()) from error


def holds_demo() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT obj_description('django_migrations'::regclass, 'pg_class')")
        return cursor.fetchone()[0] == DEMO_MARK


def mark_as_demo() -> None:
    with connection.cursor() as cursor:
        cursor.execute("COMMENT ON TABLE django_migrations IS %s", [DEMO_MARK])


def require_purpose(*, demo: bool) -> None:
    """Refuse to run the demo on a database of real work, or real work on the demo's."""
    if holds_demo() == demo:
        return
    if not demo or get_user_model()._default_manager.exists():
        raise Refusal(
            "wrong-database",
            f"The database {connection.settings_dict['NAME']} holds {'real users' if demo else 'the demo'}, "
            "and the demo never shares a database with real work. Name another in DATABASE_URL.",
        )
    mark_as_demo()
