"""Postgres's binary COPY, which is several times as fast as INSERT for arrays and large values."""

from collections.abc import Iterable, Sequence
from itertools import chain

from django.db import connection
from django.db.models import Model

HEADER = b"PGCOPY\n\xff\r\n\x00" + bytes(8)
TRAILER = b"\xff\xff"


class _Pieces:
    """The driver sends whatever `read` gives it, of any size."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        self._pieces = filter(None, chain([HEADER], pieces, [TRAILER]))

    def read(self, _size: int = -1) -> bytes:
        return next(self._pieces, b"")


def copy_in(model: type[Model], columns: Sequence[str], rows: Iterable[bytes]) -> None:
    """`rows` are runs of encoded rows. Making them must not use the database."""
    with connection.cursor() as cursor, connection.wrap_database_errors:
        cursor.copy_expert(f"COPY {model._meta.db_table} ({', '.join(columns)}) FROM STDIN BINARY", _Pieces(rows))
