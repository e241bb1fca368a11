"""What the database holds, as its own migrations and Postgres's catalog tell it. The code may be newer than either."""

from collections.abc import Iterable
from typing import Any

from django.apps.registry import Apps
from django.db import connection
from django.db.migrations.loader import MigrationLoader

# Text that any Postgres reads back the same, however this one is configured, and no limit on a long copy.
_COPY_SETTINGS = {
    "DateStyle": "ISO",
    "IntervalStyle": "postgres",
    "extra_float_digits": "3",
    "bytea_output": "hex",
    "statement_timeout": "0",
    "idle_in_transaction_session_timeout": "0",
}
_COLUMNS = """
    SELECT attname, pg_get_serial_sequence(attrelid::regclass::text, attname) FROM pg_attribute
    WHERE attrelid = %s::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum
"""


def query(sql: str, *values: Any) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, values or None)
        return cursor.fetchall() if cursor.description is not None else []


def quoted(names: Iterable[str]) -> str:
    return ", ".join(connection.ops.quote_name(name) for name in names)


def prepare_to_copy() -> None:
    """Set the current transaction's options for copying tables."""
    for name, value in _COPY_SETTINGS.items():
        query("SELECT set_config(%s, %s, true)", name, value)


def applied_migrations() -> list[tuple[str, str]]:
    return sorted(MigrationLoader(connection).applied_migrations)


def stored_models() -> Apps:
    """The models as the migrations applied so far left them."""
    loader = MigrationLoader(connection)
    return loader.graph.make_state(list(loader.applied_migrations), real_apps=loader.unmigrated_apps).apps


def all_tables() -> set[str]:
    return {table.name for table in connection.introspection.get_table_list(connection.cursor()) if table.type == "t"}


def own_tables(models: Apps) -> list[str]:
    names = {model._meta.db_table for model in models.get_models(include_auto_created=True)}
    return sorted((names | {"django_migrations"}) & all_tables())


def columns_of(table: str) -> dict[str, str | None]:
    """Each column that can be written, with its sequence if it has one."""
    return dict(query(_COLUMNS, quoted([table])))
