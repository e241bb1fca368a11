"""Postgres's binary COPY, which is several times as fast as INSERT for arrays and large values."""

import io
import struct
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from django.db import connection
from django.db.models import Model

from drp.common.columns import Pieces

HEADER = b"PGCOPY\n\xff\r\n\x00" + bytes(8)
TRAILER = b"\xff\xff"


def copy_in(model: type[Model], columns: Sequence[str], rows: Iterable[bytes]) -> None:
    """`rows` are runs of encoded rows. Making them must not use the database."""
    with connection.cursor() as cursor, connection.wrap_database_errors:
        pieces = Pieces(chain([HEADER], rows, [TRAILER]))
        cursor.copy_expert(f"COPY {model._meta.db_table} ({', '.join(columns)}) FROM STDIN BINARY", pieces)


def copy_out(query: str, parameters: Sequence[object]) -> Iterator[list[memoryview]]:
    """The rows of a query whose columns are all bytea, and never null."""
    answer = io.BytesIO()
    with connection.cursor() as cursor, connection.wrap_database_errors:
        cursor.copy_expert(cursor.mogrify(f"COPY ({query}) TO STDOUT BINARY", parameters), answer)
    rest = answer.getbuffer()[len(HEADER) : -len(TRAILER)]
    while rest:
        (count,), rest, row = struct.unpack_from(">h", rest), rest[2:], []
        for _ in range(count):
            (size,) = struct.unpack_from(">i", rest)
            row.append(rest[4 : 4 + size])
            rest = rest[4 + size :]
        yield row
