"""Sets Django up and brings its database up to date."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from io import StringIO

import django
from django.core.management import call_command
from django.db import connection, connections
from django.db.migrations.executor import MigrationExecutor

# Any number that no other advisory lock uses. These are the bytes of "drp-migr".
MIGRATION_LOCK = int.from_bytes(b"drp-migr")


@contextmanager
def migrated() -> Iterator[None]:
    django.setup()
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
    finally:
        # The lock ends with the session, even one that a failure has left unusable.
        connection.close()
