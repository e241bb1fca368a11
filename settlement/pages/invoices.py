"""Invoices, and recording their payment."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from drp.common.forms import DateInput, refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import posted
from registration.access import page, page_url
from registration.actors import Actor
from registration.roles import EVERYONE, Role
from settlement.invoices import invoice_lines, record_payment
from settlement.models import Invoice
from settlement.pages.parts import MONEY_TABS, tabbed

TONES = {"paid": "good", "overdue": "bad", "due": "warn"}


class PaymentForm(forms.Form):
    paid_date = forms.DateField(
        label="Paid on", required=False, widget=DateInput, help_text="Leave it blank to mark the invoice as not paid."
    )
    reference = forms.CharField(max_length=200, required=False, help_text="The bank's, or a cheque's number.")


def _status(actor: Actor, invoice: Invoice) -> tuple[str, str]:
    status = invoice.status_on(actor.program.today())
    return status.replace("-", " ").capitalize(), TONES.get(status, "info")


@page(EVERYONE)
def invoices(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    rows = Invoice.visible_to(actor).select_related("statement__words").order_by("-number")
    columns = [
        Column("Invoice", str, sort="number", link=lambda row: page_url(actor.program, "invoice", row.pk)),
        Column("Participant", "statement__words__participant_name"),
        Column("Month", lambda row: f"{row.statement.month:%B %Y}", sort="statement__month"),
        Column("Date", "issued_date"),
        Column("Due", "due_date"),
        Column("Status", lambda row: _status(actor, row)[0], tone=lambda row: _status(actor, row)[1]),
        Column("Balance", "cents", "money"),
    ]
    empty = "No invoice yet. One comes with each final statement."
    search = ["statement__words__participant_name", "participant__name", "reference", "number"]
    listing = Listing(request, "invoices", rows, columns, search, empty)
    lead = "A positive balance is paid to the participant. An aggregator's negative one goes onto its next invoice."
    return listing.respond("settlement/list.html", tabbed(actor, MONEY_TABS, "invoices", lead))


@page(EVERYONE, writers=[Role.OPERATOR])
def invoice(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    found = get_object_or_404(Invoice.visible_to(actor).select_related("statement__words"), pk=pk)
    initial = {"paid_date": found.paid_date or actor.program.today(), "reference": found.reference}
    form = PaymentForm(posted(request), initial=initial)
    if form.is_valid():
        with refusals_on(form):
            record_payment(actor, found, **form.cleaned_data)
            messages.success(request, f"{found} is marked as {'paid' if found.paid_date else 'not paid'}.")
            return redirect(request.path)
    *lines, balance = invoice_lines(found)
    later = Invoice.of(actor.program).filter(brought_from=found).first()
    may_record = actor.role == Role.OPERATOR and actor.may_write and found.cents and not later
    context = {"invoice": found, "status": _status(actor, found), "lines": lines, "balance": balance, "later": later}
    return render(request, "settlement/invoice.html", context | {"form": form if may_record else None})
