"""The backup file: a zip of a manifest and one compressed stream for each table."""

import json
import os
import secrets
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO
from zipfile import BadZipFile, ZipFile

import zstandard
from pydantic import ValidationError

from drp.common.refusals import BadFile, Refusal
from drp.operations.backups.encryption import Recipient, encrypt
from drp.operations.backups.manifest import FORMAT, MANIFEST, Manifest, TableListing, member_of

MOST_MANIFEST_BYTES = 10_000_000
# What zipfile raises, depending on which byte is wrong.
_ZIP_FAULTS = (BadZipFile, EOFError, OSError, ValueError, KeyError, NotImplementedError, RuntimeError, zlib.error)


class Archive:
    """A backup that has been read through and found whole."""

    def __init__(self, name: str, stream: IO[bytes]) -> None:
        self.name = name
        try:
            stream.seek(0)
            if stream.read(2) != b"PK":
                raise BadFile(name, "it is not a backup. Give a file that `drp backup` wrote, as it wrote it.")
            self._zip = ZipFile(stream)
            self.manifest = self._read_manifest()
            names = set(self._zip.namelist())
            if lost := [table.member for table in self.manifest.tables if table.member not in names]:
                raise self.damaged(f"{lost[0]} is missing")
            if wrong := self._zip.testzip():
                raise self.damaged(f"{wrong} fails its checksum")
        except _ZIP_FAULTS as error:
            raise self.damaged("it is cut short, or its contents cannot be listed or read") from error

    def damaged(self, cause: str) -> BadFile:
        return BadFile(self.name, f"the backup is damaged: {cause}. Copy it again, or use another.")

    @contextmanager
    def rows_of(self, table: TableListing) -> Iterator[IO[bytes]]:
        with self._zip.open(table.member) as member, zstandard.ZstdDecompressor().stream_reader(member) as rows:
            yield rows

    def _read_manifest(self) -> Manifest:
        if MANIFEST not in self._zip.namelist():
            raise BadFile(self.name, f"it is not a backup, or is damaged: it has no {MANIFEST}.")
        with self._zip.open(MANIFEST) as member:
            said = json.loads(member.read(MOST_MANIFEST_BYTES))
        number = said.get("drp_backup_format") if isinstance(said, dict) else None
        if not isinstance(number, int):
            raise BadFile(self.name, f"it is not a backup: its {MANIFEST} is not drp's.")
        if number > FORMAT:
            raise from_newer_release(self.name, str(said.get("release")))
        try:
            return Manifest.model_validate(said)
        except ValidationError as error:
            raise self.damaged(f"{MANIFEST} is incomplete") from error


def from_newer_release(name: str, release: str) -> BadFile:
    return BadFile(name, f"it was made by a newer drp ({release}). Restore it with that release or a later one.")


@contextmanager
def new_archive(path: Path, recipients: Sequence[Recipient] = ()) -> Iterator[ZipFile]:
    """The file gets its name only once it is whole, read back and on disk. Only its owner can read it."""
    draft = path.with_name(f".drp-backup-{secrets.token_hex(4)}.part")
    try:
        with os.fdopen(os.open(draft, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o600), "w+b") as file:
            try:
                # What is to be encrypted never reaches the backup's folder, or has a name, as it is.
                with TemporaryFile() if recipients else nullcontext(file) as plain:
                    with ZipFile(plain, "w") as archive:
                        yield archive
                    Archive(str(path), plain)
                    if recipients:
                        encrypt(plain, file, recipients)
                file.flush()
                os.fsync(file)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
        _sync_folder(path.parent)
    except OSError as error:
        raise Refusal("cannot-write", f"Cannot write {path}: {error.strerror or error}.") from error


@contextmanager
def new_table(archive: ZipFile, table: str) -> Iterator[IO[bytes]]:
    with (
        archive.open(member_of(table), "w", force_zip64=True) as member,
        zstandard.ZstdCompressor(write_checksum=True).stream_writer(member) as rows,
    ):
        yield rows


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
