"""Nominations and bids that are far above what their facilities have ever used, as when kW are typed for MW."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from heapq import nlargest
from types import ModuleType
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from drp.common.exact import plain
from drp.common.hours import month_of
from drp.common.prepared import insert
from drp.common.refusals import Refusal
from drp.common.units import WH_PER_MWH, describe_kw, describe_mw, mwh
from markets.deadlines import Deadlines
from markets.models import Award, Bid, HourNomination, KwNomination, MonthNomination, Order, OutsizedQuantity
from markets.rulebook import Window, market_rules
from registration import audit
from registration.actors import Actor
from registration.extensions import app_modules
from registration.locking import locked
from registration.models import Controls, Enrolment, Program
from registration.roles import Role

TIMES_PEAK = 2
# For a facility of which nothing is known.
MOST_MW_UNREAD = 100
# Of a resource's facilities, only so many of the largest have all their readings read, under the program's lock.
MOST_READ_WHOLE, BATCH = 100, 500


class _Size(NamedTuple):
    """The most that is not outsized, and what that rests on. `words` has a place for `peak_mw`."""

    most_mw: Decimal
    peak_mw: Decimal
    words: str


@cache
def _metering() -> ModuleType:
    return app_modules("peak_loads")[0]


def check_size(order: Order, enrolment: Enrolment, mw: Decimal, day: date, *, monthly: bool) -> None:
    """Warn of an outsized quantity, and keep it for those who must look. Call it last, while taking the order.

    `mw` is the order's highest in any hour.
    """
    enrolled = Decimal(enrolment.details.get(market_rules(order.program).enrolled_mw) or 0)
    if size := _exceeded(order, [enrolment.facility_id], mw, enrolled):
        place = {"facility": enrolment.facility, "zone": enrolment.zone}
        _keep(order, OutsizedQuantity(**place, operating_date=day, is_monthly=monthly, mw=mw), size)


def check_resource_size(
    order: Order, name: str, zone: str, facilities: Sequence[int], mw: Decimal, month: date
) -> None:
    if size := _exceeded(order, facilities, mw):
        _keep(order, OutsizedQuantity(resource=name, zone=zone, operating_date=month, is_monthly=True, mw=mw), size)


def _exceeded(order: Order, facilities: Sequence[int], mw: Decimal, enrolled_mw: Decimal = Decimal(0)) -> _Size | None:
    recent: dict[int, int] = {}
    for at in range(0, len(facilities), BATCH):
        recent |= _metering().recent_peaks(order.participant, facilities[at : at + BATCH])
        # Nearly every order ends here, after one small query.
        if mw * WH_PER_MWH <= TIMES_PEAK * sum(recent.values()):
            return None
    read = {pk: wh for pk, wh in recent.items() if wh}
    if largest := nlargest(MOST_READ_WHOLE, recent, key=recent.__getitem__):
        read |= _metering().peaks(Actor(order.program, order.participant, "orders"), largest)
    is_one = len(facilities) == 1
    if read:
        # A facility with no readings counts as the mean of the others.
        peak = mwh(sum(read.values()) * len(facilities) // len(read))
        whose = "the most that it has" if is_one else "the sum of the most that each of its facilities has"
        size = _Size(TIMES_PEAK * peak, peak, f"more than twice {{}}, {whose} used in an hour")
    elif enrolled_mw:
        size = _Size(TIMES_PEAK * enrolled_mw, enrolled_mw, "more than twice {}, its enrolled size. It has no readings")
    else:
        most = Decimal(MOST_MW_UNREAD * len(facilities))
        size = _Size(most, most, "over {}, and there are no readings to hold it against")
    return size if mw > size.most_mw else None


def _keep(order: Order, row: OutsizedQuantity, size: _Size) -> None:
    # An exception takes a month's orders again.
    if OutsizedQuantity.unscoped.filter(order=order).exists():
        return
    is_kw, day = order.program.notation.power_unit == "kW", row.operating_date

    def power(mw: Decimal) -> str:
        return f"{describe_kw(mw * 1000)} kW" if is_kw else f"{describe_mw(mw)} MW"

    place = f"{row.resource or row.facility}, {f'{day:%B %Y}' if row.is_monthly else day}"
    row.warning = f"{place}: {power(row.mw)} is {size.words.format(power(size.peak_mw))}."
    # A thousandth of it would be a likely quantity.
    if size.peak_mw / 100 <= row.mw / 1000 <= size.most_mw or size.peak_mw == size.most_mw > 0:
        typed = f"{plain(row.mw * 1000):,f} W" if is_kw else f"{plain(row.mw):,f} kW"
        row.warning += f" If you meant {typed}, give {power(row.mw / 1000)}."
    row.program, row.order, row.aggregator, row.peak_mw = order.program, order, order.participant, size.peak_mw
    # So that a standing nomination, once confirmed, does not ask again each day.
    same = OutsizedQuantity.unscoped.filter(aggregator=row.aggregator, facility=row.facility, resource=row.resource)
    if meant := same.filter(mw=row.mw).exclude(confirmed_at=None).first():
        row.confirmed_at, row.confirmed_by = meant.confirmed_at, meant.confirmed_by
    order.warn(row.warning)
    (order.outsized,) = insert([row])


def refuse_if_outsized(actor: Actor, order: Order) -> None:
    """A replay takes whatever was taken, whichever readings or setting the program had then."""
    if order.outsized and actor.via != "replay" and Controls.current(actor.program).refuses_outsized:
        raise Refusal("outsized", f"{order.outsized.warning} This program refuses such a quantity.")


def _has_order(*models: type[MonthNomination | HourNomination | KwNomination | Bid]) -> Q:
    return Q(*(Exists(model.unscoped.filter(order=OuterRef("order"))) for model in models), _connector=Q.OR)


def _windows(program: Program, days: Collection[date]) -> list[Window]:
    """The aggregators' markets for some days, or the months that start on them."""
    windows = market_rules(program).windows(program, min(days), max(days)) if days else ()
    return [each for each in windows if Role.AGGREGATOR in each.roles and each.day in days]


