from markets.models import Event
from notifications.contacts.customers import add_customer_contact
from tests.access.sample import SISTER_NAMES, Sample
from tests.tariffs.running import RunningSeason


def samples(world):
    """One event is settled, and another is called."""
    season = RunningSeason(name="Answered", prefix=f"answered{world.program.pk}-")
    facility, meter = SISTER_NAMES
    sister = season.enrol(facility, season.aggregator, season.cold_store.zone, [meter])
    season.give(season.aggregator, "nominate", month="2026-07", kw="100", facility=facility)
    season.nominated().call()
    season.at("07-20 10:00").meter(0.5, {"07-15": {17: 0.4, 18: 0.4}}, last="07-19")
    season.call("07-21")
    season.settle()
    contact = {"name": "Desk", "channel": "email", "address": "desk@example.com"}
    sides = ((season.cold_store, "aggregator", "customer"), (sister, "aggregator"), (season.mill, "rival"))
    for enrolment, *parties in sides:
        pk, site, keeper = enrolment.customer_party_id, enrolment.facility_id, (parties[0],)
        add_customer_contact(season.operator, enrolment.customer_party, "email", f"{enrolment} desk", "a@example.com")
        yield Sample("customer", (pk,), tuple(parties), world=season)
        yield Sample("customer-event", (pk, "2026-07-15", site), tuple(parties), world=season)
        if enrolment != season.mill:
            yield Sample("customer-events", (pk,), tuple(parties), world=season)
            yield Sample("customer-contacts", (pk,), tuple(parties), post=contact, world=season)
        if enrolment == season.cold_store:
            yield Sample(
                "customer-users", (pk,), keeper, post={"email": "b@example.com", "level": "trader"}, world=season
            )
            yield Sample("customer-personal-data", (pk,), (), world=season)
            yield Sample("rename-customer", (pk,), keeper, post={"name": "Renamed"}, world=season)
            yield Sample("move-facility", (pk, site), keeper, post={"name": "New", "is_new": "on"}, world=season)
    event = Event.of(season.program).latest("pk")
    call = {"start_at": event.start_at, "end_at": event.end_at, "facility": season.cold_store.facility_id}
    for answer in ("acknowledge", "opt-out"):
        yield Sample("customer-answer", world=season, post=call | {"answer": answer})
    yield Sample("customers", world=season)
