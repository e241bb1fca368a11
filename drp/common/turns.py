"""Taking turns at something slow, with no transaction held open."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection


@contextmanager
def turn_at(kind: str, name: str) -> Iterator[None]:
    """Wait until no other connection is at work on the same thing. A crash ends the turn too."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(hashtext(%s), hashtext(%s))", [kind, name])
    try:
        yield
    finally:
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_unlock(hashtext(%s), hashtext(%s))", [kind, name])
