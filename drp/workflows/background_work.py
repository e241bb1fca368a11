"""Reading and loading the files of prices and other figures that are too large for a page."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel

from drp.common.progress import Progress
from drp.common.refusals import Refusal
from drp.workflows.enrolment.batches import BatchStep
from drp.workflows.prices import price_files
from drp.workflows.prices.esp_loads import LOADS
from drp.workflows.prices.input_files import INPUTS
from drp.workflows.prices.table_files import TableFile
from drp.workflows.prices.temperatures import WEATHER
from metering.formats import Price, PriceFile
from metering.formats.prices import IntervalPrice
from metering.models import PriceUpload, SeriesUpload
from registration.actors import Actor
from registration.background.work import Gives, Result, Work
from registration.locking import locked
from registration.models import Program
from registration.roles import OVERSEERS, Role

TABLE_FILES: dict[str, TableFile[Any]] = {each.stem: each for each in (LOADS, WEATHER, INPUTS)}
Hour = tuple[datetime, str, str]


class _OnUpload(Work):
    upload: int

    @property
    def gives(self) -> Gives:
        return "page"

    def check(self, actor: Actor) -> None:
        actor.require(*OVERSEERS, to="read an uploaded file")

    def _found(self, actor: Actor, model: type[PriceUpload] | type[SeriesUpload]) -> Any:
        if upload := model.visible_to(actor).filter(pk=self.upload).first():
            return upload
        raise Refusal("wrong-status", "The file has been discarded. Upload it again.")


class ReadPrices(BaseModel):
    """A price file as a worker hands it to a page. Of the published rows, one for each location is enough there."""

    format: str
    prices: list[Price]
    published: list[IntervalPrice]
    warnings: list[str]
    members: dict[str, set[Hour]]
    provisional: list[tuple[Hour, str]]

    def file(self) -> PriceFile:
        return PriceFile(self.format, self.prices, self.published, self.warnings, self.members, dict(self.provisional))


class PriceReading(_OnUpload):
    code = "read-price-file"

    def title(self, program: Program) -> str:
        return "Reading a price file"

    def run(self, actor: Actor, progress: Progress) -> Result:
        file = price_files.read_upload(self._found(actor, PriceUpload))
        published = list({row.price.location: row for row in file.published}.values())
        fields: dict[str, Any] = vars(file) | {"published": published, "provisional": list(file.provisional.items())}
        read = ReadPrices.model_construct(**fields)
        return Result(read.model_dump_json().encode(), "application/json")


class TableReading(_OnUpload):
    code = "read-table"

    load_again: bool

    def title(self, program: Program) -> str:
        return "Reading a table of figures"

    def run(self, actor: Actor, progress: Progress) -> Result:
        upload = self._found(actor, SeriesUpload)
        preview = TABLE_FILES[upload.series].preview(actor, upload, load_again=self.load_again)
        return Result(preview.model_dump_json().encode(), "application/json")


class TableLoading(_OnUpload):
    """`effects` are those that the operator agreed to."""

    code = "load-table"

    load_again: bool
    effects: list[str]

    @property
    def gives(self) -> Gives:
        return "change"

    def title(self, program: Program) -> str:
        return "Loading a table of figures"

    def check(self, actor: Actor) -> None:
        actor.require_money(Role.OPERATOR, to="load figures")

    def run(self, actor: Actor, progress: Progress) -> Result:
        upload = self._found(actor, SeriesUpload)
        kind = TABLE_FILES[upload.series]
        table = kind.read_upload(upload)
        with locked(actor.program):
            if kind.plan_upload(upload, table, load_again=self.load_again).effect.sentences() != self.effects:
                raise Refusal(
                    "changed", f"What {upload.name} would do has changed, so it was not loaded. Upload it again."
                )
            loaded = kind.load_upload(actor, upload, table, load_again=self.load_again)
        return Result(" ".join(loaded.effect.sentences(is_done=True)).encode())


KINDS = [BatchStep, PriceReading, TableReading, TableLoading]
