"""Which customer a facility has."""

from datetime import date

import pytest

from drp.common.refusals import Refusal
from registration.enrolling import clearing
from registration.enrolling.enrolments import enrol_cleared
from registration.models import Customer, Participant
from registration.parties.customers import add_customer, customer_on
from registration.parties.participants import add_participant
from tests.fixtures.enrolments import requested

AUGUST = date(2026, 8, 1)


def enrolled(world, facility, customer, aggregator=None, **more):
    given = {"aggregator": (aggregator or world.aggregator).party, "zone": "SCE1", "details": world.fields()}
    return enrol_cleared(world.operator, facility=facility, customer=customer, meters=[facility], **given, **more)


def test_one_name_with_one_aggregator_is_one_customer(world):
    owner = world.cold_store.customer_party
    assert enrolled(world, "Annex", owner.name).customer_party == owner
    assert enrolled(world, "Depot", owner.name, world.rival).customer_party != owner


def test_among_namesakes_no_customer_is_guessed(world):
    first, second = (add_customer(world.aggregator, world.aggregator.party, "Lee Home") for _ in range(2))
    assert enrolled(world, "A", "Lee Home", customer_party=second).customer_party == second
    assert enrolled(world, "B", "Lee Home").customer_party not in (first, second)
    with pytest.raises(Refusal, match="not a customer of Birch Energy"):
        enrolled(world, "C", "Lee Home", world.rival, customer_party=first)


@pytest.mark.parametrize(("name", "is_kept"), [("Cold Store Company", True), ("The Buyer", False)])
def test_a_change_keeps_the_customer_unless_it_names_another(world, name, is_kept):
    old = world.cold_store
    add_customer(world.aggregator, world.aggregator.party, old.customer)
    requested(world, "cleared", changes=old, facility="Cold Store", customer=name, meters=["M1"], first_date=AUGUST)
    assert customer_on(old.facility, date(2026, 7, 31)) == old.customer_party
    assert (customer_on(old.facility, AUGUST) == old.customer_party) is is_kept
    assert customer_on(old.facility, date(2026, 5, 31)) is None


def test_a_request_may_say_which_customer_it_means(world):
    namesake = add_customer(world.aggregator, world.aggregator.party, "Cold Store Company")
    request = requested(world, "tested", customer="Cold Store Company")
    request.customer_party = namesake
    request.save()
    assert clearing.clear(world.operator, request).customer_party == namesake


def test_customers_are_not_participants_and_each_aggregator_sees_its_own(world):
    assert Participant.visible_to(world.operator).count() == 9
    assert list(Customer.visible_to(world.aggregator)) == [world.cold_store.customer_party]
    assert [Customer.visible_to(each).count() for each in (world.operator, world.iou, world.iso)] == [2, 0, 0]
    assert add_participant(world.operator, name="Cold Store Company", role="aggregator").pk
    with pytest.raises(Refusal, match="role cannot be customer"):
        add_participant(world.operator, name="Someone", role="customer")
