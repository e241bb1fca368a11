"""Reading several queries from one state of the database, on one connection or on many."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from django.db import DatabaseError, connection, connections, transaction

_READ_ONLY = "ISOLATION LEVEL REPEATABLE READ READ ONLY"


class SnapshotGoneError(Exception):
    """Whoever exported it has finished, or died."""


@contextmanager
def snapshot(name: str = "") -> Iterator[None]:
    """Every query sees the same rows, whatever is replaced meanwhile, and none may write. It also decorates.

    `name` is that of an exported snapshot. Inside a transaction it is too late for any.
    """
    if connection.in_atomic_block:
        yield
        return
    with transaction.atomic():
        with connection.cursor() as cursor:
            cursor.execute(f"SET TRANSACTION {_READ_ONLY}")
            if name:
                try:
                    cursor.execute("SET TRANSACTION SNAPSHOT %s", [name])
                except DatabaseError as error:
                    raise SnapshotGoneError(name) from error
        yield


@contextmanager
def exported_snapshot() -> Iterator[str]:
    """The name by which any connection can read the database as it is now, until the block ends.

    A connection of its own holds it, so the caller is free to write. Inside a transaction the name is empty, since
    no other connection could see that transaction's rows.
    """
    if connection.in_atomic_block:
        yield ""
        return
    with closing(connections.create_connection(connection.alias)) as holder, holder.cursor() as cursor:
        cursor.execute(f"BEGIN {_READ_ONLY}")
        cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
        cursor.execute("SELECT pg_export_snapshot()")
        yield cursor.fetchone()[0]
