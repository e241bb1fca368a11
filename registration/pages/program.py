"""A program's rules, holidays and settings."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import path

from drp.common.forms import DateInput, refusals_on
from drp.common.hours import next_month
from drp.common.listing import Column, Listing
from drp.common.pages import posted, reporting, row_named
from drp.common.refusals import Refusal
from registration import rule_changes
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.forms.inputs import Layout
from registration.forms.showing import described
from registration.forms.typed import TypedForm
from registration.models import Holiday, RuleChange
from registration.roles import EVERYONE, OVERSEERS, Role
from registration.rulebook import Parameters


class DayForm(forms.Form):
    day = forms.DateField(label="Rules in force on", widget=DateInput)


class StartForm(forms.Form):
    from_date = forms.DateField(
        label="Takes effect on",
        widget=DateInput,
        help_text="Earlier days keep the rules that they had. Only the settings that you alter are changed.",
    )


class HolidayForm(forms.Form):
    day = forms.DateField(widget=DateInput)
    name = forms.CharField(max_length=100)


class SettingsForm(forms.Form):
    name = forms.CharField(max_length=200)
    last_date = forms.DateField(label="Last day", widget=DateInput, help_text="Move it on to run another season.")


@page(EVERYONE, writers=[Role.OPERATOR], menu=Menu("Program", "Settings", 10))
def rules(request: HttpRequest, actor: Actor) -> HttpResponse:
    program, parameters = actor.program, actor.program.rulebook.parameters
    if request.method == "POST":
        with reporting(request, "The change is cancelled."):
            rule_changes.cancel_change(actor, row_named(RuleChange.visible_to(actor), request.POST.get("cancel")))
        return redirect(request.path)
    form = DayForm({"day": request.GET.get("day") or max(program.today(), program.first_date)})
    day = form.cleaned_data["day"] if form.is_valid() else program.today()
    changes = list(RuleChange.visible_to(actor).order_by("from_date", "pk"))[1:]
    context = {
        "form": form,
        "lines": described(parameters, program.rules(day).model_dump(mode="json")),
        "changes": [(change, described(parameters, change.overrides)) for change in reversed(changes)],
        "earliest": rule_changes.earliest_change(program),
    }
    return render(request, "registration/rules.html", context)


def _altered(shown: Parameters, typed: Parameters) -> dict[str, Any]:
    """The overrides that turn the one into the other."""
    values: Mapping[str, Any] = typed.model_dump(mode="json")
    altered = {name: values[name] for name in values if getattr(shown, name) != getattr(typed, name)}
    for name in altered.keys() & set(shown.partial_tables):
        old, new = getattr(shown, name), getattr(typed, name)
        altered[name] = {key: values[name].get(key) for key in old | new if old.get(key) != new.get(key)}
    return altered


@page([Role.OPERATOR], writers=[Role.OPERATOR])
def change_rules(request: HttpRequest, actor: Actor) -> HttpResponse:
    program = actor.program
    today = program.today()
    suggested: date = program.first_date if today < program.first_date else next_month(today)
    shown = program.rules(suggested)
    values = shown.model_dump(mode="json")
    start = StartForm(posted(request), initial={"from_date": suggested})
    form = TypedForm(posted(request), [type(shown)], values, Layout(values), prefix="rules")
    if all([start.is_valid(), form.is_valid()]):
        with refusals_on(start):
            if not (altered := _altered(shown, form.typed[0])):
                raise Refusal("bad-setting", "Nothing below differs from what was shown.")
            change = rule_changes.change_rules(actor, start.cleaned_data["from_date"], altered)
            messages.success(request, f"The change takes effect on {change.from_date}.")
            return redirect(page_url(program, "rules", day=change.from_date))
    prices = [name for name, info in type(shown).model_fields.items() if info.is_required()]
    parts = form.parts([*prices, *(name for name in values if name not in prices)])
    context = {"start": start, "form": form, "parts": parts, "suggested": suggested}
    return render(request, "registration/change_rules.html", context)


@page(EVERYONE, writers=[Role.OPERATOR])
def holidays(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program, rows = actor.program, Holiday.visible_to(actor).order_by("date")
    if "remove" in request.POST:
        with reporting(request, "The holiday is removed."):
            rule_changes.remove_holiday(actor, row_named(rows, request.POST["remove"]).date)
        return redirect(request.path)
    form = HolidayForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            rule_changes.add_holiday(actor, **form.cleaned_data)
            messages.success(request, "The holiday is added.")
            return redirect(request.path)
    rows = rows.filter(date__year__gte=min(program.first_date, program.today()).year)
    listing = Listing(request, "holidays", rows, [Column("Day", "date"), Column("Name", "name")], ["name"])
    coming = rows.filter(date__gte=rule_changes.earliest_change(program))
    return listing.respond("registration/holidays.html", {"form": form, "coming": coming})


@page(OVERSEERS, writers=[Role.OPERATOR])
def program_settings(request: HttpRequest, actor: Actor) -> HttpResponse:
    program = actor.program
    form = SettingsForm(posted(request), initial={"name": program.name, "last_date": program.last_date})
    if form.is_valid():
        with refusals_on(form):
            rule_changes.change_program(actor, **form.cleaned_data)
            messages.success(request, "The settings are saved.")
            return redirect(request.path)
    return render(request, "registration/settings.html", {"form": form})


program_pages = [
    path("program/", rules, name="rules"),
    path("program/change/", change_rules, name="change-rules"),
    path("program/holidays/", holidays, name="holidays"),
    path("program/settings/", program_settings, name="program-settings"),
]
