"""Enrolments on their way to being cleared."""

from datetime import date
from typing import Annotated, Any, Literal

from django.db.models import Case, Q, QuerySet, Value, When
from django.http import HttpResponseBase
from pydantic import Field

from drp.api.operations import operation
from drp.api.paging import Filter, by_id, by_text
from drp.api.resources import Resource, with_more
from drp.api.routes import background
from drp.api.routes.facilities import ENROLMENTS
from drp.api.shapes import FileBody, Id, Instant, Named, Reason, Shape, Text, Trial, Warnings, at
from drp.common.downloads import XLSX
from drp.common.refusals import BadFile, Refusal
from drp.common.validation import Day, Fields, Name
from drp.workflows.enrolment import batches
from drp.workflows.enrolment import checks as enrolment_checks
from registration import models
from registration.actors import Actor
from registration.enrolling import clearing, drafts, reviews, sheet, template
from registration.enrolling.clearing_effects import effects_for_aggregator, effects_for_operator
from registration.enrolling.handovers import plan_handover
from registration.parties.facility_names import named
from registration.roles import Role

Request = models.EnrolmentRequest
Status = Literal[*Request.Status.values]  # type: ignore[valid-type]
MOST_FAULTS_NAMED = 20


class EnrolmentRequest(Shape):
    """An enrolment that is drafted, submitted, reviewed, tested and then cleared. Only then does its facility count."""

    id: int
    status: Status
    aggregator: Named
    facility: str
    customer: str
    zone: str
    meters: list[str]
    esp: str | None = at("esp.name", default=None)
    details: dict[str, Any]
    first_date: date
    last_date: date | None
    consent_date: date | None
    consent_by: str
    reason: str = Field(description="Why it was returned.")
    changes: int | None = at("changes_id", description="The enrolment that it is to follow.")
    enrolment: int | None = at("enrolment_id", description="The enrolment that clearing made.")
    external_id: str = at("own_external_id", description="Blank for all but its aggregator.")
    address: str


class Review(Shape):
    role: Role
    decision: Literal[*models.Review.Decision.values]  # type: ignore[valid-type]
    reason: str
    decided_at: Instant | None
    silence_at: Instant | None = Field(description="When silence becomes acceptance, if it does.")


class Check(Shape):
    name: str
    passed: bool
    state: str
    notice: int | None = at("notice.id", default=None)


class Handover(Shape):
    """What clearing a request as it stands would do."""

    first_date: date
    facility: Named | None = Field(description="The one that goes on, or null if it makes a new one.")
    ends: list[int | None] = Field(description="The ids of the enrolments that it ends; null for another program's.")


class EnrolmentRequestInFull(EnrolmentRequest):
    reviews: list[Review] = at("each_review")
    checks: list[Check] = Field(description="Its tests, while it is reviewed.")
    handover: Handover | None = Field(None, description="For the operator and the sponsor, while it is under way.")
    obstacle: str | None = Field(None, description="In place of `handover`: why it cannot be cleared as asked.")
    warnings: Warnings
    contacts: dict[str, str] | None = at(
        "own_contacts", description="The customer's, by channel. Null for a reviewer, who is not shown them."
    )
    separate_customer: bool


def _in_full(actor: Actor, row: Request) -> Any:
    checks = enrolment_checks.checks(actor.program, [row])[0] if row.status == Request.Status.REVIEWED else []
    row = with_more(row, own_contacts=row.contacts if actor.sees_all or actor.role == Role.AGGREGATOR else None)
    return with_more(row, each_review=list(row.reviews.order_by("pk")), checks=checks, **_clearing(actor, row))


def _clearing(actor: Actor, row: Request) -> dict[str, Any]:
    if actor.role == Role.AGGREGATOR and row.status != Request.Status.CLEARED:
        return {"warnings": effects_for_aggregator(row).warnings}
    if not (actor.sees_all and row.status in row.UNDER_WAY):
        return {"warnings": []}
    try:
        plan = plan_handover(row)
    except Refusal as refusal:
        return {"obstacle": refusal.message, "warnings": []}
    ends = [period.pk if period.program_id == row.program_id else None for period in plan.ends]
    return {"handover": vars(plan) | {"ends": ends}, "warnings": effects_for_operator(row, plan).warnings}


