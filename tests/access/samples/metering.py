from datetime import timedelta

from tests.access.sample import COLD_STORE, MILL, Sample
from tests.metering.files import load, readings_csv


def samples(world):
    from drp.workflows.prices.price_files import upload_price_file
    from metering.exchange.daily_files import write_daily_files
    from metering.exchange.endpoints import save_endpoint
    from metering.imports.uploads import upload_meter_file
    from metering.models import DailyFile, Finding, Policy
    from metering.review.approvals import approve

    parties = (("aggregator", world.cold_store, "M1", COLD_STORE), ("rival", world.mill, "M2", MILL))
    edit = {"action": "reject", "start_at": "2026-06-15T00:00", "end_at": "2026-06-15T01:00", "reason": "Test"}
    for party, enrolment, code, seen_by in parties:
        name = f"{enrolment.facility.name}.csv"
        source = approve(world.operator, load(getattr(world, party), code, "2026-06-15 00:00", [5, None, 7], name=name))
        meter = enrolment.enrolled_meters.get(meter__code=code).meter_id
        day = {"first": "2026-06-15", "last": "2026-06-15"}
        yield Sample("facility-readings", (enrolment.facility_id,), seen_by, day, edit | {"meter": meter})
        yield Sample("meter-file", (source.pk,), (party,), post={"action": "withdraw", "reason": "Test"})
        yield Sample("meter-file-original", (source.pk,), (party,))
        draft = upload_meter_file(getattr(world, party), name, readings_csv(code, "2026-06-14 00:00", [5, 6]))
        marks = {"header": "1", "shape": "readings", "column_0": "meter", "column_1": "start", "column_3": "delivered"}
        yield Sample("meter-file-layout", (draft.pk,), (party,), post=marks | {"action": "preview"})
        gap = Finding.of(world.program).get(source=source)
        yield Sample("finding", (gap.pk,), (party,), post={"action": "accept", "reason": "Test"})
        server = {
            "name": name,
            "host": "127.0.0.1",
            "username": party,
            "password": "x",
            "host_key": "SHA256:" + "A" * 43,
        }
        endpoint = save_endpoint(world.operator, server, aggregator=enrolment.aggregator)
        yield Sample("meter-endpoint", (endpoint.pk,), (), post={"action": "try"})
    DailyFile.of(world.program).filter(day=world.program.today()).delete()
    Policy.of(world.program).update(published_at=None, published_date=world.program.today() - timedelta(1))
    write_daily_files(world.program)
    for party, enrolment, _, _ in parties:
        file = DailyFile.of(world.program).filter(aggregator=enrolment.aggregator).latest("day")
        yield Sample("daily-file", (file.pk,), (party,))
    upload, _ = upload_price_file(
        world.operator, "p.csv", b"location,market,start,price\nSP15,real-time,2026-06-15 12:00,31\n"
    )
    yield Sample("price-file", (upload.pk,), (), post={"zone_0": "SP15"})
