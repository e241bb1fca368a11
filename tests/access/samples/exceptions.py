from markets import proposals
from markets.models import Order
from tests.access.sample import Sample
from tests.exceptions.making import WHY, allow, correct, make
from tests.fixtures.programs import World, pacific
from tests.markets.orders import nominate_month

JULY = {"facility": "Cold Store", "month": "2026-07", "mw": "1.2"}
WINDOW = {"market": "month-ahead-nomination", "day": "2026-07-01"}


def samples(shared):
    """The aggregator has a corrected order, the rival is suspended, and a deadline is extended for everyone."""
    world = World(f"Exceptions {shared.program.pk}", prefix=f"exceptions-{shared.program.pk}-")
    allow(world.program)
    own, rival = world.aggregator.party.pk, world.rival.party.pk
    corrected = correct(world, nominate_month(world.aggregator, 15), mw="1.5")
    suspended = make(world, proposals.SuspendParticipant, participant=rival)
    make(world, proposals.ExtendDeadline, **WINDOW, closes_at=pacific("2026-06-29 09:00"))
    yield Sample("exception", (corrected.pk,), ("aggregator",), world=world)
    yield Sample("exception", (suspended.pk,), ("rival",), world=world)
    yield Sample("order", (corrected.order_id,), ("aggregator", "iso"), world=world)
    yield from (Sample(route, world=world) for route in ("exceptions", "choose-order"))

    def form(route, *arguments, **typed):
        seen_by = () if arguments else None
        return Sample(route, arguments, seen_by, post={"why": WHY, **typed}, world=world, operator_orders=True)

    yield form("enter-order", own, "nominate-month", **JULY, given_at="2026-06-22T09:00")
    yield form("void-order", corrected.new_order_id)
    yield form("correct-order", corrected.new_order_id, **JULY)
    yield form("extend-deadline", window="month-ahead-nomination 2026-07-01", closes_at="2026-06-29T12:00")
    yield form("close-facility", facility="Cold Store", last_date="2026-06-20")
    yield form("participant-exception", own, "suspend")
    yield form("participant-exception", own, "end", last_date="2026-07-31")


def api_bodies(world):
    """What each operation's example needs in order to be taken in that world."""
    own, order = {"participant": world.aggregator.party.pk}, {"order": Order.of(world.program).latest("pk").pk}
    return {
        "enter_order": own | {"fields": JULY},
        "void_order": order,
        "correct_order": order | {"fields": {"mw": "1.2"}},
        "extend_deadline": WINDOW | {"closes_at": "2026-06-29T12:00:00-07:00"},
        "close_facility": {"facility": world.cold_store.facility_id, "last_date": "2026-06-20"},
        "suspend_participant": own,
        "reinstate_participant": {"participant": world.rival.party.pk},
        "end_participant": own,
    }
