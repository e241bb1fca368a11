"""Statements, from the list down to each entry's formula."""

from datetime import date
from typing import Any, Literal

from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from pydantic import Field

from drp.api.paging import Filter, Slice, by_day, by_id, by_month, by_text, filtered, paged, query_with, sliced
from drp.api.resources import Resource, whole, with_more
from drp.api.shapes import Dollars, Instant, Named, Page, Shape, YearMonth, at
from drp.common.validation import Fields
from registration.actors import Actor
from registration.parties import external_ids
from settlement import models
from settlement.analysis.overview import at_risk
from settlement.billing import entry_keys
from settlement.billing import statement_lines as lines
from settlement.billing.differences import Causes, differences
from settlement.billing.issued_wording import charges_of, facility_names
from settlement.downloads import FORMATS, download
from settlement.downloads.statements import file_stem, statement_document

Status = Literal["draft", "preliminary", "final"]
MEDIA_TYPES = [each.content_type.partition(";")[0] for each in FORMATS.values()]
RESOURCE_ABOUT = "The name of a tariff's resource, where the amount is a whole resource's and no facility's."
AGGREGATOR_ABOUT = "The participant whose resource that is."


class Statement(Shape):
    """A participant's month. A draft follows the data; an issued one never changes, and is followed by a version."""

    id: int
    participant: Named = at("holder", description="On an issued statement, with the name that it had then.")
    month: YearMonth
    version: int
    status: Status
    issued_at: Instant | None
    previous: int | None = at("previous_id")
    total: Dollars = at("total_cents")
    passed_through: Dollars | None = at("passed_cents", description="The part that is others', as their agent.")


class ChargeTotal(Shape):
    charge: str = at("charge.name", examples=["energy-payment"])
    title: str = at("charge.title")
    group: str = at("charge.group")
    amount: Dollars = at("cents")


class StatementInFull(Statement):
    through: date = at("settlement.through", description="The last day whose performance is judged.")
    charges: list[ChargeTotal]
    has_entries: bool = Field(description="False for an IOU's draft, whose facilities' amounts tell their nominations.")


def _in_full(actor: Actor, row: models.Statement) -> Any:
    return with_more(row, charges=lines.by_charge(row), has_entries=lines.shows_facilities(actor, row))


def _statements(actor: Actor) -> QuerySet[models.Statement]:
    return models.Statement.visible_to(actor).select_related("participant", "words")


def holder_of(statement: models.Statement) -> dict[str, Any]:
    return {"id": statement.participant_id, "name": statement.participant_name}


def facility_of(facility_id: int | None, name: str | None) -> dict[str, Any] | None:
    return {"id": facility_id, "name": name} if facility_id else None


def with_holder(actor: Actor, row: models.Statement) -> Any:
    return with_more(row, holder=holder_of(row))


STATEMENTS = Resource(
    "statements",
    models.Statement,
    Statement,
    _statements,
    by_month()
    | by_id(participant="participant")
    | {
        "status": Filter(Status, "status"),
        "is_latest": Filter(bool, lambda wanted: Q(successor__isnull=wanted), "Whether no later version follows it."),
    },
    detail=(StatementInFull, _in_full),
    each=with_holder,
    needs_snapshot=True,
)


def _require_entries(actor: Actor, row: models.Statement) -> None:
    if not lines.shows_facilities(actor, row):
        raise Http404


class Entry(Shape):
    """One charge for an hour, an event, a day or the month, with the sign that the statement's holder sees."""

    facility: Named | None = at("named_facility")
    resource: str | None = Field(description=RESOURCE_ABOUT)
    aggregator: int | None = Field(description=AGGREGATOR_ABOUT)
    event: int | None = at("event_id", description="Where a tariff's charge is for an event or one of its hours.")
    charge: str = Field(examples=["energy-payment"])
    day: date | None
    hour: int | None
    amount: Dollars
    terms: dict[str, str] = Field(description="The numbers in the charge's formula.")
    working: str = Field(description="The formula with those numbers in it.")
    key: str = Field(description=entry_keys.ABOUT, examples=["en_5d41402abc4b2a76b9719d911017c592"])
    facility_external_id: str = Field(description=external_ids.ABOUT, examples=["SITE-0042"])


