"""The page on which a draft is tried."""

from calendar import Calendar
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render

from drp.common.hours import month_of, next_month
from drp.common.refusals import BadFile
from drp.designer.background_work import TariffTrial
from drp.designer.drafts import draft_text, has_tariff
from drp.designer.trial.events import months_with_events
from drp.designer.trial.forms import MonthsForm, TrialForm
from drp.designer.trial.plans import MOST_DAYS, MOST_FACILITIES, MOST_MONTHS, sources_for
from drp.designer.trial.running import DRAFT, rules_in_force
from drp.designer.trial.sites import Coverage, coverage_of
from drp.tariffs.reading import example_failures, read_tariff
from drp.tariffs.tariff import Tariff
from registration.access import page, page_url
from registration.actors import Actor
from registration.models import Program
from registration.roles import OVERSEERS
from settlement.pages.documents import document_or_redirect

_LIMITS = {"months": MOST_MONTHS, "days": MOST_DAYS, "facilities": f"{MOST_FACILITIES:,}"}


class Cell(NamedTuple):
    """A day of the calendar. `data` is none, some or all of the meters'."""

    day: date
    data: str
    is_ticked: bool


@page(OVERSEERS, offered=has_tariff)
def tariff_trial(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program, context = actor.program, dict[str, Any](limits=_LIMITS)

    def shown() -> HttpResponseBase:
        return render(request, "designer/trial.html", context)

    in_force, text, coverage = rules_in_force(program), draft_text(program), coverage_of(program)
    try:
        draft = read_tariff(text, DRAFT)
    except BadFile as fault:
        context["mistakes"] = fault.cause.splitlines()
        return shown()
    if not (months := sorted({month_of(day) for day in coverage.days})):
        return shown()
    sources = sources_for(actor)
    choosing = MonthsForm(request.GET if "first" in request.GET else _latest_season(months, draft), months, sources)
    context |= {
        "choosing": choosing,
        "seasons": list(_past_seasons(program, sources, months, draft)),
        "examples_fail": bool(example_failures(draft)),
        "is_unchanged": text == in_force.tariff,
    }
    if not choosing.is_valid():
        return shown()
    chosen = choosing.cleaned_data
    form = TrialForm(request.GET if "percent" in request.GET else None, program, chosen, in_force.terms, draft)
    if form.is_valid():
        found = document_or_redirect(request, actor, TariffTrial(plan=form.plan()))
        if not isinstance(found, dict):
            return found
        context |= found
    calendars = (
        []
        if chosen["source"]
        else list(_calendars(chosen["first"], chosen["last"], coverage, request.GET.getlist("days")))
    )
    context |= {"form": form, "calendars": calendars, "coverage": coverage}
    return shown()


def _seasons(months: Sequence[date], tariff: Tariff) -> list[list[date]]:
    """Those of the months that are in the tariff's season, a season at a time."""
    within = (each for each in months if each.month in tariff.file.months)
    return [list(group) for _, group in groupby(within, tariff.season_of)]


def _latest_season(months: Sequence[date], draft: Tariff) -> dict[str, str]:
    latest = (_seasons(months, draft) or [[months[-1]]])[-1]
    return {"first": str(latest[0]), "last": str(latest[-1])}


def _past_seasons(
    program: Program, sources: Sequence[Program], months: Sequence[date], draft: Tariff
) -> Iterator[tuple[str, str]]:
    """A title and an address for each season of a program's that has events and meter data."""
    for source in sources:
        called = set(months_with_events(source))
        for season in _seasons([each for each in months if source.calendar.days_of(each)], draft):
            if called.intersection(season):
                first, last = season[0], season[-1]
                period = f"{first:%b %Y}" + f" to {last:%b %Y}" * (first != last)
                yield (
                    f"{source.name}, {period}",
                    page_url(program, "tariff-trial", first=first, last=last, source=source.slug),
                )


def _calendars(
    first: date, last: date, coverage: Coverage, ticked: Collection[str]
) -> Iterator[tuple[date, list[list[Cell | None]]]]:
    def cell(day: date) -> Cell:
        count = coverage.days[day]
        return Cell(day, "all" if count == coverage.meters else "some" if count else "none", str(day) in ticked)

    month = first
    while month <= last:
        weeks = Calendar().monthdatescalendar(month.year, month.month)
        yield month, [[cell(day) if day.month == month.month else None for day in week] for week in weeks]
        month = next_month(month)
