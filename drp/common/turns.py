"""Taking turns at something slow, with no transaction held open."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection


def _lock(function: str, kind: str, name: str) -> object:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(hashtext(%s), hashtext(%s))", [kind, name])
        return cursor.fetchone()[0]


@contextmanager
def turn_at(kind: str, name: str, *, wait: bool = True) -> Iterator[bool]:
    """Wait until no other connection is at work on the same thing, or say whether none is. A crash ends the turn."""
    is_ours = _lock("pg_advisory_lock" if wait else "pg_try_advisory_lock", kind, name) is not False
    try:
        yield is_ours
    finally:
        if is_ours:
            _lock("pg_advisory_unlock", kind, name)


def take_turn(kind: str, name: str) -> None:
    """The same turn, until the caller's transaction ends."""
    _lock("pg_advisory_xact_lock", kind, name)


def is_turn_taken(kind: str, name: str) -> bool:
    """Whether any connection has the turn. Looking does not take it."""
    held = """
        SELECT FROM pg_locks JOIN pg_database ON pg_database.oid = database
        WHERE locktype = 'advisory' AND granted AND datname = current_database()
            AND (classid, objid, objsubid) = (hashtext(%s)::oid, hashtext(%s)::oid, 2)
    """
    with connection.cursor() as cursor:
        cursor.execute(held, [kind, name])
        return cursor.rowcount > 0
