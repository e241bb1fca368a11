"""The default terms and each customer's own."""

from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import OuterRef, Subquery
from django.db.models.functions import JSONObject
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from drp.books.background_work import TermsSheet
from drp.books.log import books_locked
from drp.books.models import Terms, may_open_books
from drp.books.pages.payouts import KEEPERS, TABS
from drp.books.terms import NewTerms, kw_kind, late_warnings, plan_terms, remove_terms, set_terms
from drp.books.terms_sheet import check_size
from drp.common.asking import ask_first
from drp.common.exact import plain
from drp.common.forms import refusals_on
from drp.common.hours import month_of
from drp.common.listing import Column, Listing
from drp.common.pages import is_id, posted
from drp.common.seen import check_seen
from drp.common.validation import validated
from registration.access import page, page_url
from registration.actors import Actor
from registration.background.attachments import digest_of
from registration.background.redirects import ask_and_follow
from registration.models import Customer
from settlement.pages.navigation import tabbed

_RATES = {
    "committed": "Paid each month for the kW that a facility is nominated or awarded for.",
    "reduced": "Paid each month for the kW that a facility reduced, on average over its event hours.",
}


class TermsForm(forms.Form):
    first_month = forms.TypedChoiceField(label="From", coerce=date.fromisoformat)
    percent = forms.DecimalField(label="Share of earnings (%)", required=False, min_value=0, max_value=100)
    rate = forms.DecimalField(label="Or a rate for each kW ($)", required=False, min_value=0)
    passes_penalties = forms.BooleanField(
        label="Penalties pass through", required=False, help_text="At the same share, or under a rate in full."
    )

    def __init__(self, actor: Actor, data: Any) -> None:
        super().__init__(data)
        fields: Any = self.fields
        months, present = list(actor.program.calendar.months()), month_of(actor.program.today())
        fields["first_month"].choices = [(str(month), f"{month:%B %Y}") for month in months]
        fields["first_month"].initial = str(next((month for month in months if month >= present), present))
        if kind := kw_kind(actor.program):
            fields["rate"].help_text = _RATES[kind]
        else:
            del fields["rate"]


def _figure(key: str, row: dict[str, Any]) -> Decimal | None:
    number = row["latest"] and row["latest"][key]
    return None if number is None else plain(Decimal(str(number)))


def _penalties(row: dict[str, Any]) -> str:
    if _figure("percent", row) is None and _figure("rate", row) is None:
        return ""
    return "yes" if row["latest"]["passes"] else "no"


@page(KEEPERS, only=may_open_books)
def all_terms(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    own = Terms.visible_to(actor).order_by("-first_month")
    figures = JSONObject(month="first_month", percent="percent", rate="rate", passes="passes_penalties")
    latest = Subquery(own.filter(aggregator=actor.party, customer=OuterRef("pk")).values(figures=figures)[:1])
    rows = Customer.visible_to(actor).values("pk", "name", latest=latest).order_by("name", "pk")

    columns = [
        Column("Customer", "name", link=lambda row: page_url(actor.program, "customer-terms", row["pk"])),
        Column("Customer id", "pk"),
        Column("From", lambda row: row["latest"] and row["latest"]["month"][:7]),
        Column("Percent", partial(_figure, "percent"), "number"),
        Column("Rate", partial(_figure, "rate"), "number"),
        Column("Penalties", _penalties),
    ]
    listing = Listing(request, "terms", rows, columns, ["name"], "A customer comes with each cleared enrolment.")
    lead = "Each customer's latest terms of its own. One with no percent or rate here has the default terms."
    context = tabbed(actor, TABS, "terms", lead) | {"defaults": own.filter(customer=None)}
    return listing.respond("books/all_terms.html", context)


def _change(request: HttpRequest, actor: Actor, form: TermsForm, customer: Customer | None) -> HttpResponseBase | None:
    given = [validated(NewTerms, form.cleaned_data | {"customer": customer and customer.pk}, "bad-field")]
    for old, new in plan_terms(actor, given):
        effects = [f"They replace: {old}."] * bool(old) + late_warnings(actor, new.first_month)
        effects = [f"From {new.first_month:%B %Y}: {new}.", *effects] if effects else []
        if question := ask_first(request, "Set these terms?", effects, button="Set them"):
            return question
    messages.success(request, "The terms are set." if set_terms(actor, given) else "Those terms were already set.")
    return None


def _remove(request: HttpRequest, actor: Actor, terms: Terms) -> HttpResponseBase | None:
    effects = [f"From {terms.first_month:%B %Y}, this no longer holds: {terms}."]
    effects += late_warnings(actor, terms.first_month)
    if question := ask_first(request, "Remove these terms?", effects, button="Remove them"):
        return question
    remove_terms(actor, terms)
    messages.success(request, "The terms are removed.")
    return None


def _terms_page(request: HttpRequest, actor: Actor, customer: Customer | None) -> HttpResponseBase:
    rows = Terms.visible_to(actor).filter(customer=customer).order_by("-first_month")
    removed = request.POST.get("remove")
    form = TermsForm(actor, None if removed else posted(request))

    def facts() -> dict[str, str]:
        return {f"From {each.first_month:%B %Y}": str(each) for each in rows.all()}

    if removed:
        with books_locked(actor.party):
            if terms := is_id(removed) and rows.filter(pk=removed).first():
                return _remove(request, actor, terms) or redirect(request.path)
        messages.error(request, "Those terms had already been removed or replaced.")
        return redirect(request.path)
    if form.is_valid():
        with refusals_on(form), books_locked(actor.party):
            check_seen(request, facts())
            return _change(request, actor, form, customer) or redirect(request.path)
    return render(request, "books/terms.html", {"customer": customer, "rows": rows, "form": form, "facts": facts()})


@page(KEEPERS, writers=KEEPERS, only=may_open_books)
def default_terms(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    return _terms_page(request, actor, None)


@page(KEEPERS, writers=KEEPERS, only=may_open_books)
def customer_terms(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    return _terms_page(request, actor, get_object_or_404(Customer.visible_to(actor), pk=pk))


class SheetForm(forms.Form):
    file = forms.FileField(help_text="CSV or Excel. The CSV of the Terms page has the columns, and every customer.")
    replaces = forms.BooleanField(label="Replace a customer's terms that start in the same month", required=False)


@page(KEEPERS, writers=KEEPERS, only=may_open_books)
def sheet(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    form = SheetForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            upload = form.cleaned_data["file"]
            check_size(name := "".join(filter(str.isprintable, upload.name)), upload.size)
            data = upload.read()
            work = TermsSheet(name=name, digest=digest_of(data), replaces=form.cleaned_data["replaces"])
            return ask_and_follow(request, actor, work, page_url(actor.program, "terms"), data)
    lead = (
        "The columns are customer or customer_id, from (a month), percent or rate, and penalties (yes or no). "
        "Every row is taken, or none is. No customer's statement changes until you issue a payout list."
    )
    context = {"title": "Terms from a sheet", "lead": lead, "form": form, "submit": "Load"}
    return render(request, "common/form_page.html", context)
