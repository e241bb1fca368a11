"""Meter files, from upload to approval, and the daily files that go out."""

import json
from datetime import date
from typing import Annotated, Any, Literal

from django.core.files.uploadedfile import UploadedFile
from django.http import Http404
from django.http.response import HttpResponseBase
from pydantic import BeforeValidator, Field, create_model, field_validator

from drp.api.effects import Effect
from drp.api.operations import operation
from drp.api.paging import Filter, by_day, by_id, by_text
from drp.api.resources import Resource, visible
from drp.api.shapes import FileBody, Instant, Named, Reason, Shape, Text, at
from drp.common.downloads import CSV
from drp.common.validation import Fields, Name
from metering import models
from metering.exchange import daily_files, endpoints
from metering.formats.layout import LONGEST_JSON
from metering.formats.options import CHOICES
from metering.imports import meter_files, senders, uploads
from metering.imports.stored_files import download
from metering.review import approvals
from registration.actors import Actor
from registration.roles import Role

READERS = (Role.SPONSOR, *meter_files.LOADERS)
Status = Literal[*models.Source.Status.values]  # type: ignore[valid-type]


class MeterFile(Shape):
    """A meter file, or an operator's estimate or rejection. Its readings count while it is `accepted`."""

    id: int
    kind: Literal["file", "estimate", "rejection"]
    name: str
    status: Status = Field(description="A large file is `reading` or `loading` until a worker is done with it.")
    participant: Named | None
    sender: str
    arrived_at: Instant
    first_date: date | None
    last_date: date | None
    progress: int = Field(description="In percent.")
    problem: str = Field(description="Why it `failed`, or its `question`.")
    asks: str = Field(description="The option that would answer the question.")
    answers: dict[str, str]
    summary: dict[str, Any] = Field(examples=[{"meters": 1, "readings": 96, "total_kwh": "24000.000"}])
    layout: dict[str, Any] | None = at("summary.layout", default=None, description="What its tables were read by.")
    effect: Effect | None = Field(description="What its latest step did, or while it waits what counting it would do.")
    warnings: list[str]
    reason: str
    decision: str

    @field_validator("summary")
    @classmethod
    def _without_chart(cls, summary: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in summary.items() if name not in {"shape", "layout"}}

    @field_validator("layout", mode="before")
    @classmethod
    def _as_object(cls, layout: Any) -> Any:
        return json.loads(layout) if isinstance(layout, str) else layout


def _text_of(given: Any) -> Any:
    return given.read(LONGEST_JSON + 1).decode("utf-8-sig") if isinstance(given, UploadedFile) else given


_OPTIONS: dict[str, Any] = {name: (Literal[*choices] | None, None) for name, choices in CHOICES.items()}
_OPTIONS["stamp_zone"] = (Name | None, Field(None, description="The file's time zone, if not the program's."))
_OPTIONS["meter"] = (Name | None, Field(None, description="The meter that a file of one meter is for."))
_OPTIONS["layout"] = (
    Annotated[dict[str, Any] | str | None, BeforeValidator(_text_of)],
    Field(None, description="Which cells of a table hold what: an object, or its JSON. It replaces a remembered one."),
)
Options: Any = create_model("Options", __base__=Fields, **_OPTIONS)


def _answers(body: Fields) -> dict[str, str]:
    return body.model_dump(include=set(_OPTIONS), exclude_none=True)


class NewMeterFile(FileBody, Options):
    """The options say what the file itself does not."""

    sender: Annotated[str, Field(max_length=200)] = Field("", description="Whose remembered answers apply.")
    preview: bool = Field(False, description="Stop at a preview, and store no reading until it is loaded.")
    load_again: bool = Field(False, description="Even if its contents were loaded before.")


class Answers(Options):
    remember: bool = Field(False, description="Keep these for the sender's next files.")


METER_FILES = Resource(
    "meter-files",
    models.Source,
    MeterFile,
    visible(models.Source, "participant"),
    {"status": Filter(Status, "status")} | by_text("name", "sender") | by_day("arrived_at__date"),
    readers=READERS,
)


@METER_FILES.create(is_slow=True)
def upload_meter_file(actor: Actor, body: NewMeterFile) -> models.Source:
    """Upload a meter file in any format that the product reads, as the operator or an aggregator.

    The file is kept whatever comes of it, so read its `status`. Contents that were loaded before are `unchanged`.
    """
    file: Any = body.file
    options: dict[str, Any] = {"answers": _answers(body), "sender": body.sender, "with_preview": body.preview}
    return uploads.upload_meter_file(actor, file.name, file.file, load_again=body.load_again, **options)


@METER_FILES.change("POST", "answer/", example={"unit": "kWh"}, is_slow=True)
def answer_meter_file(actor: Actor, row: models.Source, body: Answers) -> None:
    """Read a file again under these options, for a new preview."""
    uploads.answer(actor, row, _answers(body), remember=body.remember)


