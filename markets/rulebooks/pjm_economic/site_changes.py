"""Lasting changes at a site, and the adjustments of its baseline that follow."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from pydantic import Field

from drp.common.refusals import Refusal
from drp.common.validation import Day, Name
from markets.days import OrderForDay, rules_on
from markets.filings import alert_of, file_order
from markets.models import Filing, Order
from markets.orders.permissions import own_enrolment
from registration.actors import Actor
from registration.roles import Role
from registration.rulebook import Remark

LEAST_PERCENT, HALF_THE_HOURS, PASSING_DAYS = 20, 12, 20


class SiteChange(OrderForDay):
    facility: Name
    day: Day = Field(title="From")
    percent: Decimal = Field(
        ge=-100, le=1000, decimal_places=2, title="Change (%)", description="Negative if the load has fallen."
    )
    hours_a_day: int = Field(ge=1, le=24, description="In how many hours of a day it shows.")
    days: int = Field(ge=1, le=36_600, description="How many days it has lasted or will last.")
    reason: Remark = Field(min_length=1)

    def summary(self) -> str:
        return (
            f"{self.facility}: load changed by {self.percent:+}% from {self.day}, in {self.hours_a_day} hours a day "
            f"for {self.days} days: {self.reason}"
        )


class BaselineAdjustment(OrderForDay):
    facility: Name
    day: Day = Field(title="From")
    until: Day = Field(description="The last event day to adjust. Later baselines rest on days after the change.")
    percent: Decimal = Field(
        ge=-100, le=1000, decimal_places=2, title="Adjustment (%)", description="Negative lowers the baseline."
    )

    def summary(self) -> str:
        return f"{self.facility}: baseline adjusted by {self.percent:+}% from {self.day} to {self.until}"


def report_change(actor: Actor, fields: SiteChange, order: Order) -> None:
    rules_on(actor.program, fields.day)
    enrolment = own_enrolment(actor, fields.facility, fields.day)
    if abs(fields.percent) < LEAST_PERCENT or fields.hours_a_day <= HALF_THE_HOURS or fields.days <= PASSING_DAYS:
        raise Refusal(
            "not-eligible",
            f"A lasting change is {LEAST_PERCENT}% or more, in over {HALF_THE_HOURS} hours a day, "
            f"for over {PASSING_DAYS} days.",
        )
    alert_of(file_order(actor, order, enrolment, fields.day), Role.OPERATOR)


def adjust_baseline(actor: Actor, fields: BaselineAdjustment, order: Order) -> None:
    rules_on(actor.program, fields.day)
    enrolment = own_enrolment(actor, fields.facility, fields.day)
    reports = Filing.of(actor.program).filter(facility=enrolment.facility_id, kind="report-change")
    if not reports.filter(day__lte=fields.day).exists():
        raise Refusal(
            "not-eligible", f"No lasting change at {fields.facility} is reported from {fields.day} or before."
        )
    if fields.until < fields.day:
        raise Refusal("bad-duration", f"The last day cannot be before the first, {fields.day}.")
    earlier = Filing.of(actor.program).filter(facility=enrolment.facility_id, kind="adjust-baseline")
    for each in earlier.order_by("pk"):
        first, last = max(each.day, fields.day), min(date.fromisoformat(each.details["until"]), fields.until)
        if first <= last:
            order.note(
                f"{fields.facility}: overrides the adjustment of {Decimal(each.details['percent']):+}% "
                f"with {fields.percent:+}% from {first} to {last}."
            )
    alert_of(file_order(actor, order, enrolment, fields.day), aggregator=True)


def adjustments_on(day: date, filings: Iterable[Filing]) -> dict[int, Decimal]:
    """Each facility's percent on a day, from `adjust-baseline` filings in the order in which they came."""
    in_force = (each for each in filings if each.day <= day <= date.fromisoformat(each.details["until"]))
    return {each.facility_id: Decimal(each.details["percent"]) for each in in_force}
