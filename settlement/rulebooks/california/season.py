"""The season report's figures. MW for an hour is MWh."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Q, QuerySet, Sum

from drp.common.exact import exact
from drp.common.hours import month_end
from drp.common.units import mwh
from markets.models import CurtailedHour, HourNomination, MonthNomination, ReservedHour
from markets.rulebooks.california.days import operating_days
from registration.actors import Actor
from registration.models import Enrolment, Program
from registration.roles import Role
from registration.rulebooks.california import Rules
from settlement.analysis.performance import hours_seen
from settlement.billing.statement_lines import subtotals_reported
from settlement.ledger import rows_of
from settlement.models import Settlement
from settlement.rulebooks.california import charges
from settlement.scopes import Scope

Hour = tuple[date, int]
ByHour = dict[Hour, Decimal]
# A day, an hour, a zone and a block.
ByProduct = dict[tuple[date, int, str, str], Decimal]


@dataclass
class Totals:
    """MW by clock hour, and cents by charge. `called` was nominated in curtailed hours; `curtailed` was measured."""

    mnc: ByHour = field(default_factory=dict)
    nominated: ByHour = field(default_factory=dict)
    reserved: ByHour = field(default_factory=dict)
    called: ByHour = field(default_factory=dict)
    curtailed: ByHour = field(default_factory=dict)
    cents: Counter[str] = field(default_factory=Counter)
    # What was posted to an IOU, an ESP or the ISO itself, and so is on no aggregator's statement.
    others_cents: Counter[str] = field(default_factory=Counter)

    @classmethod
    def of_all(cls, months: Iterable["Totals"]) -> "Totals":
        season = cls()
        for month in months:
            for name, values in vars(month).items():
                getattr(season, name).update(values)
        return season

    def group(self, name: str) -> int:
        return sum(self.cents[charge.name] for charge in charges.ALL if charge.group == name)

    @property
    def cost_per_mwh(self) -> int | None:
        curtailed = sum(self.curtailed.values(), Decimal())
        return cost_per_mwh(self.group("capacity"), self.group("energy"), -self.group("penalty"), curtailed)


def cost_per_mwh(capacity: int, energy: int, penalties: int, curtailed_mwh: Decimal) -> int | None:
    """In cents, net of penalties. Schedule fees and adjustments are left out."""
    return int(exact((capacity + energy - penalties) / Fraction(curtailed_mwh)).rounded()) if curtailed_mwh else None


def totals_of(actor: Actor, settlement: Settlement, scope: Scope) -> Totals:
    """Over the facilities that the actor sees, in the scope's zone."""
    month, last = settlement.month, month_end(settlement.month)
    enrolments = Enrolment.visible_to(actor).filter(
        scope.in_zone(), pk__in=Enrolment.in_force(actor.program, month, last)
    )
    mnc, nominated = nominated_mw(actor.program, month, enrolments)
    hours = (
        hours_seen(actor, settlement).filter(scope.in_zone("enrolment__zone"), is_event=True).values_list("day", "hour")
    )
    amounts = subtotals_reported(actor, rows_of(settlement) & scope.amounts_in_zone).values_list("charge")
    aggregators = Q(participant__role=Role.AGGREGATOR)

    def within(model: type[ReservedHour | CurtailedHour]) -> ByHour:
        # An aggregator learns of an hour only by taking part in it.
        takes_part = actor.role == Role.AGGREGATOR
        rows = (model.of(actor.program) if takes_part else model.visible_to(actor)).filter(day__range=(month, last))
        keys = rows.filter(scope.in_zone()).values_list("day", "hour", "zone", "block")
        return _by_hour({key: nominated.get(key, Decimal()) for key in keys if key in nominated or not takes_part})

    return Totals(
        _by_hour(mnc),
        _by_hour(nominated),
        within(ReservedHour),
        within(CurtailedHour),
        {(day, hour): mwh(wh or 0) for day, hour, wh in hours.annotate(Sum("delivered_wh"))},
        Counter(dict(amounts.filter(aggregators).annotate(Sum("cents")))),
        Counter(dict(amounts.exclude(aggregators).annotate(Sum("cents")))),
    )


_HELD = ("facility", "aggregator", "zone", "details__block", "details__flat", "first_date", "last_date")


def nominated_mw(
    program: Program,
    month: date,
    enrolments: QuerySet[Enrolment],
    monthly: Iterable[tuple[int, int, Decimal]] | None = None,
) -> tuple[ByProduct, ByProduct]:
    """MNC(h), and MNC(h) + AHC. Facilities of one kind are summed first, so that their number hardly counts.

    `monthly` has facilities, aggregators and MW to stand in for the month's own nominations.
    """
    last = month_end(month)
    if monthly is None:
        monthly = MonthNomination.of(program).filter(month=month).values_list("facility", "aggregator", "mw")
    periods: dict[tuple, list[tuple]] = defaultdict(list)
    for facility, aggregator, *kind, last_date in enrolments.values_list(*_HELD):
        periods[facility, aggregator].append((*kind, last_date or date.max))
    month_mw: dict[tuple, Decimal] = defaultdict(Decimal)
    for *key, mw in monthly:
        for period in periods.get(tuple(key), ()):
            month_mw[period] += mw
    mnc: ByProduct = defaultdict(Decimal)
    for day in operating_days(program.calendar, month, last):
        rules = program.rules(day, Rules)
        for (zone, block, flat, first_date, last_date), mw in month_mw.items():
            for hour in rules.program_hours if first_date <= day <= last_date else ():
                mnc[day, hour, zone, block] += mw * rules.mnc_share(hour, flat=flat)
    nominated = defaultdict(Decimal, mnc)
    extra = HourNomination.of(program).filter(day__range=(month, last))
    for *key, day, hour, mw in extra.values_list("facility", "aggregator", "day", "hour", "mw"):
        for zone, block, _, first_date, last_date in periods.get(tuple(key), ()):
            if first_date <= day <= last_date:
                nominated[day, hour, zone, block] += mw
    return mnc, {key: mw for key, mw in nominated.items() if mw}


def _by_hour(products: ByProduct) -> ByHour:
    hours: ByHour = defaultdict(Decimal)
    for (day, hour, _, _), mw in products.items():
        hours[day, hour] += mw
    return dict(hours)
