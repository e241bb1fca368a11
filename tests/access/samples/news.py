from notifications.delivery.routing import route_due
from notifications.models import Notice
from notifications.news.announcements import announce
from tests.access.sample import Sample


def samples(world):
    for party, enrolment in (("aggregator", world.cold_store), ("rival", world.mill)):
        said = {"subject": f"About {enrolment}", "text": "Test it.", "roles": ["aggregator"], "zones": [enrolment.zone]}
        sent = announce(world.operator, said)
        notice = Notice.of(world.program).get(key=sent.key, recipient=getattr(world, party).participant)
        yield Sample("announcement", (sent.pk,), ())
        yield Sample("notice", (notice.pk,), (party,))
    route_due(world.program)
    yield Sample("new-announcement", post={"subject": "Training", "text": "On Friday.", "roles": ["esp"]})
