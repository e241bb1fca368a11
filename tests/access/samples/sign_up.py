from drp.sign_up.links import Link
from tests.access.sample import Sample
from tests.access.samples.registration import ESPS
from tests.fixtures.sign_up import APPLICANT, TERMS, applied, list_accounts, open_sign_up


def samples(world):
    open_sign_up(world)
    for enrolment, iou, party in ((world.cold_store, world.iou, "iou"), (world.mill, world.other_iou, "other_iou")):
        list_accounts(iou, f"account,meter,zone,name\n{enrolment.pk},U{enrolment.pk},{enrolment.zone},{enrolment}")
        application = applied(world, account=str(enrolment.pk), name=str(enrolment))
        yield Sample("application", (application.pk,), (party,), post={"reject": "", "reason": "No."}, may_name=ESPS)
    yield Sample("applications", post={})
    yield Sample("eligible-accounts", post={"remove": ""})
    yield Sample("sign-up-page", post={"consent_text": TERMS, "most_a_day": 5})
    yield Sample("sign-up", (world.program.slug,), post={"email": "a@example.com"})
    token = Link(world.program.pk, "a@example.com").url().split("/")[-2]
    yield Sample("apply", (token,), post=APPLICANT | {"consent": 1})
