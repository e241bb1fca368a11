"""Monthly bids, permits, and the awards that make a bid reserved demand."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from pydantic import Field

from drp.common.hours import month_of, next_month
from drp.common.refusals import Refusal
from drp.common.units import checked_mw, describe_mw
from drp.common.validation import Month, Name
from markets.days import days_in
from markets.deadlines import Deadlines
from markets.filings import file_order
from markets.models import Award, Bid, Dispatch, EventHour, Filing, Order
from markets.orders.effects import note_replacement
from markets.orders.outsized import check_size
from markets.orders.permissions import own_enrolment
from markets.rulebook import EVER, OrderFields, Window
from markets.rulebooks.relief.curtailments import program_span
from notifications.news.issuing import issue_news
from notifications.notices.news_items import MonthAwarded
from registration import audit
from registration.actors import Actor
from registration.models import Program
from registration.roles import Role
from registration.rulebooks.relief import Rules


class OrderForMonth(OrderFields):
    facility: Name
    month: Month

    def operating_day(self, program: Program) -> date:
        return self.month

    @property
    def place(self) -> str:
        return f"{self.facility}, {self.month:%B %Y}"


class MonthBid(OrderForMonth):
    mw: Decimal = Field(title="MW", description="The load that the facility can take off the grid.")

    def summary(self) -> str:
        return f"{self.place}: {self.mw} MW"


class MonthAward(OrderForMonth):
    mw: Decimal | None = Field(None, title="MW", description="The reserved demand. Blank awards the whole bid.")

    def summary(self) -> str:
        return f"{self.place}: {'the whole bid' if self.mw is None else f'{self.mw} MW'}"


class Permit(OrderFields):
    facility: Name

    def operating_day(self, program: Program) -> date:
        return program.today()

    def summary(self) -> str:
        return f"{self.facility}: air permit confirmed"


def bids_close_at(program: Program, month: date) -> datetime:
    rules = program.rules(month, Rules)
    return program.calendar.instant(rules.bids_close_on or program.first_date, rules.bids_close)


def windows(program: Program, first: date, last: date) -> Iterator[Window]:
    month = first if first.day == 1 else next_month(first)
    while month <= min(last, month_of(program.last_date)):
        if program.calendar.days_of(month):
            for action, role, closes_at in (
                ("bid", Role.AGGREGATOR, bids_close_at(program, month)),
                ("award", Role.ISO, program.calendar.instant(month)),
            ):
                yield Window(f"monthly-{action}", month, EVER, closes_at, [role], True, page="market", action=action)
        month = next_month(month)


def latest_close(program: Program, window: Window) -> datetime | None:
    """When the month's first order can start."""
    days = filter(program.calendar.is_business_day, program.calendar.days_of(window.day))
    return next((program_span(program, day)[0] for day in days), None)


def bid(actor: Actor, fields: MonthBid, order: Order) -> None:
    program, month = actor.program, fields.month
    days = days_in(program, month)
    enrolment = own_enrolment(actor, fields.facility, days[0], days[-1])
    _require_minimum(program, days[0], checked_mw(fields.mw))
    deadlines = Deadlines.of_order(order)
    if (closes_at := deadlines.closes_at("monthly-bid", month, bids_close_at(program, month))) <= order.given_at:
        raise Refusal("market-closed", f"Bidding closed at {program.calendar.describe(closes_at)}.")
    same = {"day": month, "monthly": True, "facility_id": enrolment.facility_id}
    stood, awarded = (
        model.visible_to(actor).filter(**same).values_list("mw", flat=True).first() for model in (Bid, Award)
    )
    old = f"{describe_mw(stood)} MW" if stood else ""
    note_replacement(order, fields.place, "bid", old, f"{describe_mw(fields.mw)} MW")
    can_award = order.given_at < deadlines.last_close("monthly-award", month, program.calendar.instant(month))
    if awarded and awarded != fields.mw:
        unless = "unless the ISO awards this bid" if can_award else "since the month's awards have closed"
        order.warn(f"{fields.place}: the award of {describe_mw(awarded)} MW still holds, {unless}.")
    elif not (awarded or can_award):
        order.warn(f"{fields.place}: the month's awards have closed, so this bid cannot be awarded.")
    status = Bid.Status.AWARDED if awarded == fields.mw else Bid.Status.STANDING
    defaults = {"order": order, "enrolment": enrolment, "mw": fields.mw, "status": status}
    Bid.unscoped.update_or_create(program=program, **same, defaults=defaults)
    check_size(order, enrolment, fields.mw, month, monthly=True)


