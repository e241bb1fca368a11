"""An aggregator's books: customers' terms, payout lists and customers' statements. No other role has these routes."""

from typing import Any, Literal

from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from pydantic import Field

from drp.api.operations import operation
from drp.api.paging import Slice, by_id, by_month, sliced
from drp.api.resources import Resource, visible, with_more
from drp.api.routes.statements import MEDIA_TYPES, Format
from drp.api.shapes import Dollars, FileBody, Instant, Named, Number, Page, Price, Shape, Warnings, YearMonth, at
from drp.books import documents, issuing, models, terms
from drp.books.terms import NewTerms
from drp.books.terms_sheet import check_size, load_terms
from drp.common.snapshots import snapshot
from drp.common.validation import Fields, Name
from registration.actors import Actor
from registration.roles import Role
from settlement.downloads import download

KEEPERS = [Role.AGGREGATOR]
MOST_TERMS = 10_000


class CustomerTerms(Shape):
    """What a customer gets, from a month until its next terms. With no percent and no rate, it has the default."""

    id: int
    customer: Named | None = Field(description="Null for the default terms.")
    first_month: YearMonth
    percent: Number | None = Field(description="Its share of earnings.")
    rate: Price | None = Field(description="Dollars for each kW, each month.")
    passes_penalties: bool


TERMS = Resource(
    "customer-terms",
    models.Terms,
    CustomerTerms,
    visible(models.Terms, "customer"),
    by_id(customer="customer"),
    readers=KEEPERS,
)


class ManyTerms(Fields):
    terms: list[NewTerms] = Field(min_length=1, max_length=MOST_TERMS)


class TermsSet(Shape):
    changed: int = Field(description="How many were not already so.")
    warnings: Warnings


_EXAMPLE = {"terms": [{"customer": None, "first_month": "2026-07", "percent": "80", "passes_penalties": True}]}


@operation("POST", "customer-terms/", TermsSet, readers=KEEPERS, example=_EXAMPLE)
def set_customer_terms(actor: Actor, body: ManyTerms) -> dict[str, Any]:
    """Set terms, all or none. Each replaces any of the same customer and month."""
    stored = terms.set_terms(actor, body.terms)
    warnings = terms.late_warnings(actor, min(each.first_month for each in stored)) if stored else []
    return {"changed": len(stored), "warnings": warnings}


class TermsSheet(FileBody):
    replaces: bool = Field(False, description="Without it, a row that would replace terms refuses the sheet.")


@operation("POST", "customer-terms/sheet/", TermsSet, readers=KEEPERS)
def load_customer_terms(actor: Actor, body: TermsSheet) -> dict[str, Any]:
    """Set terms from a sheet of `customer` or `customer_id`, `from`, `percent` or `rate`, and `penalties`."""
    name = body.file.name or "sheet"
    check_size(name, body.file.size or 0)
    changed, warnings = load_terms(actor, name, body.file.read(), replaces=body.replaces)
    return {"changed": changed, "warnings": warnings}


@TERMS.on_row("DELETE")
def remove_customer_terms(actor: Actor, row: models.Terms) -> None:
    """Remove terms, so that those before them go on."""
    terms.remove_terms(actor, row)


class PayoutList(Shape):
    """An issued statement, divided: `divided_earlier`, `payouts` and `margin` add up to `statement_total`."""

    id: int
    number: int | None = Field(description="Null in a draft.")
    status: Literal["draft", "issued"]
    month: YearMonth
    statement: int = at("statement_id")
    issued_at: Instant | None
    digest: str = Field(description="It changes when a draft is worked out again.")
    statement_total: Dollars = at("statement_cents")
    divided_earlier: Dollars = at("earlier_cents", description="By earlier lists of the month.")
    payouts: Dollars = at("payout_cents")
    margin: Dollars = at("margin_cents", description="The sum of the next three.")
    kept: Dollars = at("kept_cents", description="What the facilities brought in, less what the terms give.")
    unshared: Dollars = at("own_cents", description="Fees, costs and adjustments.")
    recovered: Dollars = at("recovered_cents", description="Negative balances recovered, less those carried forward.")
    customers_without_terms: int = at("without_terms")


LISTS = Resource(
    "payout-lists",
    models.PayoutList,
    PayoutList,
    visible(models.PayoutList),
    by_month() | by_id(statement="statement"),
    readers=KEEPERS,
    each=lambda actor, row: with_more(row, digest=issuing.digest_of(row)),
)


