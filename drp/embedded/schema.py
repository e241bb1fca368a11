"""Sets Django up and brings its database up to date."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from io import StringIO

import django
from django.contrib.auth import get_user_model
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection, connections
from django.db.migrations.executor import MigrationExecutor

from drp.common.refusals import Refusal

# Any number that no other advisory lock uses. These are the bytes of "drp-migr".
MIGRATION_LOCK = int.from_bytes(b"drp-migr")
DEMO_MARK = "drp demo"


@contextmanager
def migrated() -> Iterator[None]:
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise Refusal("bad-setting", str(error)) from error
    try:
        migrate()
        yield
    finally:
        connections.close_all()


def migrate() -> None:
    """Apply the migrations that are missing. Of several processes that start at once, one does and the rest wait."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
    try:
        executor = MigrationExecutor(connection)
        if plan := executor.migration_plan(executor.loader.graph.leaf_nodes()):
            print(f"Bringing the database up to date ({len(plan)} migrations)", file=sys.stderr)
            call_command("migrate", interactive=False, verbosity=0, stdout=StringIO())
    except DatabaseError as error:
        raise Refusal("migration-failed", f"The database could not be brought up to date: {error}".strip()) from error
    finally:
        # The lock ends with the session, even one that a failure has left unusable.
        connection.close()


def require_purpose(*, demo: bool) -> None:
    """Keep the demo and real work apart, even where DATABASE_URL offers both the same database."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT obj_description('django_migrations'::regclass, 'pg_class')")
        holds_demo = cursor.fetchone()[0] == DEMO_MARK
        if holds_demo == demo:
            return
        if holds_demo or get_user_model()._default_manager.exists():
            raise Refusal(
                "wrong-database",
                f"The database {connection.settings_dict['NAME']} holds {'the demo' if holds_demo else 'real users'}, "
                "and the demo never shares a database with real work. Name another in DATABASE_URL.",
            )
        cursor.execute("COMMENT ON TABLE django_migrations IS %s", [DEMO_MARK])
