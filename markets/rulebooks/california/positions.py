"""What each facility has nominated for each hour of a day."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

from django.db.models import Exists, F, OuterRef, QuerySet, Sum

from drp.common.binary_copy import copy_rows
from drp.common.hours import month_of
from markets.models import HourNomination, MonthNomination, Offer
from registration import audit
from registration.actors import Actor
from registration.models import Enrolment, Program
from registration.parties.participation import ious_of
from registration.rulebooks.california import Rules

ZERO = Decimal(0)


class Part(NamedTuple):
    """A facility with its MNC(h) + AHC in each of the hours in which it takes part."""

    enrolment_id: int
    facility_id: int
    name: str
    zone: str
    aggregator_id: int
    esp_id: int | None
    mw: dict[int, Decimal]


def taking_part(program: Program, day: date, hours: Mapping[tuple[str, str], Sequence[int]]) -> list[Part]:
    """By name, given the hours of each zone and block. It runs under the program's lock, so it makes no models.

    A nomination counts only while the facility is still with the aggregator who gave it.
    """
    if not hours:
        return []
    months = MonthNomination.of(program).filter(month=month_of(day))
    month_mw = {(facility, by): mw for facility, by, mw in months.values_list("facility", "aggregator", "mw")}
    extra = HourNomination.of(program).filter(day=day, hour__in=set(chain(*hours.values())))
    extra_mw = {row[:3]: row[3] for row in extra.values_list("facility", "aggregator", "hour", "mw")}
    enrolments = Enrolment.in_force(program, day).filter(zone__in={zone for zone, _ in hours})
    rows = enrolments.order_by("facility__name").values_list(
        "pk", "facility", "facility__name", "zone", "aggregator", "esp", "details"
    )
    rules: Rules = program.rules(day)
    parts = []
    for pk, facility, name, zone, by, esp, details in rows:
        mnc, flat = month_mw.get((facility, by), ZERO), details["flat"]
        mws = {
            hour: mw
            for hour in hours.get((zone, details["block"]), ())
            if (mw := mnc * rules.mnc_share(hour, flat=flat) + extra_mw.get((facility, by, hour), ZERO))
        }
        if mws:
            parts.append(Part(pk, facility, name, zone, by, esp, mws))
    return parts


def summed(program: Program, day: date, enrolments: QuerySet[Enrolment]) -> dict[tuple[str, str, int], Decimal]:
    """What those enrolments' positions come to, by zone, block and hour. Postgres adds them up."""
    rules: Rules = program.rules(day)
    held, product = "facility__enrolments", ("facility__enrolments__zone", "facility__enrolments__details__block")
    counted = {f"{held}__in": enrolments, f"{held}__aggregator": F("aggregator")}
    months = MonthNomination.of(program).filter(month=month_of(day), **counted)
    hours = HourNomination.of(program).filter(day=day, hour__in=rules.program_hours, **counted)
    sums: dict[tuple[str, str, int], Decimal] = defaultdict(Decimal)
    for zone, block, flat, mw in months.values_list(*product, f"{held}__details__flat").annotate(Sum("mw")):
        for hour in rules.program_hours:
            sums[zone, block, hour] += mw * rules.mnc_share(hour, flat=flat)
    for zone, block, hour, mw in hours.values_list(*product, "hour").annotate(Sum("mw")):
        sums[zone, block, hour] += mw
    return {key: mw for key, mw in sums.items() if mw}


def nominated_hours(program: Program, day: date, zone: str, block: str) -> set[int]:
    """The hours in which any facility of a zone's block would take part."""
    rules: Rules = program.rules(day)
    enrolments = Enrolment.in_force(program, day).filter(zone=zone, details__block=block)
    own = enrolments.filter(facility=OuterRef("facility"), aggregator=OuterRef("aggregator"))
    months, hours = MonthNomination.of(program).filter(month=month_of(day)), set[int]()
    for flat in (False, True):
        filled = {hour for hour in rules.program_hours if rules.mnc_share(hour, flat=flat)}
        if filled - hours and months.filter(Exists(own.filter(details__flat=flat))).exists():
            hours |= filled
    extra = HourNomination.of(program).filter(Exists(own), day=day, hour__in=set(rules.program_hours) - hours)
    return hours | set(extra.values_list("hour", flat=True).distinct())


def move_to_reservation(program: Program, day: date) -> None:
    """Put the day's sums in the reservation market, in place of any that were there."""
    offers, sums = Offer.of(program).filter(day=day), summed(program, day, Enrolment.in_force(program, day))
    before = {(zone, block, hour): mw for zone, block, hour, mw in offers.values_list("zone", "block", "hour", "mw")}
    if before:
        offers.delete()
    start_of = program.calendar.hour_start
    copy_rows(
        Offer,
        ["program_id", "day", "hour", "start_at", "zone", "block", "mw"],
        (
            (program.pk, day, hour, start_of(day, hour).isoformat(), zone, block, f"{mw:f}")
            for (zone, block, hour), mw in sums.items()
        ),
    )
    # An IOU cannot see the nominations, so its feed is told of the sums.
    changed = {zone for (zone, _, _), _ in before.items() ^ sums.items()}
    for iou in (each for each in ious_of(program) if changed & set(each.zones_on(day))) if changed else ():
        audit.record(Actor.system(program), "change-offers", program, after={"day": day}, concerns=iou)
