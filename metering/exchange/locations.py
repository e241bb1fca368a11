"""The interface that a drop folder and an SFTP server share."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol


class Unreachable(Exception):
    """A place cannot be used now. The text says why, for the operator, and holds no secret."""


class Unreadable(Exception):
    """One file cannot be read now, though the place answers. The text says why."""


@dataclass(frozen=True)
class ListedFile:
    name: str
    size: int
    modified: int


class FileLocation(Protocol):
    def files(self) -> list[ListedFile]:
        """The plain files, without links or folders."""

    def read(self, name: str) -> Iterator[bytes]:
        """Raises `Unreadable`."""
