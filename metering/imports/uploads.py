"""Uploading a meter file: its preview, the questions about it, and loading it in the background."""

import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import IO, cast

from django.db import connection, transaction

from drp.common.refusals import BadFile, Refusal
from drp.common.tables import Question
from metering.formats.layout import BadTable
from metering.imports import meter_files
from metering.imports.first_rows import keep_tables, kept_tables
from metering.imports.previews import arrival_if_loaded, preview
from metering.imports.senders import remember_answers, remember_layout
from metering.imports.stored_files import is_small, pieces_of, spooled, store_file, stored_pieces
from metering.models import PriceUpload, SeriesUpload, Source
from registration import audit
from registration.actors import Actor
from registration.models import Approval, Program
from registration.roles import Role

logger = logging.getLogger(__name__)

Status = Source.Status
MOST_ATTEMPTS = 3
MOST_WAITING = 50
PREVIEWS_KEPT = timedelta(days=7)
READING_SHARE = 80  # Of the progress bar; the rest is storing.
OUTDATED = "What loading would do has changed since the preview that you saw, so here is a new one."


def upload_meter_file(
    actor: Actor,
    name: str,
    data: bytes | IO[bytes],
    *,
    answers: dict[str, str] | None = None,
    sender: str = "",
    with_preview: bool = True,
    load_again: bool = False,
) -> Source:
    """Keep a file and start on it. What comes of it is in the source's `status` and `problem`, now or soon."""
    unfinished = Source.of(actor.program).filter(status__in=[*Source.WORKING, Status.PREVIEW, Status.QUESTION])
    if unfinished.filter(participant=actor.participant).count() >= MOST_WAITING:
        raise Refusal("too-many", f"{MOST_WAITING} of your files are still waiting. Load or discard some first.")
    source = queue_file(actor, name, data, answers or {}, sender, with_preview=with_preview, load_again=load_again)
    return _work_if_small(source)


@transaction.atomic
def queue_file(
    actor: Actor,
    name: str,
    data: bytes | IO[bytes],
    answers: dict[str, str],
    sender: str,
    *,
    with_preview: bool,
    load_again: bool = False,
) -> Source:
    source = meter_files.new_source(actor, name, data, answers, sender)
    source.original, source.load_again = store_file(actor.program, pieces_of(data)), load_again
    source.status = Status.READING if with_preview else Status.LOADING
    source.save()
    audit.record(actor, "upload-meter-file", source, after={"name": source.name, "sender": source.sender})
    return source


def answer(actor: Actor, source: Source, answers: dict[str, str], *, remember: bool = False) -> Source:
    """Read the file again under these answers, in place of any earlier ones, for a new preview."""
    with _own_draft(actor, source, Source.WITHOUT_READINGS, "answer for a meter file") as source:
        if not source.original:
            raise Refusal("wrong-status", f"{source.name} was not kept, so it cannot be read again.")
        source.answers = meter_files.checked_answers(answers)
        _requeue(source, Status.READING)
        if remember and "layout" in source.answers:
            remember_layout(actor, source.sender, source.answers, kept_tables(source))
        elif remember:
            remember_answers(actor, source.sender, source.answers)
        audit.record(actor, "answer-meter-file", source, after=source.answers)
    return _work_if_small(source)


def confirm(actor: Actor, source: Source, *, is_effect_agreed: bool = False) -> Source:
    """Load a file as its preview read it. If it no longer has an agreed effect, it gets a new preview instead."""
    shown = (source.answers, source.effect)
    with _own_draft(actor, source, (Status.PREVIEW,), "load meter data") as source:
        if is_effect_agreed and (source.answers, source.effect) != shown:
            raise Refusal("changed", f"{source.name} has just been read again. Look at its new preview first.")
        source.arrived_at = arrival_if_loaded(source)
        if source.participant:
            source.user = actor.user
        _requeue(source, Status.LOADING, is_effect_agreed=is_effect_agreed)
    return _work_if_small(source)


def load_again(actor: Actor, source: Source, *, with_preview: bool) -> Source:
    """Let a file count as the latest, although its contents were loaded before."""
    with _own_draft(actor, source, (Status.PREVIEW, Status.UNCHANGED), "load meter data") as source:
        source.load_again, source.arrived_at = True, actor.program.now()
        _requeue(source, Status.READING if with_preview else Status.LOADING)
        audit.record(actor, "repeat-meter-file", source, after={"name": source.name})
    return _work_if_small(source)


def discard(actor: Actor, source: Source) -> None:
    """Remove a file of which no reading was stored."""
    with _own_draft(actor, source, Source.WITHOUT_READINGS, "discard a meter file") as source:
        audit.record(actor, "discard-meter-file", source, before={"name": source.name, "status": source.status})
        source.delete()
        if source.original:
            source.original.delete()


def may_continue(actor: Actor, source: Source) -> bool:
    """Whether the actor may go on with an unloaded file: its uploader may, or the operator if it was collected."""
    if actor.role == Role.OPERATOR:
        return not source.participant or source.participant.role == Role.OPERATOR
    return actor.role == Role.AGGREGATOR and source.participant == actor.participant


