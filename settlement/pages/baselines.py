"""Baselines: the initial ones, one's workings, and how accurate each method is."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render

from drp.common.listing import Column, Listing, search_text
from drp.common.snapshots import snapshot
from registration.access import page
from registration.actors import Actor
from registration.background.redirects import address_without, ask_and_follow
from registration.roles import EVERYONE
from settlement.analysis.accuracy import (
    DAYS_TRIED,
    HOURS_TRIED,
    MOST_ERROR,
    Accuracy,
    accuracy_of,
    enrolments_to_score,
    last_day_tried,
    method_names,
)
from settlement.analysis.baseline_workings import workings_of
from settlement.analysis.performance import baseline_seen
from settlement.background_work import AccuracyFile
from settlement.billing.issued_wording import facility_name
from settlement.ledger import INITIAL
from settlement.models import Baseline
from settlement.pages.events import baseline_url, settlement_shown, statement_shown
from settlement.pages.finding_columns import baseline_findings_column
from settlement.pages.navigation import PERFORMANCE_TABS, day_in, number_in, tabbed
from settlement.rulebook import settlement_rules


@page(EVERYONE)
def initial_baselines(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program = actor.program
    notation = program.notation
    rows = Baseline.visible_to(actor).filter(INITIAL, day__gte=program.today()).select_related("facility")
    event = Column("Event", lambda row: notation.hours(row.workings["hours"]))
    columns = [
        Column("Facility", "facility__name", link=lambda row: baseline_url(program, row)),
        Column("Day", "day"),
        *([event] if settlement_rules(program).explain_baseline else []),
        Column("Factor", lambda row: row.workings["factor"][:6] if row.wh else None, "number"),
        Column(
            f"Lowest hour ({notation.energy_unit})",
            lambda row: min(row.wh.values(), default=None),
            notation.column_kind,
        ),
        Column(
            f"Highest hour ({notation.energy_unit})",
            lambda row: max(row.wh.values(), default=None),
            notation.column_kind,
        ),
    ]
    empty = "None for today or the next business day. One appears as soon as a facility may be called."
    rows = rows.order_by("day", "facility__name", "workings__hours__0", "pk")
    listing = Listing(request, "initial-baselines", rows, columns, ["facility__name"], empty)
    listing.page_column = partial(baseline_findings_column, actor)
    lead = "The load that each facility will be measured against, from the meter data so far. Later data can move it."
    return listing.respond("settlement/list.html", tabbed(actor, PERFORMANCE_TABS, "initial-baselines", lead))


@page(EVERYONE)
@snapshot()
def baseline(request: HttpRequest, actor: Actor, day: str, facility: int) -> HttpResponseBase:
    on, statement = day_in(day), statement_shown(request, actor)
    settlement = settlement_shown(actor, statement, on)
    found = baseline_seen(actor, settlement, facility, on, number_in(request, "event"))
    if found is None:
        raise Http404
    name = (statement and facility_name(statement, facility)) or found.enrolment.facility.name
    context = {"baseline": found, "name": name, "workings": workings_of(actor, found, settlement)}
    event = actor.program.notation.hours(found.workings["hours"]) if "event" in found.workings else ""
    return render(request, "settlement/baseline.html", context | {"event": event})


@page(EVERYONE)
def accuracy(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    if request.GET.get("export") == "csv":
        is_reversed = request.GET.get("sort") == "-facility__name"
        work = AccuracyFile(search=search_text(request), is_reversed=is_reversed, format="csv")
        return ask_and_follow(request, actor, work, address_without(request, "export"))
    rows, last, names = enrolments_to_score(actor), last_day_tried(actor.program), method_names(actor.program)

    @cache
    def scores() -> dict[int, dict[str, Accuracy]]:
        """Only for the one page of rows that is shown."""
        return accuracy_of(actor, list(listing.page), last)

    def of(method: str, show: Callable[[Accuracy], str], otherwise: str = "") -> Callable[[Any], str]:
        return lambda row: show(found) if (found := scores()[row.pk].get(method)) else otherwise

    columns = [Column("Facility", "facility__name")]
    for name in names:
        error = of(name, lambda found: found.error_text)
        columns += [
            Column(f"{name}: error", error, "number", tone=of(name, lambda found: "bad" * found.is_flagged)),
            Column(f"{name}: bias", of(name, lambda found: found.bias_text), "number"),
        ]
    listing = Listing(request, "baseline-accuracy", rows, columns, ["facility__name"], "No facility is enrolled.")
    hours, rules = actor.program.notation.hours(HOURS_TRIED), settlement_rules(actor.program)
    own = f"This program settles by {names[0]}."
    if rules.own_method:
        own = f"The first columns are this program's own baseline. {rules.own_method(actor.program, last, []).steps}"
    lead = (
        f"Each method predicts {hours} of the business days with no event among the "
        f"{DAYS_TRIED} days to {last:%-d %b %Y}. Error is the root mean square miss and bias the mean miss, both as a "
        f"share of the load; a positive bias overpays. An error above {MOST_ERROR:.0%} is poor. {own}"
    )
    return listing.respond("settlement/list.html", tabbed(actor, PERFORMANCE_TABS, "baseline-accuracy", lead))