@METER_FILES.change("POST", "load/", is_slow=True)
def load_meter_file(actor: Actor, row: models.Source) -> None:
    """Load a file as its preview showed it."""
    uploads.confirm(actor, row)


@METER_FILES.change("POST", "load-again/", is_slow=True)
def load_meter_file_again(actor: Actor, row: models.Source) -> None:
    """Load a file that is `unchanged` or at its `preview`, although its contents were loaded before."""
    uploads.load_again(actor, row, with_preview=False)


@METER_FILES.on_row("DELETE")
def discard_meter_file(actor: Actor, row: models.Source) -> None:
    """Discard a file of which no reading was stored."""
    uploads.discard(actor, row)


class FileApproval(Fields):
    reason: Text = ""


@METER_FILES.change("POST", "approve/", example={"reason": "It matches the utility's read."})
def approve_meter_file(actor: Actor, row: models.Source, body: FileApproval) -> None:
    """Let an aggregator's readings count, as the operator."""
    approvals.approve(actor, row, body.reason)


@METER_FILES.change("POST", "decline/", example={"reason": "The unit is wrong."})
def decline_meter_file(actor: Actor, row: models.Source, body: Reason) -> None:
    """Decline an aggregator's readings, as the operator."""
    approvals.decline(actor, row, body.reason)


@METER_FILES.change("POST", "withdraw/", example={"reason": "It was for another meter."})
def withdraw_meter_file(actor: Actor, row: models.Source, body: Reason) -> None:
    """Stop counting a file, estimate or rejection, as the operator."""
    approvals.withdraw(actor, row, body.reason)


@METER_FILES.on_row("GET", "download/", downloads=["application/octet-stream"])
def download_meter_file(row: models.Source) -> HttpResponseBase:
    """Download a file as it arrived."""
    if not row.original:
        raise Http404
    return download(row.original, row.name)


class Sender(Shape):
    """The options that are remembered for a sender's files."""

    id: int
    name: str
    answers: dict[str, str]
    layouts: list[dict[str, Any]] = Field(description="Each `layout`, with the `headings` it is for and its `options`.")


SENDERS = Resource("senders", models.Sender, Sender, senders.remembered_senders, readers=READERS)


@SENDERS.on_row("DELETE")
def forget_sender(actor: Actor, row: models.Sender) -> None:
    """Forget the options and layouts of a sender's files."""
    senders.forget_sender(actor, row.name)


class MeterPolicy(Fields):
    needs_approval: bool = Field(description="Whether an aggregator's readings wait for the operator.")


@operation("GET", "meter-policy/", MeterPolicy, readers=READERS)
def get_meter_policy(actor: Actor) -> dict[str, bool]:
    """Read whether readings need approval."""
    return {"needs_approval": models.Policy.in_force(actor.program).needs_approval}


@operation("PUT", "meter-policy/", MeterPolicy, readers=READERS, example={"needs_approval": True})
def set_meter_policy(actor: Actor, body: MeterPolicy) -> MeterPolicy:
    """Set whether readings need approval, as the operator."""
    approvals.require_approval(actor, body.needs_approval)
    return body


class DailyFile(Shape):
    """An aggregator's readings that changed since its previous file."""

    id: int
    aggregator: Named
    day: date
    readings: int
    is_due: bool = Field(description="Whether it is still to be posted by SFTP.")
    posted_at: Instant | None


DAILY_FILES = Resource(
    "daily-files",
    models.DailyFile,
    DailyFile,
    visible(models.DailyFile, "aggregator"),
    by_day() | by_id(aggregator="aggregator"),
    readers=READERS,
)


@DAILY_FILES.on_row("GET", "download/", downloads=["text/csv"])
def download_daily_file(row: models.DailyFile) -> HttpResponseBase:
    """Download a daily file."""
    return download(row.content, str(row), CSV)


@DAILY_FILES.change("POST", "resend/")
def resend_daily_file(actor: Actor, row: models.DailyFile) -> None:
    """Post a daily file by SFTP again."""
    daily_files.post_again(actor, row)


class Endpoint(Shape):
    """With an aggregator, where its daily files go. Without one, where an agent's files come from."""

    id: int
    name: str
    kind: Literal["folder", "sftp"]
    aggregator: Named | None
    host: str
    port: int
    path: str
    next_at: Instant | None
    succeeded_at: Instant | None
    failures: int
    problem: str


ENDPOINTS = Resource(
    "endpoints",
    models.Endpoint,
    Endpoint,
    lambda actor: models.Endpoint.visible_to(actor).select_related("aggregator").defer("password", "private_key"),
    readers=READERS,
)


@ENDPOINTS.change("POST", "try/")
def try_endpoint(actor: Actor, row: models.Endpoint) -> None:
    """Have an endpoint visited within a minute, as the operator."""
    endpoints.try_now(actor, row)
