"""The cases of PUT that test_every_route.py cannot make up."""

from notifications.models import Contact
from tests.fixtures.api import api_of, ok, refusal
from tests.fixtures.enrolments import requested
from tests.fixtures.notices import ADDRESSES, SECRET, contact


def test_a_webhook_keeps_its_address_and_secret_when_its_mask_comes_back(world):
    hook, api = contact(world, "webhook", facility=world.cold_store.facility_id), api_of(world.aggregator)
    at = f"contacts/{hook.pk}/"
    shown = api.read(at)
    assert ok(api.send("PUT", at, shown | {"name": "Renamed"})) == shown | {"name": "Renamed"}
    hook.refresh_from_db()
    assert (hook.address, hook.secret) == (ADDRESSES["webhook"], SECRET)

    assert refusal(api.send("PUT", at, shown | {"address": "https://other.example.com/…"})) == (400, "bad-field")
    ok(api.send("PUT", at, shown | {"address": "https://hooks.example.com/new"}))
    hook.refresh_from_db()
    assert hook.address == "https://hooks.example.com/new"


def test_a_contact_sent_back_whole_keeps_the_flag_that_saving_clears(world):
    desk, api = contact(world, rank=2), api_of(world.aggregator)
    Contact.unscoped.filter(pk=desk.pk).update(flag="No such mailbox.", flagged_at=world.program.now())
    shown = api.read(at := f"contacts/{desk.pk}/")
    assert ok(api.send("PUT", at, shown)) == shown == api.read(at)
    assert refusal(api_of(world.sponsor).send("PUT", at, shown)) == (403, "not-permitted")

    saved = ok(api.send("PUT", at, {name: shown[name] for name in ("name", "address", "kinds")}))
    assert (saved["flag"], saved["rank"]) == ("", 1)


def test_an_edited_request_keeps_the_contacts_that_its_get_shows_under_another_name(world):
    request, api = requested(world, contact_email="plant@example.com"), api_of(world.aggregator)
    shown = api.read(at := f"enrolment-requests/{request.pk}/")
    edited = ok(api.send("PUT", at, shown | {"customer": "Bakers", "status": "cleared"}))
    assert (edited["customer"], edited["status"], edited["contacts"]) == (
        "Bakers",
        "draft",
        {"email": "plant@example.com"},
    )
