"""Meter tests, by which an IOU checks that nominated load is really there."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from pydantic import Field

from drp.common.hours import describe_hours
from drp.common.prepared import insert, prepared
from drp.common.refusals import Refusal
from markets.days import FacilityHours, Hours
from markets.models import MeterTest, Order
from markets.orders.permissions import own_enrolment, require_own_zone
from markets.rulebooks.california.days import rules_for_hours
from notifications.news.issuing import issue_news
from notifications.notices.news_items import MeterTestOrdered
from registration import audit
from registration.actors import Actor
from registration.effects import day_in_words
from registration.models import Program


class TestOrder(FacilityHours):
    hours: Hours = Field(min_length=1)


@prepared
def _tested_hours(program: Program, facility: int, day: date) -> QuerySet[Any, Any]:
    return MeterTest.of(program).filter(facility=facility, day=day).values_list("hour", flat=True)


def order_test(actor: Actor, fields: TestOrder, order: Order) -> None:
    program, calendar, day = actor.program, actor.program.calendar, fields.day
    rules_for_hours(program, day, fields.hours)
    enrolment = own_enrolment(actor, fields.facility, day)
    require_own_zone(actor, enrolment.zone, day)
    start_at = calendar.hour_start(day, min(fields.hours))
    if start_at <= order.given_at:
        raise Refusal(
            "market-closed", f"Order a test before its first hour starts. That was {calendar.describe(start_at)}."
        )
    ordered = set(_tested_hours(program, enrolment.facility_id, day))
    if repeated := ordered & set(fields.hours):
        order.warn(f"{fields.facility}, {day}: a test is already ordered in {describe_hours(repeated)}.")
    tests = insert(
        MeterTest(
            program=program,
            enrolment=enrolment,
            facility_id=enrolment.facility_id,
            day=day,
            hour=hour,
            start_at=calendar.hour_start(day, hour),
        )
        for hour in sorted(set(fields.hours) - ordered)
    )
    # The aggregator and the ESP may see the test, but not the IOU's order.
    audit.record(actor, "order-meter-test", enrolment, after={"day": day, "hours": sorted(set(fields.hours))})
    if hours := [test.hour for test in tests]:
        text = f"A meter test of {enrolment} is ordered for {day_in_words(day)}, {describe_hours(hours)}."
        item = MeterTestOrdered(id=tests[0].pk, text=text, facility_id=enrolment.facility_id, day=day, hours=hours)
        issue_news(program, [(party, item, "") for party in (enrolment.aggregator_id, enrolment.esp_id) if party])
