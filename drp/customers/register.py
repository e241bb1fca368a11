"""The list of customers, and correcting one."""

from django import forms
from django.contrib import messages
from django.db.models import Exists, F, Func, OuterRef, Subquery
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from drp.common.asking import ask_first
from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import posted
from drp.common.refusals import Refusal
from drp.common.seen import editing
from drp.customers.pages import address_of, customer_seen
from registration.access import Menu, page
from registration.actors import Actor
from registration.models import Customer, Enrolment, Membership
from registration.parties import customers as actions
from registration.roles import OVERSEERS, Role


@page([Role.AGGREGATOR, *OVERSEERS], menu=Menu("Customers", "Registration", 15))
def customers(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    today = Enrolment.in_force(actor.program, actor.program.today()).filter(customer_party=OuterRef("pk"))
    rows = Customer.visible_to(actor).annotate(
        facilities=Subquery(today.values(count=Func(F("pk"), function="count"))),
        signs_in=Exists(Membership.unscoped.filter(participant=OuterRef("pk"))),
    )
    columns = [
        Column("Customer", "name", link=lambda row: address_of(actor, row)),
        *([Column("Aggregator", "aggregator__name")] if actor.sees_all else []),
        Column("Facilities today", lambda row: row.facilities, "number"),
        Column("Can sign in", lambda row: "Yes" if row.signs_in else "No"),
    ]
    rows = rows.prefetch_related("aggregator").order_by("name", "pk")
    listing = Listing(request, "customers", rows, columns, ["name"], "A customer appears when its facility is cleared.")
    lead = "Open one to see its page, to keep its contacts, or to invite it."
    return listing.respond("common/list_page.html", {"title": "Customers", "lead": lead})


class NameForm(forms.Form):
    name = forms.CharField(max_length=200)


@page(actions.KEEPERS, writers=actions.KEEPERS, holds_lock=True)
def rename(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    found = customer_seen(actor, pk)
    form = editing(request, lambda data: NameForm(data, initial={"name": found.name}))
    if form.is_valid():
        with refusals_on(form):
            actions.rename_customer(actor, found, form.cleaned_data["name"])
            messages.success(request, f"The customer is now named {found}.")
            return redirect(address_of(actor, found))
    lead = "It keeps its users, contacts and facilities. Its enrolments keep the name that they were made under."
    return render(request, "common/form_page.html", {"title": f"Rename {found}", "lead": lead, "form": form})


class MoveForm(forms.Form):
    name = forms.CharField(label="The customer whose facility it is", max_length=200)
    is_new = forms.BooleanField(label="Make a new customer of that name, even if you have one", required=False)


def _receiver(actor: Actor, found: Customer, name: str) -> Customer:
    namesakes = list(Customer.visible_to(actor).filter(name=name).exclude(pk=found.pk)[:2])
    if len(namesakes) != 1:
        cause = "several customers" if namesakes else "no other customer"
        raise Refusal("bad-field", f"You have {cause} named {name}. Rename the one that you mean, or make a new one.")
    return namesakes[0]


@page([Role.AGGREGATOR], writers=[Role.AGGREGATOR], holds_lock=True)
def move(request: HttpRequest, actor: Actor, pk: int, facility: int) -> HttpResponse:
    found, form = customer_seen(actor, pk), MoveForm(posted(request))
    period = actions.periods_of(found).filter(facility=facility).first()
    if period is None:
        raise Http404
    if form.is_valid():
        with refusals_on(form):
            name = form.cleaned_data["name"]
            to = None if form.cleaned_data["is_new"] else _receiver(actor, found, name)
            effects = [
                f"{found} no longer sees {period} or its past events, and its contacts there are no longer told.",
                f"{name}{'' if to else ', a new customer,'} sees it, for all the days on which it was {found}'s.",
            ]
            if question := ask_first(request, f"Move {period}?", effects, button="Move it"):
                return question
            to = to or actions.add_customer(actor, actor.party, name)
            actions.move_facility(actor, found, facility, to)
            messages.success(request, f"{period} is now a facility of {to}.")
            return redirect(address_of(actor, to))
    lead = "This corrects a mistake, for past days too. If the facility was sold, change its enrolment instead."
    context = {"title": f"Move {period} to another customer", "lead": lead, "form": form, "submit": "Move it"}
    return render(request, "common/form_page.html", context)