class Payout(Shape):
    customer: Named = at("named")
    customer_statement: int | None = at("given_id", description="Null until it is issued, or if it tells nothing new.")
    terms: str = Field(description="In words. Blank if the customer has none.")
    brought_in: Dollars = at("gross_cents", description="Its facilities' part of your statement.")
    amount: Dollars = at("cents", description="What its terms give for the month.")
    given_earlier: Dollars = at("earlier_cents")
    brought_forward: Dollars = at("brought_cents")
    carried_forward: Dollars = at("carried_cents")
    payout: Dollars = at("payout_cents")


def _named(row: models.CustomerStatement) -> dict[str, Any]:
    return {"id": row.customer_id, "name": row.customer_name}


@LISTS.on_row("GET", "payouts/", Page[Payout])
def list_payouts(request: HttpRequest, actor: Actor, id: int, query: Slice) -> dict[str, Any]:
    """List what each customer is to be paid."""
    with snapshot():
        row = LISTS.found(actor, id)
        version = int(issuing.digest_of(row)[:7], 16)
        page = sliced(request, row.payouts.defer("details").order_by("pk"), query, version=version)
    for each in page["results"]:
        with_more(each, named=_named(each), given_id=each.pk if each.is_given and row.issued_at else None)
    return page


class Reviewed(Fields):
    digest: Name | None = Field(None, description="Of the draft that you read. It is refused if that has changed.")


@LISTS.change("POST", "issue/", example={"digest": None})
def issue_payout_list(actor: Actor, row: models.PayoutList, body: Reviewed) -> None:
    """Issue a draft, which gives its customers their statements."""
    issuing.issue_payouts(actor, row, body.digest)


class CustomerStatement(Shape):
    """What an aggregator has given a customer for a month. Only those two see it."""

    id: int
    customer: Named = at("named")
    aggregator: str = at("payout_list.aggregator_name")
    month: YearMonth = at("payout_list.month")
    version: int
    status: Literal["preliminary", "final"]
    issued_at: Instant = at("payout_list.issued_at")
    amount: Dollars = at("cents", description="For the whole month.")
    given_earlier: Dollars = at("earlier_cents", description="The amount of the version before.")
    brought_forward: Dollars = at("brought_cents")
    carried_forward: Dollars = at("carried_cents")
    payout: Dollars = at("payout_cents")


class CustomerStatementLine(Shape):
    facility: Named
    kw: Number | None = Field(description="Under a rate.")
    earned: Dollars
    penalties: Dollars


class CustomerStatementInFull(CustomerStatement):
    rate: Price | None
    lines: list[CustomerStatementLine]


def _given(actor: Actor) -> QuerySet[models.CustomerStatement]:
    return documents.statements_seen(actor).filter(models.GIVEN)


def _in_full(actor: Actor, row: models.CustomerStatement) -> Any:
    lines = [
        {
            "facility": {"id": line.facility_id, "name": line.name},
            "kw": documents.kw_of(line),
            "earned": line.pay,
            "penalties": line.passed,
        }
        for line in documents.lines_of(row)
    ]
    return with_more(row, rate=row.details["rate"], lines=lines)


STATEMENTS = Resource(
    "customer-statements",
    models.CustomerStatement,
    CustomerStatement,
    _given,
    by_month("payout_list__month") | by_id(customer="customer"),
    readers=[Role.AGGREGATOR, Role.CUSTOMER],
    each=lambda actor, row: with_more(row, named=_named(row), status=documents.status_of(row)),
    detail=(CustomerStatementInFull, _in_full),
)


@STATEMENTS.on_row("GET", "download/", downloads=MEDIA_TYPES)
def download_customer_statement(row: models.CustomerStatement, query: Format) -> HttpResponseBase:
    """Download a customer's statement, under its aggregator's name."""
    return download(documents.statement_document(row), documents.file_stem(row), query.format)


class BookEntry(Shape):
    """A change to your books. These are in neither the audit log nor the change feed."""

    id: int
    at: Instant
    username: str
    via: str
    action: str = Field(examples=["set-terms"])
    customer: Named | None
    month: YearMonth
    before: str
    after: str


Resource(
    "book-entries",
    models.BookEntry,
    BookEntry,
    visible(models.BookEntry, "customer"),
    by_id(customer="customer"),
    readers=KEEPERS,
)
