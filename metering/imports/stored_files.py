"""Keeping a file's bytes, and getting them back."""

import hashlib
import io
import struct
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile
from typing import IO

import zstandard
from django.db import transaction
from django.http.response import HttpResponseBase

from drp.common.binary_copy import copy_in
from drp.common.downloads import attachment
from drp.common.tables import limits
from drp.common.tables.archives import unpacks_past
from metering.models import Chunk, StoredFile
from registration.models import Program

CHUNK_BYTES = 8 * 2**20
IN_MEMORY_BYTES = 32 * 2**20


def pieces_of(data: bytes | IO[bytes]) -> Iterator[bytes]:
    stream = io.BytesIO(data) if isinstance(data, bytes) else data
    stream.seek(0)
    return iter(lambda: stream.read(CHUNK_BYTES), b"")


@transaction.atomic
def store_file(program: Program, pieces: Iterable[bytes]) -> StoredFile:
    """Making the pieces must not use the database."""
    file = StoredFile.unscoped.create(program=program, size=0)
    digest, compressor = hashlib.sha256(), zstandard.ZstdCompressor(level=1)

    def rows(hasher: ThreadPoolExecutor) -> Iterator[bytes]:
        for position, piece in enumerate(pieces):
            hashed = hasher.submit(digest.update, piece)
            packed = compressor.compress(piece)
            file.size += len(piece)
            yield struct.pack(">hiqiii", 3, 8, file.pk, 4, position, len(packed)) + packed
            hashed.result()

    with ThreadPoolExecutor(1) as hasher:
        copy_in(Chunk, ["file_id", "position", "data"], rows(hasher))
    file.sha256 = digest.hexdigest()
    file.save(update_fields=["size", "sha256"])
    return file


def stored_pieces(file: StoredFile) -> Iterator[bytes]:
    chunks = Chunk.unscoped.filter(file=file)
    for pk in list(chunks.order_by("position").values_list("pk", flat=True)):
        yield zstandard.decompress(chunks.get(pk=pk).data)


def is_small(file: StoredFile) -> bool:
    """Whether it may be read while a page waits."""
    most = limits.AT_ONCE_BYTES
    return file.size <= most and not unpacks_past(most, b"".join(stored_pieces(file)))


@contextmanager
def spooled(pieces: Iterable[bytes], most: int | None = None) -> Iterator[IO[bytes]]:
    """The pieces as one file that can be read in any order. It stops at the piece that passes `most` bytes."""
    with SpooledTemporaryFile(IN_MEMORY_BYTES) as stream:
        for piece in pieces:
            stream.write(piece)
            if most is not None and stream.tell() > most:
                break
        stream.seek(0)
        yield stream


def download(file: StoredFile, name: str, content_type: str = "application/octet-stream") -> HttpResponseBase:
    response = attachment(name, stored_pieces(file), content_type)
    response["Content-Length"] = file.size
    return response