@contextmanager
def _own_draft(actor: Actor, source: Source, statuses: tuple[str, ...], act: str) -> Iterator[Source]:
    actor.require(*meter_files.LOADERS, to=act)
    with transaction.atomic():
        current = Source.visible_to(actor).select_for_update().filter(pk=source.pk).first()
        if not current or not (may_continue(actor, current) or actor.via == "clock"):
            raise Refusal("not-permitted", f"Only the party that uploaded a file may {act}.")
        if current.status not in statuses:
            raise Refusal(
                "wrong-status", f"That cannot be done now: the file's status is “{current.get_status_display()}”."
            )
        yield current


def _requeue(source: Source, status: str, *, is_effect_agreed: bool = False) -> None:
    source.status, source.progress, source.attempts, source.problem, source.asks = status, 0, 0, "", ""
    source.is_effect_agreed = is_effect_agreed
    source.save()


def _work_if_small(source: Source) -> Source:
    assert source.original
    if is_small(source.original):
        work_on(source.pk)
        source.refresh_from_db()
    return source


def work_on_waiting_files(program: Program) -> None:
    waiting = Source.of(program).filter(status__in=Source.WORKING).order_by("arrived_at", "pk")
    for pk in list(waiting.values_list("pk", flat=True)):
        work_on(pk)


def discard_old_previews(program: Program) -> None:
    before = program.now() - PREVIEWS_KEPT
    old = Source.of(program).filter(status=Status.PREVIEW, arrived_at__lt=before)
    for source in old.exclude(participant=None):
        discard(Actor.system(program), source)
    # A file that waits for a second user is still needed.
    pending = Approval.of(program).filter(status=Approval.Status.PENDING, arguments__has_key="upload")
    with transaction.atomic():
        awaited = list(pending.values_list("arguments__upload", flat=True))
        for previews in (PriceUpload.of(program).filter(prices=None), SeriesUpload.of(program).filter(rows=None)):
            for upload in previews.filter(arrived_at__lt=before).exclude(pk__in=awaited).select_for_update():
                upload.delete()
                upload.original.delete()


def work_on(pk: int) -> None:
    """Preview or load a waiting file, unless another process is at it."""
    with _claim(pk) as is_ours:
        rows = Source.unscoped.filter(pk=pk, status__in=Source.WORKING)
        source = rows.select_related("program", "participant", "user", "original").first() if is_ours else None
        if not source:
            return
        # Counted first, so that a file that kills its worker is given up.
        rows.update(attempts=source.attempts + 1)
        try:
            if source.attempts >= MOST_ATTEMPTS:
                raise Refusal("bad-file", f"Work on {source.name} broke off {MOST_ATTEMPTS} times. Try it in parts.")
            _read(source)
        except Refusal as refusal:
            asks = refusal.option if isinstance(refusal, Question) else ""
            with transaction.atomic():
                status, problem = Status.QUESTION if asks else Status.FAILED, refusal.message.replace("\0", "")
                rows.update(status=status, problem=problem, asks=asks, summary={}, effect=None, warnings=[])
                audit.record(source.actor(), "refuse-meter-file", source, after={"status": status, "problem": problem})
        except Exception:
            logger.exception("Work on the meter file %s failed and will be tried again", pk)


def _read(source: Source) -> None:
    assert source.original
    with spooled(stored_pieces(source.original)) as stream:
        try:
            file = meter_files.read_source(source, cast(IO[bytes], _Watched(stream, source)))
        except MemoryError:  # Another worker would fare no better.
            raise BadFile(source.name, "reading it takes more memory than the server has; split it") from None
        except (BadTable, Question):
            keep_tables(source, stream)
            raise
        # A large workbook is not opened twice for a layout that nobody is waiting to see.
        if file.layout and (source.status == Status.READING or is_small(source.original)):
            keep_tables(source, stream)
    if source.status == Status.READING:
        preview(source, file)
        return
    try:
        meter_files.load(source.actor(), source, file)
    except meter_files.PreviewOutdated:
        source.status, source.problem = Status.READING, OUTDATED
        _read(source)


@contextmanager
def _claim(pk: int) -> Iterator[bool]:
    """Take a session lock on the file, so that progress can be committed and a killed worker releases it."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(hashtext('meter-file'), %s)", [pk])
        (is_ours,) = cursor.fetchone()
        try:
            yield is_ours
        finally:
            if is_ours:
                cursor.execute("SELECT pg_advisory_unlock(hashtext('meter-file'), %s)", [pk])


class _Watched(io.RawIOBase):
    """A file that records how much of it has been read."""

    def __init__(self, stream: IO[bytes], source: Source) -> None:
        self._stream, self._source = stream, source
        self._size = stream.seek(0, io.SEEK_END)
        self._read = self._percent = 0

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._stream.seek(offset, whence)

    def read(self, size: int | None = -1) -> bytes:
        data = self._stream.read(-1 if size is None else size)
        self._read += len(data)
        percent = min(self._read, self._stream.tell()) * READING_SHARE // self._size
        if percent > self._percent + 1:
            self._percent = percent
            Source.unscoped.filter(pk=self._source.pk).update(progress=percent)
        return data
