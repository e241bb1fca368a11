"""Test events through the real channels, and their readiness reports."""

from collections.abc import Callable
from typing import Any, Literal

from django.db.models import QuerySet
from django.http import HttpRequest
from pydantic import Field

from drp.api.operations import operation
from drp.api.paging import Paging, by_day, paged
from drp.api.resources import Resource, visible, whole, with_more
from drp.api.routes.background import BackgroundRequest, ask_and_describe
from drp.api.routes.customers import CUSTOMERS
from drp.api.routes.statements import Format
from drp.api.shapes import Id, Instant, Named, Page, Shape, Warnings, at
from drp.common.validation import Fields
from drp.rehearsals import planning, readiness
from drp.rehearsals.background_work import ReadinessFile
from drp.rehearsals.customer_page import acknowledge_rehearsal, latest_share
from drp.rehearsals.readiness import Readiness
from notifications import models
from registration.actors import Actor
from registration.models import Customer
from registration.roles import Role

RehearsalStatus = Literal[*models.Rehearsal.Status.values]  # type: ignore[valid-type]


class Rehearsal(Shape):
    """A test event. It calls for no reduction, and moves no money, limit or baseline."""

    is_test: bool = Field(True, description="Always true.")
    id: int
    status: RehearsalStatus = at("standing")
    start_at: Instant
    end_at: Instant
    remark: str


class ReadinessSummary(Shape):
    """The number of each part's rows in each state."""

    participants: dict[str, int] = Field(examples=[{"no-answer": 1, "answered": 6}])
    messages: dict[str, int]
    sites: dict[str, int]
    controllers: dict[str, int]
    median_seconds: int | None = Field(description="Of the participants that answered before the end.")
    slowest_seconds: int | None


class RehearsalInFull(Rehearsal):
    zones: list[str] | None = at("chosen_zones", description="Empty for all. Null unless you run the program.")
    participants: list[int] | None = at("chosen_ids", description="Likewise.")
    readiness: ReadinessSummary = Field(description="Of your own part.")


def _in_full(actor: Actor, row: models.Rehearsal) -> Any:
    zones, ids = (row.zones, row.participant_ids) if actor.sees_all else (None, None)
    return with_more(row, chosen_zones=zones, chosen_ids=ids, readiness=readiness.summary_of(actor, row))


REHEARSALS = Resource(
    "rehearsals",
    models.Rehearsal,
    Rehearsal,
    visible(models.Rehearsal, "program"),
    by_day("start_at__date"),
    detail=(RehearsalInFull, _in_full),
)
_PLAN = {"minutes": 30, "remark": "Our yearly test."}


class RehearsalPreview(Shape):
    start_at: Instant
    end_at: Instant
    participants: list[Named]
    site_count: int
    messages: dict[str, int] = Field(description="By channel: those that go at once.", examples=[{"email": 12}])
    controller_count: int
    opted_in_count: int = Field(description="Of the controllers.")
    reach_seconds: int = at("reach.seconds", description="Until all of those messages have gone.")
    warnings: Warnings


@operation("POST", "rehearsals/preview/", RehearsalPreview, example=_PLAN, only_reads=True, readers=[Role.OPERATOR])
def preview_rehearsal(actor: Actor, body: planning.RehearsalFields) -> planning.Preview:
    """See who a rehearsal would reach and how long that takes, as the operator. Nothing is kept."""
    return planning.preview_rehearsal(actor, dict(body))


@REHEARSALS.create(example=_PLAN)
def plan_rehearsal(actor: Actor, body: planning.RehearsalFields) -> models.Rehearsal:
    """Plan a rehearsal, as the operator. A worker starts it when it is due."""
    return planning.plan_rehearsal(actor, dict(body))


@REHEARSALS.change("POST", "end/")
def end_rehearsal(actor: Actor, row: models.Rehearsal) -> None:
    """End a rehearsal early, or cancel one that has not started, as the operator."""
    planning.end_rehearsal(actor, row)


class _Judged(Shape):
    is_test: bool = Field(True, description="Always true.")
    state: Readiness
    answered_at: Instant | None
    seconds: int | None = Field(description="From the rehearsal's start to the answer.")


class RehearsedParticipant(_Judged):
    participant: Named = at("recipient")
    notice: int = at("pk")
    acknowledged_via: str
    escalated_at: Instant | None


