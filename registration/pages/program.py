"""A program's holidays and settings."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import path

from drp.common.forms import DateInput, refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import is_id, posted
from drp.common.refusals import Refusal
from drp.common.seen import editing
from registration.access import page
from registration.actors import Actor
from registration.effects import Effects
from registration.forms.days import limit_days
from registration.models import Holiday, Program
from registration.pages.confirming import ask_and_report, try_and_ask
from registration.programs import rule_changes
from registration.programs.calendar_effects import noting_effects
from registration.roles import EVERYONE, OVERSEERS, Role


class HolidayForm(forms.Form):
    day = forms.DateField(widget=DateInput)
    name = forms.CharField(max_length=100)

    def __init__(self, data: Any, program: Program) -> None:
        super().__init__(data)
        margin = rule_changes.HOLIDAY_MARGIN
        limit_days(self.fields["day"], program, program.first_date - margin, program.last_date + margin)


class SettingsForm(forms.Form):
    name = forms.CharField(max_length=200)
    last_date = forms.DateField(label="Last day", widget=DateInput, help_text="Move it on to run another season.")


@page(EVERYONE, writers=[Role.OPERATOR])
def holidays(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    def add() -> Effects:
        with noting_effects(program) as effects:
            rule_changes.add_holiday(actor, **form.cleaned_data)
        return effects

    if "remove" in request.POST:
        return _remove_holiday(request, actor, request.POST["remove"])
    program = actor.program
    form = HolidayForm(posted(request), program)
    if form.is_valid():
        with refusals_on(form):
            if question := try_and_ask(request, program, "Add this holiday?", add, button="Add the holiday"):
                return question
            messages.success(request, "The holiday is added.")
            return redirect(request.path)
    rows = Holiday.visible_to(actor).filter(date__year__gte=min(program.first_date, program.today()).year)
    rows = rows.order_by("date")
    listing = Listing(request, "holidays", rows, [Column("Day", "date"), Column("Name", "name")], ["name"])
    coming = rows.filter(date__gte=rule_changes.earliest_change(program))
    return listing.respond("registration/holidays.html", {"form": form, "coming": coming})


def _remove_holiday(request: HttpRequest, actor: Actor, key: str) -> HttpResponse:
    def remove() -> Effects:
        with noting_effects(actor.program) as effects:
            if not (holiday := is_id(key) and Holiday.visible_to(actor).filter(pk=key).first()):
                raise Refusal("changed", "Nothing was changed, because that holiday has already been removed.")
            effects.say(f"{holiday.name} is removed.")
            rule_changes.remove_holiday(actor, holiday.date)
        return effects

    return ask_and_report(
        request,
        actor.program,
        "Remove this holiday?",
        remove,
        button="Remove the holiday",
        done="The holiday is removed.",
    )


@page(OVERSEERS, writers=[Role.OPERATOR], holds_lock=True)
def program_settings(request: HttpRequest, actor: Actor) -> HttpResponse:
    def save() -> Effects:
        with noting_effects(program) as effects:
            rule_changes.change_program(actor, **form.cleaned_data)
        return effects

    program = actor.program
    stored = {"name": program.name, "last_date": program.last_date}
    form = editing(request, lambda data: SettingsForm(data, initial=stored))
    if form.is_valid():
        with refusals_on(form):
            if question := try_and_ask(request, program, "Move the program's last day?", save, button="Move it"):
                return question
            messages.success(request, "The settings are saved.")
            return redirect(request.path)
    return render(request, "registration/settings.html", {"form": form})


program_pages = [
    path("program/holidays/", holidays, name="holidays"),
    path("program/settings/", program_settings, name="program-settings"),
]
