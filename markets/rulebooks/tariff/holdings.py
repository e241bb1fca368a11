"""What each resource has in a month: its facilities, its nominated kW, and the room under its limits."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Count, OuterRef, Q, QuerySet, Subquery, Sum

from drp.common.hours import month_of
from markets.models import KwNomination
from markets.rulebook import ResourceState, Window
from markets.rulebooks.tariff.limits import every_usage, standing_events
from markets.rulebooks.tariff.nominations import Nominated, months_bearing_on
from markets.rulebooks.tariff.resources import Resource, enrolments_of, resources_among, tariff_on
from registration.actors import Actor
from registration.models import Enrolment, Participant, Program
from registration.roles import Role


class Holding(NamedTuple):
    """Of the facilities or resources that `can` be nominated, how many are `nominated` above 0."""

    facilities: int = 0
    can: int = 0
    nominated: int = 0
    kw: Decimal = Decimal(0)


def total(some: Iterable[Holding]) -> Holding:
    return Holding(*map(sum, zip(Holding(), *some, strict=True)))  # type: ignore[arg-type]


def holdings(program: Program, month: date, enrolments: QuerySet[Enrolment]) -> dict[Resource, Holding]:
    """Among those enrolments."""
    tariff, month = tariff_on(program, month), month_of(month)
    enrolments, terms = enrolments & enrolments_of(program, month), tariff.file.nomination
    if terms and terms.per == "facility":
        own = KwNomination.of(program).filter(facility=OuterRef("facility"), aggregator=OuterRef("aggregator"))
        latest = own.filter(month__in=months_bearing_on(program, month)).order_by("-month").values("kw")[:1]
        totals = Count("pk"), Count("pk", filter=Q(kw__gt=0)), Sum("kw", default=Decimal(0))
        found = resources_among(tariff, enrolments.alias(kw=Subquery(latest)), *totals)
        return {resource: Holding(count, count, given, kw) for resource, (count, given, kw) in found.items()}
    nominated = Nominated.of(program, month)
    return {
        resource: Holding(count, 1, int(nominated.of_resource(resource) > 0), nominated.of_resource(resource))
        for resource, (count,) in resources_among(tariff, enrolments, Count("pk")).items()
    }


def holdings_seen(actor: Actor, month: date) -> dict[Resource, Holding]:
    """An IOU may be shown only sums of these."""
    return holdings(actor.program, month, Enrolment.visible_to(actor))


def plural_noun(program: Program, month: date) -> str:
    terms = tariff_on(program, month).file.nomination
    return "resources" if terms and terms.per == "resource" else "facilities"


def progress(program: Program, window: Window) -> dict[int, str]:
    by_aggregator: dict[int, list[Holding]] = {}
    for resource, holding in holdings(program, window.day, Enrolment.of(program)).items():
        by_aggregator.setdefault(resource.aggregator_id, []).append(holding)
    noun, sums = plural_noun(program, window.day).capitalize(), {pk: total(own) for pk, own in by_aggregator.items()}
    return {pk: f"{noun} nominated so far: {each.nominated:,} of {each.can:,}." for pk, each in sums.items()}


def resource_states(actor: Actor, day: date) -> list[ResourceState]:
    program, tariff = actor.program, tariff_on(actor.program, day)
    if actor.role == Role.ESP or not program.calendar.days_of(day):
        return []
    held, standing = holdings_seen(actor, day), standing_events(program, day)
    aggregators = Participant.of(program).in_bulk({each.aggregator_id for each in held})
    shows_kw = tariff.file.nomination and actor.role != Role.IOU
    return [
        ResourceState(
            aggregators[each.aggregator_id],
            each.zone,
            each.group(tariff),
            held[each].facilities,
            held[each].kw if shows_kw else None,
            every_usage(tariff, day, standing[each]),
        )
        for each in sorted(held)
    ]
