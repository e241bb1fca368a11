from datetime import timedelta

from notifications.delivery.routing import route_due
from notifications.models import Delivery
from notifications.notices.issuing import issue_notices
from tests.access.sample import Sample
from tests.fixtures.notices import contact, curtailment_content, trade


def samples(world):
    sides = (
        (world.cold_store, world.aggregator, "aggregator", ("esp", "iou", "iso")),
        (world.mill, world.rival, "rival", ("other_esp", "other_iou", "iso")),
    )
    now = world.program.now()
    for enrolment, actor, party, traders in sides:
        name = enrolment.facility.name
        contact(world, "call", of=actor, name=f"{name} guard", facility=enrolment.facility_id)
        desk = contact(world, "fax", of=actor, name=f"{name} desk")
        content = curtailment_content(enrolment, start_at=now, end_at=now + timedelta(days=200))
        (notice,) = issue_notices(world.program, "curtailment", "walk", now, {actor.participant: content})
        route_due(world.program)
        fax, call = Delivery.unscoped.filter(notice=notice).order_by("-channel")
        Delivery.unscoped.filter(pk=fax.pk).update(status="failed")
        yield Sample("notice", (notice.pk,), (party, "iso"))
        yield Sample("delivery-fax", (fax.pk,), (party, "iso"))
        yield Sample("retry-delivery", (fax.pk,), (party, "iso"))
        yield Sample("contact", (desk.pk,), (party,), post={"act": "remove"})
        yield Sample("contact", (desk.pk,), (party,), post={"act": "test"})
        yield Sample("acknowledge-link", (call.token,))
        yield Sample("twilio-keys", (call.token,), post={"Digits": "1"})
        yield Sample("twilio-status", (1, call.token), post={"CallStatus": "completed"})
        yield Sample("trade", (trade(world, enrolment, hour=12).pk,), traders, post={"status": "rejected"})
    gateway = {"name": "Faxes", "channel": "fax", "pattern": "{number}@fax.example.com", "most_characters": 160}
    yield Sample("gateway", (desk.gateway_id,), (), post=gateway)
    yield Sample("new-gateway", post=gateway)
    yield Sample("wording", post={"short": "Reduce {where}."})
    yield Sample("channels", post={"act": "escalation", "minutes": 9})
    yield Sample("channels", post={"act": "pace", "calls_per_second": 5, "segments_per_second": 3})
    yield Sample("trade-setup", post={"method": "collected", "sleeve": "Sleeve", "answer_minutes": 9})
    yield Sample("trades", query={"export": "legs"})
    yield Sample("trades")
    form = {"name": "Desk", "address": "new@example.com", "kinds": ["curtailment"], "rank": 1}
    yield Sample("new-contact", post=form)
    yield Sample("new-contact", query={"site": "1"}, post=form | {"facility": world.mill.facility_id})
