import pytest

from drp.common.refusals import Refusal
from notifications.channels.setups import remove_gateway, save_gateway
from notifications.contacts.changes import add_contact, change_contact, contacts_of, remove_contact
from notifications.models import Gateway
from registration.models import AuditEntry
from tests.fixtures.notices import ADDRESSES, SECRET, contact


@pytest.mark.parametrize(
    ("channel", "typed", "stored"),
    [
        ("text", "(415) 555-0123", "+14155550123"),
        ("call", " +44 20 7946 0123 ", "+442079460123"),
        ("pager", "415-555-0125", "4155550125"),
        ("email", " desk@example.com\n", "desk@example.com"),
    ],
)
def test_an_address_is_taken_as_people_type_it(world, channel, typed, stored):
    assert contact(world, channel, address=typed).address == stored


@pytest.mark.parametrize(
    ("channel", "fields", "cause"),
    [
        ("email", {"address": "desk"}, "not an email address"),
        ("text", {"address": "555 0123"}, "not a phone number"),
        ("call", {"address": "415 555 0123 ext. 4"}, "cannot dial an extension"),
        ("fax", {"address": "me@example.com"}, "digits that the gateway expects"),
        ("pager", {"gateway": None}, "Choose a pager gateway"),
        ("webhook", {"secret": "short"}, "signing secret takes 24"),
        ("email", {"kinds": []}, "one or more of these kinds"),
        ("email", {"rank": 10}, "rank"),
    ],
)
def test_a_bad_contact_is_refused_with_the_cause(world, channel, fields, cause):
    with pytest.raises(Refusal, match=cause):
        contact(world, channel, **fields)
    assert not contacts_of(world.operator)


def test_a_site_contact_is_only_for_the_aggregators_own_facility(world):
    for actor in (world.rival, world.esp):
        with pytest.raises(Refusal, match="only at its own facilities"):
            contact(world, of=actor, facility=world.cold_store.facility_id)


def test_only_a_participant_and_its_operator_keep_its_contacts(world, outsider):
    fields = {"name": "Desk", "address": "desk@example.com", "kinds": ["curtailment"]}
    desk = add_contact(world.operator, world.aggregator.participant, "email", fields)
    for actor in (world.rival, world.sponsor, outsider.operator):
        with pytest.raises(Refusal, match="Only"):
            remove_contact(actor, desk)
    with pytest.raises(Refusal, match="already such a contact"):
        contact(world)
    remove_contact(world.aggregator, desk)
    assert not contacts_of(world.aggregator)


def test_a_webhooks_secret_is_kept_and_never_shown(world, client_of):
    hook = contact(world, "webhook")
    changed = change_contact(
        world.aggregator, hook, {"name": "New", "address": ADDRESSES["webhook"], "kinds": ["award"]}
    )
    assert changed.secret == SECRET
    client, logged = client_of(world.aggregator), str(list(AuditEntry.of(world.program).values()))
    assert SECRET not in client.get(world.url("contact", hook.pk)).text + logged
    assert "key-in-path" not in client.get(world.url("contacts")).text + logged


@pytest.mark.parametrize(
    "pattern", ["pager.example.com", "page@{number}.example.com", "{number}{x}@a.com", "{number}@"]
)
def test_a_gateways_pattern_must_make_an_address(world, pattern):
    with pytest.raises(Refusal):
        save_gateway(world.operator, {"name": "Pages", "channel": "pager", "pattern": pattern})


def test_a_gateway_stays_while_a_contact_uses_it(world):
    pager = contact(world, "pager")
    with pytest.raises(Refusal, match="still use"):
        remove_gateway(world.operator, pager.gateway)
    remove_contact(world.aggregator, pager)
    remove_gateway(world.operator, pager.gateway)
    assert not Gateway.of(world.program)