def confirm_permit(actor: Actor, fields: Permit, order: Order) -> None:
    program = actor.program
    enrolment = own_enrolment(actor, fields.facility, program.first_date, date.max)
    file_order(actor, order, enrolment, program.today())


def award(actor: Actor, fields: MonthAward, order: Order) -> None:
    program, month = actor.program, fields.month
    days = days_in(program, month)
    enrolment = own_enrolment(actor, fields.facility, days[0], days[-1])
    start_at = program.calendar.instant(month)
    if (closes_at := Deadlines.of_order(order).closes_at("monthly-award", month, start_at)) <= order.given_at:
        when = "when the month started" if closes_at == start_at else f"at {program.calendar.describe(closes_at)}"
        raise Refusal("market-closed", f"Awards for {month:%B %Y} closed {when}.")
    place = {"program": program, "day": month, "monthly": True, "facility_id": enrolment.facility_id}
    standing = Bid.unscoped.filter(**place).first()
    if standing is None:
        raise Refusal("not-eligible", f"{fields.facility} has no bid for {month:%B %Y}.")
    if not Filing.of(program).filter(facility=enrolment.facility_id, kind="confirm-permit").exists():
        raise Refusal("not-eligible", f"Confirm the air permit of {fields.facility} before awarding its bid.")
    mw = standing.mw if fields.mw is None else checked_mw(fields.mw)
    if mw > standing.mw:
        raise Refusal("bad-quantity", f"Award at most the bid of {describe_mw(standing.mw)} MW, not {mw}.")
    _require_minimum(program, days[0], mw)
    if fields.mw is None:
        order.note(f"{fields.place}: awards the whole bid, which is {describe_mw(mw)} MW.")
    if earlier := Award.unscoped.filter(**place).first():
        note_replacement(order, fields.place, "award", f"{describe_mw(earlier.mw)} MW", f"{describe_mw(mw)} MW")
        ordered = Dispatch.of(program).filter(facility=enrolment.facility_id, day__in=days)
        if earlier.mw != mw and (dates := sorted(set(ordered.values_list("day", flat=True)))):
            listed = ", ".join(map(str, dates))
            order.warn(f"{fields.place}: the orders already given for {listed} then call {describe_mw(mw)} MW too.")
    standing.status = Bid.Status.AWARDED
    standing.save(update_fields=["status"])
    defaults = {"enrolment": enrolment, "mw": mw, "awarded_at": order.given_at}
    awarded, _ = Award.unscoped.update_or_create(**place, defaults=defaults)
    # An order can be given before its month's awards close.
    for called in (Dispatch, EventHour):
        called.of(program).filter(facility=enrolment.facility_id, day__in=days).update(mw=mw)
    audit.record(actor, "award-bid", awarded, after={"mw": mw}, concerns=enrolment.aggregator)
    if not earlier or earlier.mw != mw:
        text = f"{enrolment} is awarded {describe_mw(mw)} MW for {month:%B %Y}."
        item = MonthAwarded(id=awarded.pk, text=text, facility_id=enrolment.facility_id, month=month, mw=mw)
        issue_news(program, [(enrolment.aggregator_id, item, "")])


def _require_minimum(program: Program, day: date, mw: Decimal) -> None:
    if mw < (minimum := program.rules(day, Rules).minimum_mw):
        raise Refusal("below-minimum", f"Bids and awards are at least {describe_mw(minimum)} MW, not {mw}.")
