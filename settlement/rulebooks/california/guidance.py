"""What helps an aggregator to avoid penalties: an event's marks, the warning of a repeat failure, and advice."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import ROUND_DOWN, Decimal

import numpy as np
from django.db.models import Count, Min, Q, Sum

from drp.common.columns import is_among
from drp.common.exact import exact, plain
from drp.common.hours import DAY, days_from
from drp.common.units import mwh
from registration.actors import Actor
from registration.models import Enrolment, Program
from registration.rulebooks.california import Rules
from settlement.analysis.performance import hours_seen
from settlement.ledger import current_settlement, rows_of
from settlement.measurement.facility_days import event_hours_of, loads_of
from settlement.models import Performance, Subtotal
from settlement.models.performance import UNMEASURED
from settlement.rulebook import Advice, Figure, Risk

FIGURES = [
    Figure("curtailed", "Curtailed (MWh)"),
    Figure("mnc", "MNC (MW)", private=True),
    Figure("toward_mnc", "Shown for MNC", private=True),
    Figure("mnc_mark", "MNC needs above", private=True),
    Figure("mnc_passes", "MNC passes", private=True),
    Figure("ahc", "AHC (MW)", private=True),
    Figure("toward_ahc", "Shown for AHC", private=True),
    Figure("ahc_mark", "AHC needs above", private=True),
    Figure("ahc_passes", "AHC passes", private=True),
]
FEWEST_EVENTS = 3
USUAL_DAYS = 30


def chart_lines(hour: Performance) -> dict[str, Decimal]:
    """In an event the load must fall below the pass mark. In a test it must stay above it."""
    mnc, ahc, mnc_mark, ahc_mark = (Decimal(hour.details[name]) for name in ("mnc", "ahc", "mnc_mark", "ahc_mark"))
    if not hour.is_event:
        return {"Nomination": mnc + ahc, "Pass mark": mnc + ahc_mark if ahc else mnc_mark}
    if hour.baseline_wh is None:
        return {}
    baseline = mwh(hour.baseline_wh)
    return {"Nomination": baseline - mnc - ahc, "Pass mark": baseline - (ahc + mnc_mark if mnc else ahc_mark)}


def risks(actor: Actor, month: date) -> list[Risk]:
    """The facilities whose MNC has failed in just one event, so that another would bring the repeat penalty."""
    settlement = current_settlement(actor.program, month)
    if settlement is None:
        return []
    failed = hours_seen(actor, settlement).filter(is_event=True, details__mnc_passes=False).values_list("facility")
    once = failed.annotate(days=Count("day", distinct=True), on=Min("day")).filter(days=1)
    failed_on = dict(once.values_list("facility", "on"))
    amounts = Subtotal.visible_to(actor).filter(is_among("facility", failed_on), rows_of(settlement))
    sums = amounts.values_list("facility", "facility__name").annotate(
        paid=Sum("cents", filter=Q(charge="mnc-payment"), default=0),
        lost=Sum("cents", filter=Q(charge="mnc-penalty"), default=0),
    )
    share = actor.program.rules(month, Rules).repeat_penalty_share
    shares = (exact(share) * np.array([paid for _, _, paid, _ in sums], np.int64)).rounded().tolist()
    found = [
        Risk(
            facility,
            name,
            min(cents, paid + lost),
            f"{name} failed the event of {failed_on[facility]:%-d %B}. One more failed event this month brings the "
            f"{plain(100 * share)}% penalty on its monthly capacity payment.",
        )
        for (facility, name, paid, lost), cents in zip(sums, shares, strict=True)
    ]
    return sorted((risk for risk in found if share), key=lambda risk: (-risk.cents, risk.facility))


def advice(program: Program, enrolments: Sequence[Enrolment]) -> dict[int, Advice]:
    """An event counts for the MNC that its worst hour would have met. A rival's events are not looked at."""
    hours = hours_seen(Actor.system(program)).filter(is_event=True, facility__in=[e.facility_id for e in enrolments])
    columns = ("facility", "enrolment__aggregator", "enrolment__details__flat", "day", "hour", "delivered_wh")
    events: dict[tuple[int, int], dict[date, Decimal]] = defaultdict(dict)
    for facility, aggregator, flat, day, hour, wh in hours.exclude(UNMEASURED).values_list(*columns):
        if share := program.rules(day, Rules).mnc_share(hour, flat=flat):
            met, of_facility = mwh(wh) / share, events[facility, aggregator]
            of_facility[day] = min(met, of_facility.get(day, met))
    found = {}
    for each, usual in zip(enrolments, _usual_mw(program, enrolments), strict=True):
        met_in = sorted(events[each.facility_id, each.aggregator_id].values())
        mw = _order_mw(met_in[len(met_in) // 10]) if len(met_in) >= FEWEST_EVENTS else None
        found[each.pk] = Advice(mw, len(met_in), usual)
    return found


def _usual_mw(program: Program, enrolments: Sequence[Enrolment]) -> list[Decimal | None]:
    """The median load in the peak hours of recent business days with no event."""
    last = min(program.today(), program.last_date) - DAY
    rules = program.rules(last, Rules)
    loads = loads_of(program, enrolments, last - (USUAL_DAYS - 1) * DAY, last)
    is_business = np.array([program.calendar.is_business_day(day) for day in days_from(loads.first_date, last)])
    ordinary = is_business & ~event_hours_of(program, enrolments, loads).any(axis=2)
    peak = [hour - 1 for hour in rules.peak_hours]
    counts = loads.present[:, :, peak] & ordinary[:, :, None]
    ranked = (np.sort(wh[counted]) for wh, counted in zip(loads.wh[:, :, peak], counts, strict=True))
    return [_order_mw(mwh(int(wh[len(wh) // 2]))) if len(wh) else None for wh in ranked]


def _order_mw(mw: Decimal) -> Decimal:
    return mw.quantize(Decimal("0.001"), ROUND_DOWN)
