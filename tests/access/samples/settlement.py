"""A month that is final, disputed and restated. It needs a clock of its own, and so a world of its own."""

from dataclasses import replace

from drp.seasons.background_work import SeasonFolder
from markets.models import Event
from registration.background.asking import ask
from settlement.billing.adjustments import post_adjustment
from settlement.billing.disputes import raise_dispute
from tests.access.sample import COLD_STORE, MILL, NEIGHBOUR_NAMES, Sample, add_neighbour
from tests.fixtures.background import run_requests
from tests.fixtures.programs import World
from tests.settlement.july import EVENT, FINAL, JULY, July

LISTS = ("statements", "settlement-months", "invoices", "disputes", "adjustments", "events", "baseline-accuracy")


def samples(shared):
    world = World(f"Settled {shared.program.pk}", prefix=f"settled-{shared.program.pk}-")
    july, (_, facility, meter) = July(world), NEIGHBOUR_NAMES
    july.nominate(1, facility, add_neighbour(world))
    july.read(meter, 2000, {(EVENT, 16): 1000, (EVENT, 17): 1000}, name=f"{facility}.csv")
    july.usual().final()
    finals = {party: july.statement(getattr(world, party)) for party in ("aggregator", "rival", "iou")}
    july.correct(1000)
    for enrolment in (world.cold_store, world.mill):
        post_adjustment(world.operator, JULY, enrolment.aggregator, enrolment.facility, 100, "Agreed.")
    july.settle(FINAL)
    ask(replace(world.operator, via="api"), SeasonFolder())
    run_requests(program=world.program)

    def sample(route, *arguments, **options):
        return Sample(route, arguments, world=world, **options)

    yield from map(sample, (*LISTS, "monitor", "reports", "home", "notices", "event-list"))
    yield from map(Sample, ("home", "notices"))
    yield sample("what-if", query={"month": "2026-07-01", "rules": "pass_share=0.5"})
    yield sample("season-folder", query={"download": "zip"})
    yield sample("settlement-month", "2026-07", post={"reviewed": july.settle(FINAL).digest})
    yield sample("event-day", EVENT)
    for party, final in finals.items():
        seen_by, enrolment = (party, "iso"), world.mill if party == "rival" else world.cold_store
        line = {"facility": enrolment.facility_id}
        dispute = raise_dispute(getattr(world, party), final, "mnc-payment", enrolment.facility_id, "Too low.")
        yield sample("statement", final.pk, seen_by=seen_by, query={"download": "csv"})
        # A workbook has cells named like the meters.
        yield sample("statement", final.pk, seen_by=seen_by, query={"download": "xlsx"}, may_name=("M1", "M2"))
        yield sample("statement", july.statement(getattr(world, party)).pk, seen_by=seen_by)
        yield sample("statement-entries", final.pk, seen_by=seen_by, query=line)
        yield sample(
            "new-dispute", final.pk, seen_by=seen_by, query=line, post={"charge": "mnc-penalty", "reason": "x"}
        )
        yield sample("dispute", dispute.pk, seen_by=seen_by, post={"outcome": "rejected", "answer": "No."})
        yield sample("invoice", final.invoice.pk, seen_by=seen_by, post={"paid_date": FINAL[:10]})
    yield sample("statement-changes", july.statement().pk, seen_by=("aggregator", "iso"))
    for enrolment, seen_by in ((world.cold_store, COLD_STORE), (world.mill, MILL)):
        yield sample("event", EVENT, enrolment.facility_id, seen_by=seen_by)
        yield sample("baseline", EVENT, enrolment.facility_id, seen_by=seen_by)
        event = Event.of(world.program).get(day=EVENT, zone=enrolment.zone)
        for query in ({}, {"table": "facilities"}, {"table": "entries"}):
            yield sample("event-record", event.pk, seen_by=seen_by, query=query)
    yield _comparison(shared)


def _comparison(shared):
    prefix = f"compared-{shared.program.pk}-"
    world = World(prefix, prefix=prefix, rulebook="caiso-pdr", details={"esp_zone": "SCE1"})
    post_adjustment(world.operator, JULY, world.aggregator.participant, world.cold_store.facility, 100, "Goodwill.")
    july = July(world)
    july.settle()
    return Sample("statement-comparison", (july.statement().pk, 1), seen_by=("aggregator", "iso"), world=world)
