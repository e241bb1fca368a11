"""The orders of both PJM programs: load management, and the review of each event."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from pydantic import Field

from drp.common.hours import DAY, describe_hours
from drp.common.refusals import Refusal
from drp.common.validation import Name
from markets.days import FacilityHours, OrderForDay, hours_on, rules_on
from markets.filings import alert_of, file_order
from markets.models import EventHour, Filing, Order
from markets.orders.permissions import own_enrolment
from markets.rulebook import Action
from markets.scopes import Scope, Touched
from registration.actors import Actor
from registration.models import Enrolment
from registration.roles import Role
from registration.rulebook import Remark

REVIEWERS = (Role.IOU, Role.ESP)
# Filed by the clock once an event's meter data is there, which starts the reviewers' days.
REVIEW_OPENS = "review-opens"


class LoadManagement(FacilityHours):
    def summary(self) -> str:
        return f"{self.facility}, {self.day}: load management called in {describe_hours(self.hours)}"


class EventReview(OrderForDay):
    facility: Name
    decision: Literal["confirm", "hold", "dispute"]
    reason: Remark = Field("", description="Needed for a hold or a dispute. The aggregator reads it.")

    def summary(self) -> str:
        decided = {"confirm": "confirmed", "hold": "held", "dispute": "disputed"}[self.decision]
        return f"{self.facility}, {self.day}: meter data and baseline {decided}" + (self.reason and f": {self.reason}")


class EventWithdrawal(OrderForDay):
    facility: Name

    def summary(self) -> str:
        return f"{self.facility}, {self.day}: meter data and baseline withdrawn"


@dataclass
class ReviewState:
    """Where one facility's event day stands. `decisions` holds each role's latest."""

    silence_at: datetime | None = None
    decisions: dict[str, str] = field(default_factory=dict)
    withdrawn: bool = False

    @property
    def is_contested(self) -> bool:
        return not self.withdrawn and any(decision != "confirm" for decision in self.decisions.values())

    def is_silent(self, role: str, now: datetime) -> bool:
        """Whether a reviewer has accepted by saying nothing in time."""
        return role not in self.decisions and self.silence_at is not None and self.silence_at <= now


def review_states(filings: Iterable[Filing]) -> dict[tuple[int, date], ReviewState]:
    """By facility and day. A day with no filing has a blank state."""
    states: dict[tuple[int, date], ReviewState] = defaultdict(ReviewState)
    for filing in sorted(filings, key=lambda filing: filing.pk):
        key = filing.facility_id, filing.day
        if filing.kind == REVIEW_OPENS:
            states[key].silence_at = datetime.fromisoformat(filing.details["silence_at"])
        elif filing.kind == "review-event":
            states[key].decisions[filing.role] = filing.details["decision"]
        elif filing.kind == "withdraw-event":
            states[key].withdrawn = True
    return states


def managed_hours(filings: Iterable[Filing]) -> set[tuple[int, date, int]]:
    """The (facility, day, hour) in which load management was called."""
    calls = (filing for filing in filings if filing.kind == "load-management")
    return {(call.facility_id, call.day, hour) for call in calls for hour in call.details["hours"]}


def call_load_management(actor: Actor, fields: LoadManagement, order: Order) -> None:
    hours_on(actor.program, fields.day, fields.hours)
    enrolment = own_enrolment(actor, fields.facility, fields.day)
    if not fields.hours:
        order.warn(
            f"{fields.facility}, {fields.day}: no hours are given, so this changes nothing. Earlier calls stand."
        )
    elif not Decimal(enrolment.details["load_management_mw"]):
        order.warn(f"{fields.facility} has no MW under a load management contract, so this changes no payment.")
    file_order(actor, order, enrolment, fields.day)


def review_event(actor: Actor, fields: EventReview, order: Order) -> None:
    enrolment, state = _past_event(actor, fields.facility, fields.day, order.given_at)
    if state.is_silent(actor.role, order.given_at) or state.decisions.get(actor.role) == "confirm":
        raise Refusal(
            "market-closed",
            "This event is already accepted, by your confirmation or by silence. Dispute the statement.",
        )
    if fields.decision != "confirm" and not fields.reason:
        raise Refusal("bad-order", "Give the reason for a hold or a dispute.")
    if earlier := state.decisions.get(actor.role):
        order.note(f"{fields.facility}, {fields.day}: replaces your {earlier} with a decision to {fields.decision}.")
    filing = file_order(actor, order, enrolment, fields.day)
    if fields.decision != "confirm":
        alert_of(filing, Role.OPERATOR, aggregator=True)


def withdraw_event(actor: Actor, fields: EventWithdrawal, order: Order) -> None:
    enrolment, _ = _past_event(actor, fields.facility, fields.day, order.given_at)
    events = EventHour.of(actor.program).filter(facility=enrolment.facility_id, day=fields.day)
    hours = describe_hours(events.values_list("hour", flat=True))
    order.note(f"{fields.facility}, {fields.day}: withdraws the claim for {hours}, which then count as no performance.")
    file_order(actor, order, enrolment, fields.day)


def _past_event(actor: Actor, facility: str, day: date, now: datetime) -> tuple[Enrolment, ReviewState]:
    program = actor.program
    rules_on(program, day)
    enrolment = own_enrolment(actor, facility, day)
    event = {"facility": enrolment.facility_id, "day": day}
    if not EventHour.of(program).filter(**event).exists():
        raise Refusal("not-eligible", f"{facility} had no event on {day}.")
    if now < program.calendar.instant(day + DAY):
        raise Refusal("market-closed", f"An event is reviewed once its day is over, from {day + DAY}.")
    state = review_states(Filing.of(program).filter(**event))[enrolment.facility_id, day]
    if state.withdrawn:
        raise Refusal("not-eligible", f"The event of {facility} on {day} is withdrawn.")
    return enrolment, state


def filings_scope(touched: Touched) -> Scope:
    """A facility's filings of some days. The clock's own, which opened a review, stay."""
    filed = [each.name for each in ACTIONS]
    return Scope(touched, touched.own_orders(*filed), [touched.own_rows(Filing).filter(kind__in=filed)])


ACTIONS = [
    Action(
        "load-management",
        "Call load management",
        [Role.ISO],
        LoadManagement,
        call_load_management,
        "Record hours in which a facility's load management contract is called. In them, only reduction beyond "
        "the contract's MW is paid here. Calls add up.",
        beside=Filing,
    ),
    Action(
        "review-event",
        "Review an event",
        REVIEWERS,
        EventReview,
        review_event,
        "Answer within {review_business_days} business days of an event's meter data arriving; silence is acceptance. "
        "A hold or a dispute keeps the month's statements drafts until you confirm or the aggregator withdraws.",
        beside=Filing,
        while_suspended=True,
    ),
    Action(
        "withdraw-event",
        "Withdraw an event",
        [Role.AGGREGATOR],
        EventWithdrawal,
        withdraw_event,
        "Give up a facility's claim for a past day. Its hours then count as no performance, so a cleared bid is "
        "still charged its shortfall. This cannot be undone.",
        beside=Filing,
        question="A withdrawal cannot be undone. Those hours earn nothing, and a cleared bid is charged its shortfall.",
    ),
]
