"""A customer's statements, which it and its aggregator read."""

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from drp.books.background_work import CustomerStatementFile
from drp.books.documents import statement_document, statements_seen, status_of, working_table
from drp.books.issuing import digest_of
from drp.books.models import GIVEN, may_open_books
from drp.common.listing import Column, Listing
from registration.access import page, page_url
from registration.actors import Actor
from registration.models import Customer
from registration.roles import Role
from settlement.pages.documents import download_asked

READERS = [Role.AGGREGATOR, Role.CUSTOMER]


@page(READERS, only=may_open_books)
def statements(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    customer = get_object_or_404(Customer.visible_to(actor), pk=pk)
    columns = [
        Column(
            "Month",
            lambda row: f"{row.payout_list.month:%B %Y}",
            link=lambda row: page_url(actor.program, "customer-statement", row.pk),
        ),
        Column("Status", lambda row: status_of(row).capitalize()),
        Column("Issued", "payout_list__issued_at"),
        Column("For the month", "cents", "money"),
        Column("Payout", "payout_cents", "money"),
    ]
    rows = statements_seen(actor).filter(GIVEN, customer=customer).defer("details").order_by("-payout_list__number")
    listing = Listing(request, "statements", rows, columns)
    return listing.respond("common/list_page.html", {"title": "Statements", "lead": customer.name})


@page(READERS, only=may_open_books)
def statement(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    found = get_object_or_404(statements_seen(actor), pk=pk)
    work = CustomerStatementFile(statement=pk, version=digest_of(found.payout_list))
    if download := download_asked(request, actor, work):
        return download
    working = working_table(found) if actor.role == Role.AGGREGATOR else None
    context = {"statement": found, "document": statement_document(found), "working": working}
    return render(request, "books/statement.html", context)
