"""An ESP's share of another's facility's cost, and a carrier's answer that repeats an address."""

from notifications.delivery.routing import route_due
from notifications.models import Attempt, Delivery
from notifications.notices.acknowledgements import acknowledge_delivery
from tests.access.sample import Sample
from tests.fixtures.notices import contact, issue
from tests.fixtures.shared_costs import shared_costs


def samples(world):
    season, seen_by = shared_costs(prefix=f"shared{world.program.pk}-"), ("esp", "iso")
    for route in ("disputes", "adjustments", "audit-log", "home", "notices"):
        yield Sample(route, world=season)
    yield Sample("statement", (season.issued.pk,), seen_by, world=season)
    yield Sample("statement", (season.restated.pk,), seen_by, {"download": "csv"}, world=season)
    yield Sample("statement-changes", (season.restated.pk,), seen_by, world=season)
    for query in ({}, {"facility": season.mill.facility_id}):
        yield Sample("statement-entries", (season.issued.pk,), seen_by, query, world=season)
    yield Sample("dispute", (season.old_dispute.pk,), seen_by, world=season)

    pager = contact(world, "pager", name="Cold Store pager")
    notice = issue(world)
    route_due(world.program)
    sent = Delivery.unscoped.filter(notice=notice, contact=pager)
    sent.update(answer=f"No such pager: {pager.address}")
    tried = {"number": 1, "started_at": notice.due_at, "is_repeat": False, "answer": sent.get().answer}
    Attempt.unscoped.create(program=world.program, delivery=sent.get(), **tried)
    acknowledge_delivery(sent.get(), "link")
    yield Sample("notice", (notice.pk,), ("aggregator", "iso"))
    yield Sample("retry-delivery", (sent.get().pk,), ("aggregator", "iso"))
