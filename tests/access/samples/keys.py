from registration.parties.external_ids import set_external_ids
from registration.parties.facility_names import rename_facility
from tests.access.sample import COLD_STORE, MILL, Sample


def samples(world):
    for party, enrolment, seen_by in (("aggregator", world.cold_store, COLD_STORE), ("rival", world.mill, MILL)):
        actor, facility = getattr(world, party), enrolment.facility
        set_external_ids(actor, "facility", {facility.pk: f"{facility} 1"})
        rename_facility(actor, facility, f"{facility} Two")
        post = {"name": facility.name, "address": "1 Dock Road", "external_id": "K-1"}
        yield Sample("edit-facility", (facility.pk,), seen_by, post=post)
        yield Sample("facility-rename-request", (facility.pk,), seen_by, post={"name": f"{facility} Two"})
        yield Sample("participant-keys", (actor.party.pk,), (party,), post={"external_id": "P-1"})
