"""Both aggregators have issued a payout list and have a further draft."""

from tests.access.sample import SISTER_NAMES, Sample
from tests.books.keeping import Books
from tests.fixtures.programs import World
from tests.settlement.july import PRELIMINARY, July


def samples(shared):
    world = World(f"Books {shared.program.pk}", prefix=f"books{shared.program.pk}-")
    facility, meter = SISTER_NAMES
    sister = world.enrol(facility, world.aggregator, world.cold_store.zone, [meter])
    July(world).usual().issue(PRELIMINARY)
    terms = {"first_month": "2026-08-01", "percent": "50"}

    def sample(route, *arguments, **options):
        return Sample(route, arguments, world=world, is_private=True, **options)

    yield from map(sample, ("payout-lists", "books-log", "terms", "terms-sheet"))
    yield sample("default-terms", post=terms)
    for party, enrolment in (("aggregator", world.cold_store), ("rival", world.mill)):
        books = Books(getattr(world, party))
        for payouts in (books.terms(percent=80).issue(), books.terms(enrolment, rate=5).draft()):
            yield sample("payout-list", payouts.pk, seen_by=(party,))
            for row in payouts.payouts.all():
                is_given = payouts.issued_at and row.customer_id == world.cold_store.customer_party_id
                for query in ({}, {"download": "csv"}):
                    yield sample(
                        "customer-statement", row.pk, seen_by=(party, *["customer"] * bool(is_given)), query=query
                    )
    sides = ((world.cold_store, "aggregator", "customer"), (sister, "aggregator"), (world.mill, "rival"))
    for enrolment, *parties in sides:
        yield sample("customer-terms", enrolment.customer_party_id, seen_by=parties[:1], post=terms)
        yield sample("customer-statements", enrolment.customer_party_id, seen_by=parties)
