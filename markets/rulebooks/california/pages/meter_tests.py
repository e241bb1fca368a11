"""The page on which an IOU orders meter tests."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase

from drp.common.forms import DateInput, refusals_on
from drp.common.listing import Column, Listing
from markets.models import MeterTest, Order
from markets.pages.confirming import ask_about, effects_of, give_once_agreed
from markets.rulebook import takes
from registration.access import Menu, page
from registration.actors import Actor
from registration.models import Facility
from registration.roles import OVERSEERS, Role
from registration.rulebooks.california import Rules

# Past this a list is no way to find a facility, and its name is typed instead.
MOST_CHOICES = 300


class TestForm(forms.Form):
    facility = forms.CharField(max_length=200)
    day = forms.DateField(widget=DateInput)
    hours = forms.TypedMultipleChoiceField(
        coerce=int, label="Hours ending", widget=forms.CheckboxSelectMultiple(attrs={"class": "inline"})
    )

    def __init__(self, actor: Actor, data: Any) -> None:
        program = actor.program
        super().__init__(data, initial={"day": program.calendar.business_day_after(program.today())})
        names = Facility.visible_to(actor).order_by("name").values_list("name", flat=True)[: MOST_CHOICES + 1]
        if len(names) <= MOST_CHOICES:
            self.fields["facility"].widget = forms.Select(choices=[(name, name) for name in names])
        hours = program.rules(program.today(), Rules).program_hours
        self.fields["hours"].choices = [(hour, f"HE{hour}") for hour in hours]  # type: ignore[attr-defined]


def _ask(request: HttpRequest, given: Sequence[Order]) -> HttpResponse | None:
    return ask_about(request, "Confirm the test", given, effects_of(given))


@page(
    (Role.IOU, Role.AGGREGATOR, Role.ISO, *OVERSEERS),
    writers=[Role.IOU],
    menu=Menu("Meter tests", "Markets", 40),
    offered=takes("meter-test"),
)
def meter_tests(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    form = None
    if actor.role == Role.IOU and actor.may_give_orders:
        form = TestForm(actor, request.POST if request.method == "POST" else None)
        if form.is_valid() and "change" not in request.POST:
            with refusals_on(form):
                return give_once_agreed(request, actor, [("meter-test", form.cleaned_data)], partial(_ask, request))
    columns = [
        Column("Day", "day"),
        Column("Hour", lambda test: f"HE{test.hour}", sort="hour"),
        Column("Facility", "facility__name"),
        Column("Zone", "enrolment__zone"),
    ]
    tests = MeterTest.visible_to(actor).select_related("facility", "enrolment").order_by("-day", "hour", "pk")
    listing = Listing(request, "meter tests", tests, columns, ["facility__name"], "No meter test has been ordered.")
    lead = (
        "A test checks that the load that a facility nominated is really there: its meter must show it. "
        "Nothing is curtailed. A test is ordered before its first hour starts, and cannot be withdrawn."
    )
    return listing.respond("markets/california/meter_tests.html", {"title": "Meter tests", "lead": lead, "form": form})
