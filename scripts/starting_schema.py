"""Writes drp/embedded/starting_schema.sql, by running every migration on an empty database."""

import re
from collections.abc import Callable
from typing import Any

from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from drp.embedded.environment import configured
from drp.embedded.home import temporary_home
from drp.embedded.schema import connected
from drp.embedded.starting_schema import FILE

_CHANGES_NOTHING = re.compile(r'\s*(SELECT|SAVEPOINT|RELEASE|INSERT INTO "django_migrations")')


def migrations_sql() -> str:
    """Migrates the database, which must be empty."""
    statements: list[str] = []

    def record(execute: Callable[..., Any], sql: str, parameters: Any, many: bool, context: dict[str, Any]) -> Any:
        if not _CHANGES_NOTHING.match(sql):
            cursor = context["cursor"].cursor
            statements.extend(cursor.mogrify(sql, each).decode() for each in (parameters if many else [parameters]))
        return execute(sql, parameters, many, context)

    def between_migrations(action: str, *_: object) -> None:
        # Each had a commit of its own, and Postgres alters no table that has checks pending.
        if action == "apply_success":
            statements.append("SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED")

    executor = MigrationExecutor(connection, between_migrations)
    executor.recorder.ensure_schema()
    with connection.execute_wrapper(record):
        executor.migrate(executor.loader.graph.leaf_nodes())
    heading = [f"-- migration {app}.{name}\n" for app, name in sorted(executor.loader.graph.nodes)]
    return "".join(["-- Written by scripts/starting_schema.py.\n", *heading, *(f"{each}\n;\n" for each in statements)])


if __name__ == "__main__":
    with temporary_home("drp-schema-") as home, configured(home, redis=False), connected():
        FILE.write_text(migrations_sql(), encoding="utf-8")
