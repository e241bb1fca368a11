"""Copying a backup's rows into tables of the same shape."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

from drp.operations.backups import catalog
from drp.operations.backups.archive import Archive
from drp.operations.backups.catalog import query, quoted
from drp.operations.backups.manifest import TableListing

_FOREIGN_KEYS = """
    SELECT conrelid::regclass::text, conname, pg_get_constraintdef(oid) FROM pg_constraint
    WHERE contype = 'f' AND conparentid = 0 AND conrelid = ANY(%s::regclass[])
"""


def require_same_shape(archive: Archive, names: list[str]) -> None:
    expected = {name: set(catalog.columns_of(name)) for name in names}
    found = {table.name: set(table.columns) for table in archive.manifest.tables}
    for name in sorted({*expected, *found}):
        if expected.get(name) != found.get(name):
            raise archive.damaged(f"its table {name} is not as its migrations make it")


@contextmanager
def unguarded(names: list[str]) -> Iterator[None]:
    """Empty the tables and lift their guards until the block ends. Use it in a transaction.

    Triggers would refuse the rows of an issued statement. Foreign keys come back with one check for each table,
    where Postgres would otherwise hold a pending check in memory for each row.
    """
    keys = query(_FOREIGN_KEYS, [quoted([name]) for name in names])
    for table, key, _ in keys:
        query(f"ALTER TABLE {table} DROP CONSTRAINT {quoted([key])}")
    for name in names:
        query(f"ALTER TABLE {quoted([name])} DISABLE TRIGGER USER")
    query(f"TRUNCATE {quoted(names)}")
    yield
    for name in names:
        query(f"ALTER TABLE {quoted([name])} ENABLE TRIGGER USER")
    query(f"ANALYZE {quoted(names)}")
    for table, key, definition in keys:
        query(f"ALTER TABLE {table} ADD CONSTRAINT {quoted([key])} {definition}")


def copy_in(archive: Archive, table: TableListing) -> None:
    name = quoted([table.name])
    with archive.rows_of(table) as rows, connection.cursor() as cursor, connection.wrap_database_errors:
        cursor.copy_expert(f"COPY {name} ({quoted(table.columns)}) FROM STDIN", rows, 2**20)
        if cursor.rowcount != table.rows:
            raise archive.damaged(f"{table.name} has {cursor.rowcount:,} rows, and should have {table.rows:,}")
    for column, last in table.sequences.items():
        query("SELECT setval(pg_get_serial_sequence(%s, %s), %s, %s)", name, column, last or 1, last is not None)
