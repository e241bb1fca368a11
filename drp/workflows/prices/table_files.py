"""A table of figures that the operator uploads: it is kept, previewed, and then loaded whole or not at all."""

from abc import ABC, abstractmethod
from collections.abc import Sized
from dataclasses import dataclass
from datetime import datetime
from typing import Generic, NamedTuple, Protocol, TypeVar

from django.db import transaction
from pydantic import BaseModel

from drp.workflows.prices.figure_changes import FigurePlan
from metering.imports.stored_files import pieces_of, store_file, stored_pieces
from metering.models import SeriesUpload
from metering.readings.effects import Effect
from registration.actors import Actor
from registration.approvals.proposing import keeping_for_approval, require_approval_of
from registration.locking import locked
from registration.models import Program
from registration.roles import Role

MOST_WARNINGS = 10


class Table(Protocol):
    @property
    def rows(self) -> Sized: ...


T = TypeVar("T", bound=Table)


class LoadedSeries(NamedTuple):
    """How many rows a file gave, and how many of them were new or corrected."""

    rows: int
    stored: int
    warnings: list[str]
    effect: Effect


class TablePreview(BaseModel):
    """What a table holds and, for one who may load it, what that would do."""

    rows: int
    span: tuple[datetime, datetime] | None
    effects: list[str] = []
    warnings: list[str] = []
    repeated: int = 0
    has_nothing_new: bool = False


@dataclass(frozen=True)
class TableFile(ABC, Generic[T]):
    """`stem` is its name in a season folder, and `what` the word for its figures."""

    stem: str
    what: str

    @abstractmethod
    def _read_file(self, program: Program, name: str, data: bytes) -> T: ...

    @abstractmethod
    def plan_upload(self, upload: SeriesUpload, table: T, *, load_again: bool = False) -> FigurePlan: ...

    @abstractmethod
    def _store(self, actor: Actor, table: T, plan: FigurePlan) -> int:
        """Gives the number of rows stored."""

    def import_file(
        self, actor: Actor, name: str, data: bytes, *, dry_run: bool = False, load_again: bool = False
    ) -> LoadedSeries:
        """Keep a file and store its new and corrected figures, whole or not at all."""
        with keeping_for_approval():
            stored = self.load_upload(actor, *self.upload_file(actor, name, data), load_again=load_again)
            transaction.set_rollback(dry_run)
        return stored

    def upload_file(self, actor: Actor, name: str, data: bytes) -> tuple[SeriesUpload, T]:
        """Keep a readable file for a preview. No figure is stored yet."""
        with transaction.atomic():
            upload = self.keep_file(actor, name, data)
            return upload, self._read_file(actor.program, upload.name, data)

    @transaction.atomic
    def keep_file(self, actor: Actor, name: str, data: bytes) -> SeriesUpload:
        """Without reading it."""
        actor.require_money(Role.OPERATOR, to=f"load {self.what}")
        program, name = actor.program, "".join(filter(str.isprintable, name))[-255:]
        original = store_file(program, pieces_of(data))
        return SeriesUpload.unscoped.create(
            program=program, series=self.stem, name=name, original=original, arrived_at=program.now()
        )

    def preview(self, actor: Actor, upload: SeriesUpload, *, load_again: bool) -> TablePreview:
        table = self.read_upload(upload)
        preview = TablePreview(rows=len(table.rows), span=getattr(table, "span", None))
        if actor.role == Role.OPERATOR and actor.may_move_money:
            plan = self.plan_upload(upload, table, load_again=load_again)
            preview.effects, preview.repeated = plan.effect.sentences(), plan.repeated
            # The first may name the encoding, and the last are about the whole file.
            preview.warnings = plan.warnings[:1] + plan.warnings[1:][-MOST_WARNINGS:]
            preview.has_nothing_new = plan.has_nothing_new
        return preview

    def read_upload(self, upload: SeriesUpload) -> T:
        return self._read_file(upload.program, upload.name, b"".join(stored_pieces(upload.original)))

    def load_upload(self, actor: Actor, upload: SeriesUpload, table: T, *, load_again: bool = False) -> LoadedSeries:
        with locked(actor.program):
            upload.refresh_from_db(fields=["rows", "digests", "last_row_before"])
            plan = self.plan_upload(upload, table, load_again=load_again)
            if plan.figures:
                require_approval_of(actor, "load-figures", upload=upload.pk, name=upload.name, load_again=load_again)
            stored = self._store(actor, table, plan)
            upload.rows = (upload.rows or 0) + stored
            plan.note_on(upload)
            upload.save()
        return LoadedSeries(len(table.rows), stored, plan.warnings, plan.effect)
