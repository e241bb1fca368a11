"""A folder on this machine that an agent drops files into."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings

from metering.exchange.locations import ListedFile, Unreachable, Unreadable
from metering.imports.stored_files import pieces_of
from metering.models import Endpoint


def folder_of(endpoint: Endpoint) -> Path:
    """The product names it, so that no operator can point at another tenant's files or the machine's own."""
    return settings.METER_INBOX / endpoint.program.slug / endpoint.path


class DropFolder:
    def __init__(self, path: Path) -> None:
        self._path = path

    def files(self) -> list[ListedFile]:
        with os.scandir(self._path) as entries:
            stats = [(entry.name, entry.stat()) for entry in entries if entry.is_file(follow_symlinks=False)]
        return [ListedFile(name, stat.st_size, int(stat.st_mtime)) for name, stat in stats]

    def read(self, name: str) -> Iterator[bytes]:
        try:
            with os.fdopen(os.open(self._path / name, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK), "rb") as stream:
                yield from pieces_of(stream)
        except OSError as error:
            raise Unreadable(str(error.strerror).lower()) from error


@contextmanager
def open_folder(endpoint: Endpoint) -> Iterator[DropFolder]:
    try:
        folder_of(endpoint).mkdir(parents=True, exist_ok=True)
        yield DropFolder(folder_of(endpoint))
    except OSError as error:
        raise Unreachable(f"The folder cannot be read: {error.strerror}.") from error