def _requests(actor: Actor) -> QuerySet[Request]:
    own = Case(When(aggregator=actor.party, then="external_id"), default=Value(""))
    return Request.visible_to(actor).select_related("aggregator", "esp").annotate(own_external_id=own)


def _by_facility(name: str) -> Q:
    return Q(facility=name) | named(name, "enrolment__facility__")


REQUESTS = Resource(
    "enrolment-requests",
    Request,
    EnrolmentRequest,
    _requests,
    {"status": Filter(Status, "status"), "facility": Filter(Name, _by_facility)}
    | by_text("zone")
    | by_id(aggregator="aggregator"),
    detail=(EnrolmentRequestInFull, _in_full),
)


class _Asked(drafts.EnrolmentFields):
    details: dict[str, Any] = Field({}, description="The rulebook's own fields, which `rulebook/` lists.")

    def values(self) -> dict[str, Any]:
        theirs = self.model_dump(
            include={*drafts.CustomerFields.model_fields, *drafts.KeyFields.model_fields}, exclude_unset=True
        )
        # A rulebook may have a field of its own named as a key is.
        keys = {name: theirs.pop(name) for name in drafts.KeyFields.model_fields if name in theirs}
        return keys | self.details | self.model_dump(include=set(drafts.EnrolmentFields.model_fields)) | theirs


class _Changing(_Asked):
    changes: Id | None = Field(None, description="The id of your cleared enrolment, if this is a change to it.")


class Draft(drafts.KeyFields, drafts.CustomerFields, _Asked):
    """What an aggregator asks for."""


class NewDraft(drafts.KeyFields, drafts.CustomerFields, _Changing):
    pass


_DRAFT = {
    "facility": "Bottling Plant",
    "customer": "Bottling Company",
    "zone": "SCE1",
    "meters": ["BP-1"],
    "consent_date": "2026-06-01",
    "consent_by": "Plant manager",
    "details": {"block": "1-3", "service": "bundled"},
}


@REQUESTS.create(example=_DRAFT)
def draft_enrolment(actor: Actor, body: NewDraft) -> Request:
    """Draft an enrolment, or a change to one, as an aggregator."""
    changed = ENROLMENTS.found(actor, body.changes) if body.changes else None
    return drafts.save_drafts(actor, [body.values()], changed)[0]


@REQUESTS.change(
    "PUT", example=_DRAFT, resets=("esp", "first_date", "last_date", "consent_date", "consent_by", "details")
)
def edit_enrolment_request(actor: Actor, row: Request, body: Draft) -> None:
    """Replace what a draft or returned request asks for."""
    drafts.edit_draft(actor, row, body.values())


@REQUESTS.on_row("DELETE")
def discard_enrolment_request(actor: Actor, row: Request) -> None:
    """Discard a draft or returned request."""
    drafts.discard(actor, row)


@REQUESTS.change("POST", "submit/")
def submit_enrolment_request(actor: Actor, row: Request) -> None:
    """Submit a request for review."""
    reviews.submit(actor, row)


@REQUESTS.change("POST", "withdraw/")
def withdraw_enrolment_request(actor: Actor, row: Request) -> None:
    """Take a request back, to be a draft again."""
    reviews.withdraw(actor, row)


class Decision(Fields):
    decision: Literal["confirmed", "held", "disputed"]
    reason: Text = Field("", description="Needed unless it is confirmed.")


@REQUESTS.change("POST", "review/", example={"decision": "confirmed"})
def review_enrolment_request(actor: Actor, row: Request, body: Decision) -> None:
    """Confirm a request or, where the rulebook allows, hold or dispute it."""
    reviews.decide(actor, row, body.decision, body.reason)


@REQUESTS.change("POST", "return/", example={"reason": "The meter is in another zone."})
def return_enrolment_request(actor: Actor, row: Request, body: Reason) -> None:
    """Return a request to its aggregator."""
    reviews.send_back(actor, row, body.reason)


