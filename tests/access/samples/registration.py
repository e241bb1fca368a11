from django.contrib.auth.tokens import default_token_generator

from registration.accounts import members
from registration.models import User
from registration.programs.setup import new_sponsor_path
from tests.access.sample import COLD_STORE, MILL, Sample
from tests.fixtures.enrolments import particulars, requested

ESPS = ("Delta Supply", "Estuary Power")


def samples(world):
    form = particulars(world) | {"meters": "B9"}
    sides = ((world.cold_store, world.aggregator, COLD_STORE), (world.mill, world.rival, MILL))
    for enrolment, actor, parties in sides:
        name, own = enrolment.facility.name, parties[:1]
        site = {"by": actor, "zone": enrolment.zone, "esp": enrolment.esp.name, "customer": enrolment.customer}
        draft = requested(world, facility=f"{name} Annex", meters=[f"D{enrolment.pk}"], **site)
        submitted = requested(world, "submitted", facility=f"{name} Yard", meters=[f"S{enrolment.pk}"], **site)
        yield Sample("enrolment", (draft.pk,), own, post={"step": "submit"})
        yield Sample("enrolment", (submitted.pk,), parties, post={"step": "return", "reason": "Wrong zone."})
        yield Sample("edit-enrolment", (draft.pk,), own, post=form, may_name=ESPS)
        yield Sample("change-enrolment", (enrolment.pk,), own, post=form | {"facility": name}, may_name=ESPS)
        yield Sample("facility", (enrolment.facility_id,), parties, post={"last_date": "2026-09-29", "reason": "Left."})
        for route in ("participant", "edit-participant"):
            post = {"name": "Renamed", "email": "new@example.com", "level": "trader"}
            yield Sample(route, (actor.participant.pk,), (), post=post)
        link = members.invite(actor, actor.participant, f"colleague-of-{actor.user.email}", "trader").link
        yield Sample("accept-invitation", (link.split("/")[-2],))
    yield Sample("new-enrolment", post=form, may_name=ESPS)
    yield Sample("import-enrolments", may_name=ESPS)
    yield Sample("enrolment-template", may_name=ESPS)
    yield Sample("enrolments", post={"step": "submit"})
    yield Sample("users", post={"email": "new@example.com", "level": "trader"})
    yield Sample("holidays", post={"day": "2026-09-29", "name": "Founders' Day"})
    yield Sample("new-participant", post={"name": "Cedar Flex", "email": "cedar@example.com"})
    yield Sample("program-settings", post={"name": "Renamed", "last_date": "2026-09-30"})
    yield Sample("setup", (new_sponsor_path().split("/")[-2],))
    user = User.objects.create(username=f"forgetful-{world.program.pk}")
    yield Sample("choose-password", (user.pk, default_token_generator.make_token(user)))
