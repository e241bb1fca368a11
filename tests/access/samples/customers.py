from datetime import date

from markets.models import Event
from notifications.contacts.customers import add_customer_contact
from tests.access.sample import SISTER_NAMES, Sample
from tests.fixtures.programs import World
from tests.settlement.july import EVENT, July
from tests.tariffs.running import RunningSeason


def samples(world):
    facility, meter = SISTER_NAMES
    sister = world.enrol(facility, world.aggregator, world.cold_store.zone, [meter], first_date=date(2026, 9, 29))
    contact = {"name": "Desk", "channel": "email", "address": "desk@example.com"}
    sides = ((world.cold_store, "aggregator", "customer"), (sister, "aggregator"), (world.mill, "rival"))
    for enrolment, keeper, *own in sides:
        pk, parties = enrolment.customer_party_id, (keeper, *own)
        add_customer_contact(world.operator, enrolment.customer_party, "email", f"{enrolment} desk", "a@example.com")
        yield Sample("customer", (pk,), parties)
        yield Sample("customer-events", (pk,), parties)
        yield Sample("customer-contacts", (pk,), parties, post=contact)
        yield Sample("customer-users", (pk,), (keeper,), post={"email": "new@example.com", "level": "trader"})
        yield Sample("rename-customer", (pk,), (keeper,), post={"name": "Renamed"})
        yield Sample("move-facility", (pk, enrolment.facility_id), (keeper,), post={"name": "New", "is_new": "on"})

    settled = World("Judged", prefix=f"judged{world.program.pk}-")
    July(settled).usual()
    for enrolment, *parties in ((settled.cold_store, "aggregator", "customer"), (settled.mill, "rival")):
        arguments = (enrolment.customer_party_id, EVENT, enrolment.facility_id)
        yield Sample("customer-event", arguments, tuple(parties), world=settled)

    season = RunningSeason(name="Answered", prefix=f"answered{world.program.pk}-").nominated()
    season.call()
    event = Event.of(season.program).get()
    call = {"start_at": event.start_at, "end_at": event.end_at, "facility": season.cold_store.facility_id}
    for answer in ("acknowledge", "opt-out"):
        yield Sample("customer-answer", world=season, post=call | {"answer": answer})