def open_window(program: Program, quantity: OutsizedQuantity) -> Window | None:
    """The first market in which its aggregator can still replace it."""
    deadlines = Deadlines(program, program.now(), quantity.aggregator_id)
    windows = map(deadlines.extended, _windows(program, {quantity.operating_date}))
    return next(
        (each for each in windows if each.monthly == quantity.is_monthly and deadlines.at < each.closes_at), None
    )


def waiting(actor: Actor) -> QuerySet[OutsizedQuantity]:
    """Those that stand, are not confirmed, and can still be replaced."""
    program = actor.program
    rows = OutsizedQuantity.visible_to(actor).filter(confirmed_at=None, operating_date__gte=month_of(program.today()))
    rows = rows.filter(_has_order(MonthNomination, HourNomination, KwNomination, Bid))
    still_open, deadlines = Q(pk__in=[]), Deadlines(program, program.now())
    for window in _windows(program, set(rows.values_list("operating_date", flat=True).distinct())):
        zones = {"zone__in": window.zones} if window.zones else {}
        same = Q(operating_date=window.day, is_monthly=window.monthly, **zones)
        if deadlines.at < deadlines.if_closed(window).closes_at:
            still_open |= same
        elif parties := deadlines.parties_in_time(window):
            still_open |= same & Q(aggregator__in=parties)
    return rows.filter(still_open)


def settled_in(program: Program, month: date) -> QuerySet[OutsizedQuantity]:
    """Those on which a month's money rests: the nominations that hold in it, and the bids that were awarded."""
    lasting = [each.months(program, month) for each in market_rules(program).repeats(program) if each.months]
    months = {month}.union(*lasting)
    later = KwNomination.unscoped.filter(
        aggregator=OuterRef("aggregator"), month__gt=OuterRef("operating_date"), month__lte=month
    )
    is_superseded = Exists(
        later.filter(Q(facility=OuterRef("facility")) | Q(facility=None, resource=OuterRef("resource")))
    )
    same = {"facility": OuterRef("facility"), "day": OuterRef("operating_date"), "monthly": OuterRef("is_monthly")}
    # An award may be for less than the bid, and outlasts it.
    awards = Award.of(program).filter(**same, mw__gt=OuterRef("peak_mw"), mw__lte=OuterRef("mw"))
    is_awarded = Exists(awards.filter(mw=OuterRef("mw"))) | Exists(awards) & _has_order(Bid)
    of_month = Q(operating_date__year=month.year, operating_date__month=month.month)
    return OutsizedQuantity.of(program).filter(
        of_month & (_has_order(MonthNomination, HourNomination) | is_awarded)
        | Q(operating_date__in=months) & _has_order(KwNomination) & ~is_superseded
    )


def confirm_quantity(actor: Actor, quantity: OutsizedQuantity) -> None:
    """Say that it is meant, so that it waits no longer. The operator still sees it before issuing."""
    actor.require_orders(Role.AGGREGATOR, to="confirm an outsized quantity")
    if quantity.aggregator_id != actor.party.pk:
        raise Refusal("not-permitted", "Only the aggregator that gave a quantity may confirm it.")
    with locked(actor.program) as now:
        unconfirmed = OutsizedQuantity.unscoped.filter(pk=quantity.pk, confirmed_at=None)
        if unconfirmed.update(confirmed_at=now, confirmed_by=actor.user.username if actor.user else ""):
            audit.record(actor, "confirm-quantity", quantity, after={"order": str(quantity)})
