"""A day-ahead market in which bids take the ISO's prices as given."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from functools import partial
from typing import Any

from pydantic import Field

from drp.common.exact import plain
from drp.common.hours import DAY, days_from, describe_hours
from drp.common.refusals import Refusal
from drp.common.units import checked_mw, describe_mw
from drp.common.validation import Name
from markets.days import Hours, OrderForDay
from markets.deadlines import Deadlines
from markets.dispatches import Call, call_hours, contents_for
from markets.events.recording import link_notices
from markets.models import Award, Bid, EventHour, MarketStep, Order, Price
from markets.orders.effects import note_replacement
from markets.orders.outsized import check_size
from markets.prices.iso_prices import MOST_PRICE, missing_price, prices_by_hour
from markets.rulebook import EVER, Repeat, Step, Window
from markets.scopes import Scope, Touched
from notifications.notices.content import Content
from notifications.notices.issuing import alert_operator, issue_notices
from notifications.notices.kinds import Kind
from registration import audit
from registration.actors import Actor
from registration.models import Enrolment, Program
from registration.roles import Role

CLEARING = "clear-bids"


class DayBid(OrderForDay):
    facility: Name
    hours: Hours = Field([], examples=[[16, 17]])
    mw: Decimal = Field(title="MW", description="The reduction offered in each hour. Zero withdraws the day's bid.")
    price: Decimal | None = Field(None, description="$/MWh, the least that you will take.", examples=["85.00"])

    def summary(self) -> str:
        terms = f"{self.mw} MW at ${self.price}/MWh in {describe_hours(self.hours)}" if self.mw else "withdrawn"
        return f"{self.facility}, {self.day}: {terms}"


@dataclass(frozen=True)
class DayAheadMarket:
    """`times(rules)` gives when bids close and when they clear, both on the calendar day before.

    `cleared_hours(bid, prices)` picks among the hours of `prices`, which are the bid's that are still free, in order.
    """

    times: Callable[[Any], tuple[time, time]]
    cleared_hours: Callable[[Bid, Mapping[int, Decimal]], list[int]]

    def window(self, program: Program, day: date) -> Window:
        closes_at = program.calendar.instant(day - DAY, self.times(program.rules(day))[0])
        return Window("day-ahead-bid", day, EVER, closes_at, [Role.AGGREGATOR], page="market", action="bid")

    def clears_at(self, program: Program, day: date) -> datetime:
        return program.calendar.instant(day - DAY, self.times(program.rules(day))[1])

    def latest_close(self, program: Program, window: Window) -> datetime:
        return self.clears_at(program, window.day)

    @staticmethod
    def scope(touched: Touched) -> Scope:
        """Each bid clears by itself, so no other facility's is touched."""
        rows = [touched.own_rows(model) for model in (Bid, Award, EventHour)]
        return Scope(touched, touched.own_orders("bid"), rows, with_steps=True)

    def windows(self, program: Program, first: date, last: date) -> Iterator[Window]:
        return (self.window(program, day) for day in days_from(first, last) if program.calendar.runs_on(day))

    def steps(self, program: Program, first: date, last: date) -> Iterator[Step]:
        for day in filter(program.calendar.runs_on, days_from(first, last)):
            due_at = self.clears_at(program, day)
            clear = partial(self.clear, program, day, due_at)
            yield Step(day, "Bids clear and award notices go", due_at, clear, CLEARING)

    @staticmethod
    def horizon(program: Program, today: date) -> date:
        return today + DAY

    @staticmethod
    def repeats(program: Program) -> list[Repeat]:
        return [Repeat("bid", "day-ahead-bid", "day")]

    def place(self, order: Order, fields: DayBid, enrolment: Enrolment, hours: list[int]) -> None:
        """Put a bid in place of the facility's for the day."""
        program, day, mw, price = order.program, fields.day, checked_mw(fields.mw), fields.price
        if mw and (price is None or abs(price) > MOST_PRICE or price != round(price, 6)):
            raise Refusal("bad-quantity", f"Give a price of at most ${MOST_PRICE:,} a MWh, with up to six decimals.")
        if mw and not hours:
            raise Refusal("bad-duration", "A bid needs at least one hour. To withdraw one, bid zero MW.")
        closes_at = Deadlines.of_order(order).if_closed(self.window(program, day)).closes_at
        if closes_at <= order.given_at:
            raise Refusal("market-closed", f"Bids for {day} closed at {program.calendar.describe(closes_at)}.")
        # A later closing time set today must not reopen a day that has cleared.
        if MarketStep.of(program).filter(day=day, code=CLEARING, due_at__lte=order.given_at).exists():
            raise Refusal("market-closed", f"Bids for {day} have already cleared.")
        place = {"program": program, "day": day, "facility_id": enrolment.facility_id, "monthly": False}
        standing = Bid.unscoped.filter(**place)
        own = standing.filter(enrolment__aggregator=order.participant).first()
        old = _terms(own.mw, own.price, own.hours) if own else ""
        note_replacement(order, f"{fields.facility}, {day}", "bid", old, _terms(mw, price, hours))
        standing.delete()
        if mw:
            Bid.unscoped.create(**place, order=order, enrolment=enrolment, hours=hours, mw=mw, price=price)
            check_size(order, enrolment, mw, day, monthly=False)

    def clear_waiting(self, program: Program, now: datetime) -> None:
        for day in sorted(set(Bid.of(program).filter(status=Bid.Status.WAITING).values_list("day", flat=True))):
            self.clear(program, day, now)

    def clear(self, program: Program, day: date, at: datetime) -> None:
        """Clear each of the day's bids that has all its prices. The others wait, and the operator is told."""
        undecided = Bid.of(program).filter(day=day, status__in=[Bid.Status.STANDING, Bid.Status.WAITING])
        if not (bids := list(undecided.select_related("enrolment").order_by("pk"))):
            return
        enrolments = {each.facility_id: each for each in Enrolment.in_force(program, day).select_related("facility")}
        prices = prices_by_hour(program, Price.Market.DAY_AHEAD, day, day)
        # While a bid waited, a dispatch may have taken some of its hours.
        taken = set(EventHour.of(program).filter(day=day).values_list("facility", "hour"))
        awards = []
        for bid in bids:
            enrolment, bid.status = enrolments.get(bid.facility_id), Bid.Status.NOT_CLEARED
            if enrolment is None or enrolment.aggregator_id != bid.enrolment.aggregator_id:
                continue
            bid.enrolment = enrolment
            keys = {hour: (enrolment.zone, program.calendar.hour_start(day, hour)) for hour in bid.hours}
            if any(key not in prices for key in keys.values()):
                bid.status = Bid.Status.WAITING
                continue
            free = {hour: prices[key] for hour, key in keys.items() if (bid.facility_id, hour) not in taken}
            if hours := self.cleared_hours(bid, free):
                bid.status = Bid.Status.AWARDED
                same = {name: getattr(bid, name) for name in ("day", "enrolment", "facility_id", "mw", "price")}
                awards.append(Award(program=program, hours=hours, awarded_at=at, **same))
        Bid.unscoped.bulk_create(
            bids, 5000, update_conflicts=True, update_fields=["status", "enrolment"], unique_fields=["pk"]
        )
        audit.record_each(Actor.system(program), "clear-bid", [(bid, None, {"status": bid.status}) for bid in bids])
        if awards:
            _announce(program, day, at, awards, {bid.facility_id: bid.order_id for bid in bids})
        if zones := sorted({bid.enrolment.zone for bid in bids if bid.status == Bid.Status.WAITING}):
            remark = f"Bids for {day} wait for day-ahead prices of {', '.join(zones)}. They clear once you load them."
            alert_operator(program, f"clearing {day}", at, remark)


