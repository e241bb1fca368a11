from tests.access.sample import Sample


def samples(world):
    yield Sample("edit-budget", (2026,), post={"amount": "250000"})
    yield Sample("finance-settings", post={"fiscal_first_month": "7", "sponsor_address": "1 Capitol Mall"})
    for party in ("aggregator", "iou", "other_esp"):
        yield Sample("purchase-order", (getattr(world, party).party.pk,), (party,), post={"number": "PO-1"})
