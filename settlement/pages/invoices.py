"""Invoices, and recording their payment."""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from drp.common.asking import ask_first
from drp.common.forms import DateInput, refusals_on
from drp.common.listing import Column, Listing
from drp.common.refusals import Refusal
from drp.common.seen import editing
from registration.access import page, page_url
from registration.actors import Actor
from registration.roles import EVERYONE, Role
from settlement.billing.invoices import batch_of, check_payment, invoice_lines, payment_effects, record_payment
from settlement.billing.payables.invoice_statuses import GROUPS, invoices_seen, status_totals, with_status
from settlement.billing.payables.payees import PAYEE_ROLES
from settlement.billing.payables.purchase_orders import SETTERS
from settlement.models import Invoice
from settlement.pages.navigation import MONEY_TABS, tabbed

TONES = {"paid": "good", "overdue": "bad", "due": "warn"}


class PaymentForm(forms.Form):
    paid_date = forms.DateField(
        label="Paid on", required=False, widget=DateInput, help_text="Leave it blank to mark the invoice as not paid."
    )
    reference = forms.CharField(
        max_length=200, required=False, help_text="The payment's or cheque's number, never an account's."
    )


def _in_words(status: str) -> str:
    return status.replace("-", " ").capitalize()


def _status(actor: Actor, invoice: Invoice) -> tuple[str, str]:
    status = invoice.status_on(actor.program.today())
    return _in_words(status), TONES.get(status, "info")


@page(EVERYONE)
def invoices(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    every, status = invoices_seen(actor).order_by("-number"), request.GET.get("status", "")
    if status and status not in GROUPS:
        raise Http404
    rows = every.filter(with_status(status)) if status else every
    columns = [
        Column("Invoice", str, sort="number", link=lambda row: page_url(actor.program, "invoice", row.pk)),
        Column("Participant", "statement__words__participant_name"),
        Column("Month", lambda row: f"{row.statement.month:%B %Y}", sort="statement__month"),
        Column("Date", "issued_date"),
        Column("Due", "due_date"),
        Column("Status", lambda row: _status(actor, row)[0], tone=lambda row: _status(actor, row)[1]),
        Column("Balance", "cents", "money"),
        Column("Purchase order", "statement__words__purchase_order"),
    ]
    empty = "No invoice has that status." if status else "No invoice yet. One comes with each final statement."
    search = [
        "statement__words__participant_name",
        "participant__name",
        "reference",
        "number",
        "statement__words__purchase_order",
    ]
    listing = Listing(request, "invoices", rows, columns, search, empty)
    lead = "A positive balance is paid to the participant. An aggregator's negative one goes onto its next invoice."
    totals = [(_in_words(each.status), each) for each in status_totals(every) if each.invoices or each.status == status]
    context = {"totals": totals, "status": status}
    return listing.respond("settlement/invoices.html", tabbed(actor, MONEY_TABS, "invoices", lead) | context)


def _payment_form(request: HttpRequest, actor: Actor, found: Invoice) -> PaymentForm:
    stored = {"paid_date": found.paid_date, "reference": found.reference}
    form = editing(request, lambda data: PaymentForm(data, initial=stored))
    # Today is only offered. Were it among the stored values, an open form would go out of date at midnight.
    form["paid_date"].initial = found.paid_date or actor.program.today()
    return form


@page(EVERYONE, writers=[Role.OPERATOR], holds_lock=True)
def invoice(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    found = get_object_or_404(Invoice.visible_to(actor).select_related("statement__words"), pk=pk)
    form = _payment_form(request, actor, found)
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            if not (given["paid_date"] or found.paid_date):
                raise Refusal("bad-field", f"Give the day on which {found} was paid.")
            check_payment(actor.program, found, **given)
            effects = payment_effects(found, **given)
            if question := ask_first(request, f"Change the payment of {found}?", effects, button="Record it"):
                return question
            record_payment(actor, found, **given)
            messages.success(request, f"{found} is marked as {'paid' if found.paid_date else 'not paid'}.")
            return redirect(request.path)
    *lines, balance = invoice_lines(found)
    later = Invoice.of(actor.program).filter(brought_from=found).first()
    may_record = actor.role == Role.OPERATOR and actor.may_move_money and found.cents and not later
    context = {"invoice": found, "status": _status(actor, found), "lines": lines, "balance": balance, "later": later}
    context["words"] = found.statement.words
    context["may_set_order"] = actor.role in SETTERS and actor.may_move_money and found.participant.role in PAYEE_ROLES
    context["batch"] = batch_of(found) if actor.sees_all else None
    return render(request, "settlement/invoice.html", context | {"form": form if may_record or form.errors else None})