def _terms(mw: Decimal, price: Decimal | None, hours: list[int]) -> str:
    return (
        f"{describe_mw(mw)} MW at ${plain(price):f}/MWh in {describe_hours(hours)}" if mw and price is not None else ""
    )


def _announce(program: Program, day: date, at: datetime, awards: list[Award], orders: Mapping[int, int]) -> None:
    Award.unscoped.bulk_create(awards, 5000)
    calls: list[Call] = [(award.enrolment, award.hours, award.mw) for award in awards]
    parties = defaultdict(set)
    for run in call_hours(program, day, calls, "day-ahead", at, orders):
        parties[run.event_id].add(run.enrolment.aggregator_id)
    changes = [(award, None, {"hours": award.hours, "mw": award.mw}) for award in awards]
    audit.record_each(Actor.system(program), "award-bid", changes)
    contents = contents_for(program, calls, [Role.AGGREGATOR], Content(day=day))
    notices = issue_notices(program, Kind.AWARD, f"{day} award {awards[0].pk}", at, contents)
    link_notices(program, notices, parties)


def awaited_prices(program: Program, first: date, last: date) -> set[str]:
    """A sentence for each price that a bid of those days waits for."""
    waiting = Bid.of(program).filter(status=Bid.Status.WAITING, day__range=(first, last))
    rows = list(waiting.values_list("enrolment__zone", "day", "hours").distinct())
    prices = prices_by_hour(program, Price.Market.DAY_AHEAD, first, last) if rows else {}
    return {
        missing_price(Price.Market.DAY_AHEAD, zone, day, hour)
        for zone, day, hours in rows
        for hour in hours
        if (zone, program.calendar.hour_start(day, hour)) not in prices
    }
