"""The tariff and its versions, which every party may read."""

from collections.abc import Iterator

from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from drp.common.downloads import attachment
from drp.common.refusals import Refusal
from drp.designer import versions
from drp.designer.drafts import has_tariff
from drp.designer.pages.chart import pay_chart
from drp.designer.versions import Version
from drp.tariffs.description import describe
from drp.tariffs.differences import differences, value_differences
from drp.tariffs.examples import run_examples
from drp.tariffs.reading import TOML
from registration.access import Menu, page
from registration.actors import Actor
from registration.effects import Effects
from registration.models import Program
from registration.pages.confirming import ask_and_report
from registration.roles import EVERYONE, Role
from registration.rulebooks.tariff import month_rules


def _numbered(known: list[Version], number: object, otherwise: Version | None = None) -> Version:
    if not (found := next((each for each in known if str(each.number) == str(number)), otherwise)):
        raise Http404
    return found


def _changed_rates(program: Program, version: Version) -> Iterator[str]:
    """What the program has changed of the version's values, month by month."""
    parameters = version.tariff.file.parameters
    values = version.tariff.parameter_values
    for month in program.calendar.months():
        day = max(month, program.first_date)
        if version.from_date <= day <= (version.last_date or day):
            now = month_rules(program.calendar, day).parameter_values
            for name, parameter in parameters.items():
                old, new = (parameter.model_copy(update={"value": each[name]}) for each in (values, now))
                yield from (f"From {month:%B %Y}, {moved}" for moved in value_differences(name, old, new))
            values = now


@page(EVERYONE, offered=has_tariff, menu=Menu("Tariff", "Settings", 5))
def tariff(request: HttpRequest, actor: Actor) -> HttpResponse:
    program = actor.program
    known = versions.versions_of(program)
    version = _numbered(known, request.GET.get("version"), next(each for each in known if each.status == "in force"))
    terms, values = version.tariff, month_rules(program.calendar, version.day(program)).parameter_values
    context = {
        "version": version,
        "others": [each for each in known if each != version and each.status != "ended"],
        "tariff": terms,
        "sections": describe(terms, values),
        "changes": differences(known[version.number - 2].tariff.file, terms.file) if version.number > 1 else [],
        "changed_rates": list(_changed_rates(program, version)),
        "examples": run_examples(terms),
        "pay": pay_chart(terms),
    }
    return render(request, "designer/tariff.html", context)


@page(EVERYONE, offered=has_tariff)
def tariff_file(request: HttpRequest, actor: Actor, number: int) -> HttpResponseBase:
    version = _numbered(versions.versions_of(actor.program), number)
    return attachment(version.file_name, version.tariff.text.encode(), TOML)


@page(EVERYONE, writers=[Role.OPERATOR], offered=has_tariff, holds_lock=True)
def tariff_versions(request: HttpRequest, actor: Actor) -> HttpResponse:
    program = actor.program
    known = versions.versions_of(program)

    def cancel() -> Effects:
        if chosen := [each for each in known if str(each.change.pk) == request.POST.get("cancel")]:
            return versions.cancel(actor, chosen[0])
        raise Refusal("changed", "Nothing was changed, because that version has already been cancelled.")

    if request.method == "POST":
        title, done = "Cancel this version?", "The version is cancelled."
        return ask_and_report(request, program, title, cancel, button="Cancel the version", done=done)
    old, new = (
        _numbered(known, request.GET.get("old"), known[-2:][0]),
        _numbered(known, request.GET.get("new"), known[-1]),
    )
    context = {
        "versions": [(each, versions.may_cancel(program, each)) for each in reversed(known)],
        "sides": [("old", "From", old), ("new", "To", new)],
        "changes": differences(old.tariff.file, new.tariff.file),
    }
    return render(request, "designer/versions.html", context)
