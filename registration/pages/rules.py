"""A program's prices and rules, and changing them."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from drp.common.display import MISSING
from drp.common.forms import DateInput, refusals_on
from drp.common.hours import DAY, next_month
from drp.common.pages import is_id, posted
from drp.common.refusals import Refusal
from drp.common.seen import Seen, seen_in
from drp.common.validation import validated
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.effects import Effects, day_in_words, listed
from registration.forms.days import limit_days
from registration.forms.display import described_rules, settings_in_words
from registration.forms.inputs import Layout
from registration.forms.typed import TypedForm
from registration.models import Program, RuleChange
from registration.pages.confirming import ask_and_report, try_and_ask
from registration.programs import monthly_settings, rule_changes
from registration.programs.calendar_effects import noting_effects
from registration.roles import EVERYONE, Role
from registration.rulebook import Parameters

_SHOWN = "seen-rules"
# Choosing another day brings its values, and keeps those that were typed over.
_BRINGS_VALUES = {
    "hx-post": "",
    "hx-trigger": "change delay:400ms",
    "hx-vals": '{"show": "yes"}',
    "hx-select": "#values",
    "hx-target": "#values",
    "hx-swap": "outerHTML",
}


class DayForm(forms.Form):
    day = forms.DateField(label="Rules in force on", widget=DateInput)


class StartForm(forms.Form):
    from_date = forms.DateField(
        label="Takes effect on",
        widget=DateInput(_BRINGS_VALUES),
        help_text="Earlier days keep the rules that they had. Only the settings that you alter are changed.",
    )

    def __init__(self, data: Any, program: Program) -> None:
        today = program.today()
        days = (program.first_date if today < program.first_date else next_month(today), today + DAY)
        self.suggested = next((day for day in days if day <= program.last_date), program.last_date)
        super().__init__(data, initial={"from_date": self.suggested})
        limit_days(self.fields["from_date"], program, program.first_date, program.last_date)


@page(EVERYONE, writers=[Role.OPERATOR], menu=Menu("Program", "Settings", 10))
def rules(request: HttpRequest, actor: Actor) -> HttpResponse:
    program, parameters = actor.program, actor.program.rulebook.parameters
    if request.method == "POST":
        return _cancel(request, actor)
    usual = min(max(program.today(), program.first_date), program.last_date)
    form = DayForm({"day": request.GET.get("day") or usual})
    limit_days(form.fields["day"], program, program.first_date, program.last_date)
    day = form.cleaned_data["day"] if form.is_valid() else usual
    values, notes = monthly_settings.in_force(program.calendar, day)
    changes = list(RuleChange.visible_to(actor).order_by("from_date", "pk"))[1:]
    context = {
        "form": form,
        "day": day,
        "lines": [
            (*line, notes.get(name)) for name, line in zip(values, described_rules(parameters, values), strict=True)
        ],
        "changes": [
            (
                change,
                described_rules(parameters, parameters.without_files(change.overrides)),
                monthly_settings.delays_of(program.calendar, change),
            )
            for change in reversed(changes)
        ],
        "earliest": rule_changes.earliest_change(program),
    }
    return render(request, "registration/rules.html", context)


def _cancel(request: HttpRequest, actor: Actor) -> HttpResponse:
    def cancel() -> Effects:
        with noting_effects(actor.program) as effects:
            key = request.POST.get("cancel")
            if not (change := is_id(key) and RuleChange.visible_to(actor).filter(pk=str(key)).first()):
                raise Refusal("changed", "Nothing was changed, because that change has already been cancelled.")
            effects.say(f"The change from {day_in_words(change.from_date)} is cancelled.")
            rule_changes.cancel_change(actor, change)
        return effects

    return ask_and_report(
        request,
        actor.program,
        "Cancel this change?",
        cancel,
        button="Cancel the change",
        done="The change is cancelled.",
    )


def _altered(shown: Parameters, typed: Parameters) -> dict[str, Any]:
    """The overrides that turn one set of parameters into another."""
    values: Mapping[str, Any] = typed.model_dump(mode="json")
    altered = {name: values[name] for name in values if getattr(shown, name) != getattr(typed, name)}
    for name in altered.keys() & set(shown.partial_tables):
        old, new = getattr(shown, name), getattr(typed, name)
        altered[name] = {key: values[name].get(key) for key in old | new if old.get(key) != new.get(key)}
    return altered


def _values_form(data: Any, shown: Parameters, altered: Mapping[str, Any]) -> TypedForm:
    values = shown.overridden(shown.model_dump(mode="json"), altered)
    return TypedForm(data, [type(shown)], values, Layout(values), prefix="rules")


def _differences(shown: Parameters, stored: Parameters) -> str:
    was, now = settings_in_words(shown), settings_in_words(stored)
    moved = [key for key in was | now if was.get(key) != now.get(key)]
    return listed([f"{key[1]} is {now.get(key, MISSING)}, not {was.get(key, MISSING)}" for key in moved], between="; ")


@page([Role.OPERATOR], writers=[Role.OPERATOR], holds_lock=True)
def change_rules(request: HttpRequest, actor: Actor) -> HttpResponse:
    """What counts as altered is what differs from the values that the form showed, which it carries."""
    program, seen = actor.program, seen_in(request, _SHOWN)
    if program.rulebook.is_designed:
        return redirect(page_url(program, "tariff-rates"))
    start = StartForm(posted(request), program)
    if not seen:
        day, shown = start.suggested, program.rules(start.suggested)
        warning = "Nothing was changed, because that page was out of date." if start.is_bound else ""
        return _change_page(request, StartForm(None, program), _values_form(None, shown, {}), day, shown, warning)
    day, shown = date.fromisoformat(seen["day"]), validated(program.rulebook.parameters, seen["values"], "bad-setting")
    form, warning = _values_form(request.POST, shown, {}), ""
    if all([start.is_valid(), form.is_valid()]):
        day, altered = start.cleaned_data["from_date"], _altered(shown, form.typed[0])
        stored = program.rules(day)
        if stored != shown and "show" not in request.POST:
            warning = (
                f"Nothing was changed, because the values shown were not those that stand for {day_in_words(day)}: "
                f"{_differences(shown, stored)}. What you typed is kept below."
            )
        elif "show" not in request.POST:
            with refusals_on(start):
                return _save(request, actor, day, altered)
        form, shown = _values_form(None, stored, altered), stored
    return _change_page(request, start, form, day, shown, warning)


def _save(request: HttpRequest, actor: Actor, day: date, altered: Mapping[str, Any]) -> HttpResponse:
    def change() -> Effects:
        with noting_effects(actor.program) as effects:
            rule_changes.change_rules(actor, day, altered)
        return effects

    if not altered:
        raise Refusal("bad-setting", "Nothing below differs from what was shown.")
    if question := try_and_ask(request, actor.program, "Make this change?", change, button="Make the change"):
        return question
    messages.success(request, f"The change is saved, from {day_in_words(day)}.")
    return redirect(page_url(actor.program, "rules", day=day))


def _change_page(
    request: HttpRequest, start: StartForm, form: TypedForm, day: date, shown: Parameters, warning: str
) -> HttpResponse:
    fields = type(shown).model_fields
    context = {
        "start": start,
        "form": form,
        # Prices come first.
        "parts": form.parts(sorted(fields, key=lambda name: not fields[name].is_required())),
        "day": day,
        "shown": Seen({"day": str(day), "values": shown.model_dump(mode="json")}, _SHOWN),
        "warning": warning,
    }
    return render(request, "registration/change_rules.html", context)


program_pages = [path("program/", rules, name="rules"), path("program/change/", change_rules, name="change-rules")]
