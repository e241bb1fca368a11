"""Outage days, and facilities that cannot curtail."""

from pydantic import Field

from drp.common.refusals import Refusal
from drp.common.validation import Day, Name
from markets.days import OrderForDay, rules_on
from markets.filings import alert_of, file_order
from markets.models import Order, Outage
from markets.orders.permissions import own_enrolment
from registration import audit
from registration.actors import Actor
from registration.roles import Role
from registration.rulebook import Remark


class OutageDay(OrderForDay):
    def summary(self) -> str:
        return f"Firm load was interrupted on {self.day}"


class Inability(OrderForDay):
    facility: Name
    day: Day = Field(title="From")
    until: Day | None = Field(None, description="The last day, if you know it.")
    reason: Remark = Field(min_length=1)

    def summary(self) -> str:
        until = f" to {self.until}" if self.until else ""
        return f"{self.facility} is unable to curtail from {self.day}{until}: {self.reason}"


def record_outage(actor: Actor, fields: OutageDay, order: Order) -> None:
    rules_on(actor.program, fields.day)
    outage, is_new = Outage.unscoped.get_or_create(program=actor.program, day=fields.day)
    if not is_new:
        order.warn(f"{fields.day} is already an outage day, so this changes nothing.")
    audit.record(actor, "record-outage", outage, after={"day": fields.day})


def report_unable(actor: Actor, fields: Inability, order: Order) -> None:
    rules_on(actor.program, fields.day)
    enrolment = own_enrolment(actor, fields.facility, fields.day)
    if fields.until and fields.until < fields.day:
        raise Refusal("bad-duration", f"The last day cannot be before the first, {fields.day}.")
    alert_of(file_order(actor, order, enrolment, fields.day), Role.ISO, Role.OPERATOR)
