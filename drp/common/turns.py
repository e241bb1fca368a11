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