_ENTRY_FILTERS = by_day() | by_id(facility="facility", event="event") | by_text("charge") | by_text("resource")
EntryQuery: Any = query_with(_ENTRY_FILTERS)


@STATEMENTS.on_row("GET", "entries/", Page[Entry])
def list_entries(request: HttpRequest, actor: Actor, row: models.Statement, query: EntryQuery) -> dict[str, Any]:
    """List a statement's entries, which add up to its total."""
    _require_entries(actor, row)
    entries = filtered(lines.entries_of(row), _ENTRY_FILTERS, query)
    page = paged(request, entries, query, version=row.settlement_id)
    facilities = {entry.facility_id for entry in page["results"]}
    charges, names = charges_of(row), facility_names(row, facilities)
    keys = entry_keys.entry_keys(row, [entry.pk for entry in page["results"]])
    own = external_ids.kept_by(actor, "facility").filter(facility__in=facilities)
    own_ids = dict(own.values_list("facility", "value"))
    for entry in page["results"]:
        entry.key, entry.facility_external_id = keys[entry.pk], own_ids.get(entry.facility_id, "")
        entry.aggregator = entry.participant_id if entry.resource else None
        entry.working = charges[entry.charge].explained(entry.terms)
        entry.named_facility = facility_of(entry.facility_id, names.get(entry.facility_id))
    return page


class Subtotal(Shape):
    """The fields that the sums are not split by are null."""

    facility: int | None = None
    facility_name: str | None = at("name", default=None)
    resource: str | None = Field(None, description=RESOURCE_ABOUT)
    aggregator: int | None = Field(None, description=AGGREGATOR_ABOUT)
    customer: str | None = None
    zone: str | None = at("zone_name", default=None)
    charge: str | None = None
    amount: Dollars = at("total")


class Split(Slice):
    by: Literal["facility", "customer", "zone"] = Field("facility", description="A zone's are also split by charge.")


@STATEMENTS.on_row("GET", "subtotals/", Page[Subtotal])
def list_subtotals(request: HttpRequest, actor: Actor, row: models.Statement, query: Split) -> dict[str, Any]:
    """List a statement's sums by facility, customer or zone."""
    if query.by != "zone":
        _require_entries(actor, row)
    splits: dict[str, Any] = {"facility": lines.by_facility, "customer": lines.by_customer, "zone": lines.by_zone}
    return sliced(request, splits[query.by](row), query, version=row.settlement_id)


class Difference(Shape):
    facility: int | None
    facility_name: str | None = at("name")
    resource: str | None = Field(description=RESOURCE_ABOUT)
    aggregator: int | None = Field(description=AGGREGATOR_ABOUT)
    event: int | None
    charge: str
    day: date | None
    hour: int | None
    before: Dollars
    after: Dollars
    change: Dollars
    cause: str


@STATEMENTS.on_row("GET", "differences/", Page[Difference])
def list_differences(request: HttpRequest, actor: Actor, row: models.Statement, query: Slice) -> dict[str, Any]:
    """List what a version changes from the one before it, and why."""
    _require_entries(actor, row)
    page, causes = sliced(request, differences(row), query, version=row.settlement_id), Causes(row)
    return page | {"results": [each | {"cause": causes.of(each)} for each in page["results"]]}


class Risk(Shape):
    facility: int = at("facility_id")
    facility_name: str = at("facility")
    amount: Dollars = at("cents")
    sentence: str


@STATEMENTS.on_row("GET", "risks/", Page[Risk])
def list_risks(actor: Actor, row: models.Statement) -> dict[str, Any]:
    """List what a running month's facilities have earned and one more event could take away."""
    return whole([] if row.issued_at else at_risk(Actor(actor.program, row.participant, actor.via), row.month))


class Format(Fields):
    format: Literal["pdf", "csv", "xlsx"] = "pdf"


@STATEMENTS.on_row("GET", "download/", downloads=MEDIA_TYPES)
def download_statement(actor: Actor, row: models.Statement, query: Format) -> HttpResponseBase:
    """Download a statement, with its invoice if it has one."""
    return download(statement_document(actor, row, query.format), file_stem(row), query.format)