@REQUESTS.change("POST", "test/")
def test_enrolment_request(actor: Actor, row: Request) -> None:
    """Send a reviewed request's test notice."""
    enrolment_checks.send_test(actor, [row])


@REQUESTS.change("POST", "waive/", example={"reason": "The meter is new."})
def waive_meter_data(actor: Actor, row: Request, body: Reason) -> None:
    """Let a request pass without its meter data, as the operator."""
    clearing.waive_meter_data(actor, row, body.reason)
    enrolment_checks.pass_tested(actor.program, _requests(actor).filter(pk=row.pk))


class Clearing(Fields):
    first_date: Day | None = Field(None, description="If the day asked for will not do.")
    name: Annotated[str, Field(max_length=200)] = Field("", description="If the name asked for is taken.")
    take_over: bool = Field(False, description="End another aggregator's enrolment of it on the day before.")


@REQUESTS.on_row("POST", "clear/", EnrolmentRequestInFull, example={"take_over": False})
def clear_enrolment_request(actor: Actor, row: Request, body: Clearing) -> Any:
    """Clear a request whose tests have passed, as the operator."""
    actor.require(Role.OPERATOR, to="clear an enrolment")
    enrolment_checks.pass_tested(actor.program, _requests(actor).filter(pk=row.pk))
    with clearing.clearing_locks(actor.program):
        effects = clearing.effects_of_clearing(actor, row, body.first_date)
        clearing.clear(actor, row, **dict(body))
    return with_more(REQUESTS.shown(actor, row.pk), warnings=effects.warnings)


class BatchAsked(Fields):
    step: batches.Step
    ids: list[Id] | None = Field(
        None, max_length=batches.MOST_IN_A_BATCH, description="Null for all that wait for the step, up to 10,000."
    )


@operation("POST", "enrolment-requests/batch/", background.BackgroundRequest, status=202, example={"step": "submit"})
def ask_for_enrolment_batch(actor: Actor, body: BatchAsked) -> Any:
    """Ask a worker to submit, confirm, test or clear many requests, all or none.

    It is refused at once if any of them cannot take the step in a batch.
    """
    batch = batches.plan_all(body.step, actor, body.ids)
    return background.ask_and_describe(actor, batches.BatchStep.of(batch))


class Imported(Shape):
    rows: int
    ids: list[int] = Field(description="Of the drafts. Empty in a dry run.")
    warnings: list[str]


@operation("POST", "enrolment-requests/sheet/", Imported, status=201, is_slow=True)
def import_enrolments(actor: Actor, query: Trial, body: FileBody) -> dict[str, Any]:
    """Draft an enrolment for each row of a CSV or Excel sheet, all or none, as an aggregator."""
    name = body.file.name or "file"
    if (body.file.size or 0) > sheet.MOST_BYTES:
        raise Refusal("too-large", f"A sheet can have at most {sheet.MOST_BYTES:,} bytes. Split it.")
    preview = sheet.preview(actor, name, body.file.read())
    if preview.faulty:
        faults = [f"Line {line.number}: {' '.join(line.faults)}" for line in preview.faulty[:MOST_FAULTS_NAMED]]
        raise BadFile(name, f"{len(preview.faulty):,} of its rows cannot be taken. {' '.join(faults)}")
    saved = [] if query.dry_run else drafts.save_drafts(actor, [line.values for line in preview.lines])
    return {"rows": len(preview.lines), "ids": [each.pk for each in saved], "warnings": preview.warnings}


class TemplateQuery(Fields):
    format: Literal["csv", "xlsx"] = "csv"


@operation("GET", "enrolment-requests/sheet/", downloads=["text/csv", XLSX], readers=[Role.AGGREGATOR])
def download_enrolment_template(actor: Actor, query: TemplateQuery) -> HttpResponseBase:
    """Download an empty sheet of enrolments. The workbook also has a guide to the columns."""
    return template.download(actor.program, as_csv=query.format == "csv")