class RehearsedMessage(_Judged):
    """For the ISO, `contact`, `address` and `cause` are blank in others' messages."""

    delivery: int = at("pk")
    participant: Named = at("notice.recipient")
    facility: Named | None = at("site")
    contact: str = at("whereto.contact")
    channel: models.Channel
    address: str = at("whereto.address")
    cause: str = at("whereto.cause", description="Why it has not got through.")
    is_escalation: bool
    sent_at: Instant | None


class RehearsedSite(_Judged):
    facility: Named = at("enrolment.facility")
    aggregator: Named = at("enrolment.aggregator")
    zone: str = at("enrolment.zone")


class RehearsedController(_Judged):
    client: Named
    aggregator: Named = at("client.aggregator")
    facility: Named | None = at("client.facility")
    takes_part: bool = Field(description="Whether it had opted in. If not, it is judged by `heard_at`.")
    fetched_at: Instant | None
    heard_at: Instant | None = Field(description="Its last request, as of the rehearsal's end.")
    cause: str


class ByState(Paging):
    state: Readiness | None = None


def _timed(row: Any, **more: Any) -> Any:
    return with_more(row, seconds=readiness.seconds_of(row.delay), **more)


def _page(request: HttpRequest, rows: QuerySet[Any], query: ByState, shown: Callable[[Any], Any] = _timed) -> Any:
    page = paged(request, rows.filter(state=query.state.value) if query.state else rows, query)
    return page | {"results": [shown(row) for row in page["results"]]}


@REHEARSALS.on_row("GET", "participants/", Page[RehearsedParticipant])
def list_rehearsed_participants(request: HttpRequest, actor: Actor, row: models.Rehearsal, query: ByState) -> Any:
    """List which participants answered a rehearsal, and how fast."""
    return _page(request, readiness.participants(actor, row), query)


@REHEARSALS.on_row("GET", "messages/", Page[RehearsedMessage])
def list_rehearsed_messages(request: HttpRequest, actor: Actor, row: models.Rehearsal, query: ByState) -> Any:
    """List a rehearsal's message to each contact, and why any failed."""

    def shown(each: models.Delivery) -> Any:
        return _timed(each, site=each.contact and each.contact.facility, whereto=readiness.whereto(actor, each))

    return _page(request, readiness.messages(actor, row), query, shown)


@REHEARSALS.on_row("GET", "sites/", Page[RehearsedSite])
def list_rehearsed_sites(request: HttpRequest, actor: Actor, row: models.Rehearsal, query: ByState) -> Any:
    """List which sites answered a rehearsal, and which have no contact."""
    return _page(request, readiness.sites(actor, row), query)


@REHEARSALS.on_row("GET", "controllers/", Page[RehearsedController])
def list_rehearsed_controllers(request: HttpRequest, actor: Actor, row: models.Rehearsal, query: ByState) -> Any:
    """List what each OpenADR controller did in a rehearsal."""
    rows = readiness.controllers(actor, row)
    return _page(request, rows, query, lambda each: _timed(each, cause=readiness.controller_cause(each)))


@REHEARSALS.on_row("POST", "download/background/", BackgroundRequest, status=202, only_reads=True)
def ask_for_readiness_report(actor: Actor, row: models.Rehearsal, query: Format) -> Any:
    """Ask for a rehearsal's readiness report as a file."""
    return ask_and_describe(actor, ReadinessFile(rehearsal=row.pk, format=query.format))


class CustomerRehearsal(_Judged):
    rehearsal: Rehearsal = at("running")
    facility: Named = at("enrolment.facility")


@CUSTOMERS.on_row("GET", "rehearsal/", Page[CustomerRehearsal])
def list_customer_rehearsal(actor: Actor, row: Customer) -> dict[str, Any]:
    """List a customer's sites in its latest rehearsal, until a week after that ends. It is never among its calls."""
    share = latest_share(actor, row)
    return whole([_timed(site, running=share.rehearsal) for site in share.sites] if share else [])


class RehearsalAnswer(Fields):
    rehearsal: Id


@CUSTOMERS.on_row("POST", "rehearsal/", Page[CustomerRehearsal], example={"rehearsal": 1})
def acknowledge_customer_rehearsal(actor: Actor, row: Customer, body: RehearsalAnswer) -> dict[str, Any]:
    """Acknowledge a running rehearsal for all of its sites, as the customer."""
    acknowledge_rehearsal(actor, body.rehearsal)
    return list_customer_rehearsal(actor, row)
