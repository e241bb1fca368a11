"""The days that baselines pass over, and excluding one."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import path

from drp.common.forms import DateInput, refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import posted
from markets.models import ExcludedDay, Order
from markets.pages.confirming import ask_about, effects_of, give_once_agreed
from markets.rulebook import market_rules
from metering.readings.effects import describe_restated, issued_months, restated
from registration.access import Menu, page
from registration.actors import Actor
from registration.effects import day_in_words
from registration.models import Program
from registration.roles import EVERYONE, Role


class ExclusionForm(forms.Form):
    day = forms.DateField(widget=DateInput)
    facility = forms.CharField(label="Only this facility (optional)", required=False, max_length=200)


def _is_offered(program: Program) -> bool:
    rules = market_rules(program)
    return rules.action("exclude-day") is not None and rules.uses(program, "baselines")


@page(EVERYONE, writers=[Role.OPERATOR], menu=Menu("Excluded days", "Meter data", 40), offered=_is_offered)
def excluded_days(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    form = ExclusionForm(posted(request))
    if form.is_valid() and "change" not in request.POST:
        day, facility = form.cleaned_data["day"], form.cleaned_data["facility"] or None
        with refusals_on(form):
            order = ("exclude-day", {"day": day, "facility": facility})
            return give_once_agreed(request, actor, [order], partial(_ask, request, day, facility), _back)
    columns = [
        Column("Day", "day"),
        Column("For", lambda row: row.facility.name if row.facility else "Every facility", sort="facility__name"),
        Column("Excluded", "order__given_at"),
    ]
    rows = ExcludedDay.visible_to(actor).select_related("facility", "order").order_by("-day", "pk")
    context = {
        "title": "Excluded days",
        "lead": "Days that baselines pass over, such as those of an outage.",
        "form": actor.role == Role.OPERATOR and actor.may_give_orders and form,
    }
    listing = Listing(request, "excluded-days", rows, columns, ["facility__name"], "No day is excluded.")
    return listing.respond("markets/excluded_days.html", context)


def _ask(request: HttpRequest, day: date, facility: str | None, given: Sequence[Order]) -> HttpResponse | None:
    issued = issued_months(given[0].program)
    months = restated(issued, (each for each in issued if each.first_day_read <= day < each.last_day))
    whose = f"{facility}'s baselines" if facility else "Every facility's baselines"
    effects = [f"{whose} will pass over {day:%A} {day_in_words(day)}. It cannot be undone.", describe_restated(months)]
    return ask_about(request, "Exclude the day", given, effects_of(given) or effects)


def _back(request: HttpRequest, actor: Actor, given: Sequence[Order]) -> HttpResponse:
    messages.success(request, f"Excluded {given[0].summary}.")
    return redirect(request.path)


program_pages = [path("excluded-days/", excluded_days, name="excluded-days")]
