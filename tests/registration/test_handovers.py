from datetime import date

import pytest
from django.db import IntegrityError

from drp.common.refusals import Refusal
from markets.orders.submission import give_order
from registration.enrolling.clearing import clear
from registration.enrolling.endings import end_enrolment
from registration.models import AuditEntry, EnrolledMeter, Enrolment
from registration.workflow import Switching, Workflow
from tests.fixtures.enrolments import requested
from tests.fixtures.programs import World
from tests.registration.refusing import refused

JULY, AUGUST = date(2026, 7, 1), date(2026, 8, 1)


def poach(world, first_date, status="tested"):
    """The rival asks for the aggregator's Cold Store."""
    return requested(world, status, by=world.rival, facility="New Site", meters=["M1"], first_date=first_date)


def periods(actor, facility):
    return list(
        Enrolment.visible_to(actor)
        .filter(facility=facility)
        .order_by("first_date")
        .values_list("first_date", "last_date")
    )


def sibling(world):
    return World("Winter Reserves", prefix="winter-", sponsor=world.program.sponsor, meters=("W1", "W2"))


def test_postgres_holds_a_meter_to_one_facility_in_a_program(world):
    held = world.cold_store.enrolled_meters.get()
    with pytest.raises(IntegrityError, match="a_meter_counts_once"):
        EnrolledMeter.unscoped.create(program=world.program, enrolment=world.mill, meter=held.meter, first_date=AUGUST)


def test_after_a_move_each_aggregator_sees_only_its_own_period(world, client_of):
    request, facility = poach(world, JULY), world.cold_store.facility
    with refused("duplicate", "confirm the handover"):
        clear(world.operator, request)
    assert clear(world.operator, request, take_over=True).facility == facility
    assert periods(world.aggregator, facility) == [(date(2026, 6, 1), date(2026, 6, 30))]
    assert periods(world.rival, facility) == [(JULY, None)]
    for actor, other in ((world.aggregator, "Birch Energy"), (world.rival, "Alder Demand")):
        for url in (world.url("facility", facility.pk), world.url("facilities"), world.url("audit-log")):
            assert other not in client_of(actor).get(url).text
    assert AuditEntry.visible_to(world.aggregator).get(action="end-enrolment").after["until"] == "2026-06-30"


def test_a_customer_moves_only_on_the_first_of_a_month(world):
    request = poach(world, date(2026, 7, 15))
    with refused("bad-field", "first of a month, such as 2026-08-01"):
        clear(world.operator, request, take_over=True)
    assert clear(world.operator, request, take_over=True, first_date=AUGUST).first_date == AUGUST


def test_ending_first_does_not_let_a_customer_move_within_the_month(world):
    end_enrolment(world.aggregator, world.cold_store, date(2026, 7, 10), "Leaving.")
    request = poach(world, date(2026, 7, 15))
    with refused("bad-field", "first of a month"):
        clear(world.operator, request)
    assert clear(world.operator, request, first_date=AUGUST).facility == world.cold_store.facility


def test_clearing_never_reaches_back(world):
    assert requested(world, "cleared", first_date=date(2026, 5, 1)).enrolment.first_date == date(2026, 6, 22)
    with refused("bad-field"):
        clear(world.operator, poach(world, date(2026, 6, 1)), take_over=True, first_date=date(2026, 6, 1))
    with refused("bad-field", "today"):
        end_enrolment(world.operator, world.cold_store, date(2026, 6, 21), "Backdated.")


def test_a_standing_nomination_stops_a_move_and_the_aggregators_own_ending(world):
    give_order(world.aggregator, "nominate-month", {"facility": "Cold Store", "month": "2026-07", "mw": "1"})
    with refused("in-use"):
        clear(world.operator, poach(world, JULY), take_over=True)
    with refused("in-use"):
        end_enrolment(world.aggregator, world.cold_store, date(2026, 7, 15), "Before the heat wave.")
    assert periods(world.operator, world.cold_store.facility) == [(date(2026, 6, 1), None)]
    end_enrolment(world.operator, world.cold_store, date(2026, 6, 30), "Consent withdrawn.")
    assert not Enrolment.in_force(world.program, JULY).filter(facility=world.cold_store.facility).exists()


def test_only_the_parties_that_the_rulebook_names_may_end_an_agreement(world, reshape):
    for actor, code in ((world.iso, "not-permitted"), (world.rival, "wrong-status")):
        with refused(code):
            end_enrolment(actor, world.cold_store, JULY, "Default.")
    reshape(workflow=Workflow(ended_by=("iso",)))
    end_enrolment(world.iso, world.cold_store, JULY, "Default.")
    assert world.cold_store.enrolled_meters.get().last_date == JULY


def test_an_enrolment_ended_before_it_began_frees_its_meters(world):
    enrolment = requested(world, "cleared", first_date=AUGUST).enrolment
    end_enrolment(world.aggregator, enrolment, JULY, "Changed its mind.")
    assert not Enrolment.in_force(world.program, AUGUST).filter(pk=enrolment.pk).exists()
    assert requested(world, "cleared", by=world.rival, facility="Oven", first_date=AUGUST).enrolment.meter_codes == [
        "B1"
    ]


def test_a_change_starts_a_new_period_and_needs_no_new_test(world):
    change = {"facility": "Cold Store", "meters": ["M1"], "block": "1-8", "first_date": AUGUST}
    request = requested(world, "reviewed", changes=world.cold_store, **change)
    assert request.status == "tested"
    clear(world.operator, request)
    blocks = [Enrolment.in_force(world.program, day).get(zone="SCE1").details["block"] for day in (JULY, AUGUST)]
    assert blocks == ["1-3", "1-8"]


def test_a_change_cannot_take_a_rivals_meter(world):
    request = requested(
        world, "tested", changes=world.cold_store, facility="Cold Store", meters=["M2"], first_date=AUGUST
    )
    with refused("duplicate"):
        clear(world.operator, request, take_over=True)


def test_a_rulebook_can_forbid_a_change(world, reshape):
    def fixed_block(earlier, fields, day):
        if earlier[-1][1].block != fields.block:
            raise Refusal("bad-field", "The block is fixed.")

    reshape(workflow=Workflow(check_change=fixed_block))
    with refused("bad-field", "The block is fixed."):
        requested(world, changes=world.cold_store, facility="Cold Store", meters=["M1"], block="1-8", first_date=AUGUST)


def test_a_meter_in_an_unrelated_program_cannot_be_taken(world):
    other = sibling(world)
    with refused("duplicate", "another of the sponsor's programs"):
        clear(other.operator, requested(other, "tested", meters=["M1"], first_date=AUGUST), take_over=True)


def test_a_switch_needs_the_minimum_stay_and_notice(world, reshape):
    reshape(workflow=Workflow(switching=Switching("both", minimum_stay_days=30, notice_days=1)))
    other = sibling(world)
    request = requested(other, "tested", meters=["M1"])
    with refused("short-notice", "2026-06-23"):
        clear(other.operator, request, take_over=True)
    with refused("not-eligible", "2026-07-01"):
        clear(other.operator, request, take_over=True, first_date=date(2026, 6, 30))
    clear(other.operator, request, take_over=True, first_date=date(2026, 7, 2))
    assert periods(world.aggregator, world.cold_store.facility) == [(date(2026, 6, 1), JULY)]
    assert AuditEntry.of(world.program).filter(action="end-enrolment").exists()
