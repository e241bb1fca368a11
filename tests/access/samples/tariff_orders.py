from drp.workflows.prices.input_files import INPUTS
from markets.models import Event
from tests.access.sample import Sample
from tests.tariffs.running import RunningSeason

CALL = {"kind": "same-day", "day": "2026-07-20", "start": "16", "end": "18"}


def samples(world):
    season = RunningSeason(name="Called", prefix=f"called{world.program.pk}-").nominated()
    season.call(by=season.iou)
    event = Event.of(season.program).get().pk
    calling = {"world": season, "operator_orders": True}
    yield Sample("call-event", **calling, post=CALL)
    yield Sample("cancel-event", (event,), ("iou", "iso"), **calling)
    yield Sample("move-event-end", (event,), ("iou", "iso"), **calling, post={"end": "19"})
    key = season.cold_store.facility_id
    typed = {f"was-{key}": "0 137 0 0", f"kw-{key}-Jul 2026 kW": "137", f"kw-{key}-Aug 2026 kW": "50"}
    yield Sample("kw-nominations", world=season, query={"day": "2026-06-01"}, post=typed)
    yield Sample("home", world=season)
    table = b"input,value,facility\nshare,0.5,Cold Store\nshare,0.25,Paper Mill\n"
    INPUTS.import_file(season.operator, "shares.csv", table)
    upload, _ = INPUTS.upload_file(season.operator, "more.csv", table.replace(b"0.5", b"0.75"))
    yield Sample("inputs", world=season)
    yield Sample("inputs-file", (upload.pk,), (), world=season)
    yield Sample("new-input", world=season, post={"input": "share", "value": "2"})
    for facility in ("Cold Store", "Paper Mill"):
        season.give(season.operator, "exclude-day", day="07-01", facility=facility)
    yield Sample("excluded-days", **calling, post={"day": "2026-07-02"})
    season.call("07-16")
    season.give(season.rival, "opt-out", facility="Paper Mill", day="07-16", first_hour=17)
    yield Sample("opt-out", (event,), ("aggregator",), world=season, post={"facility": key})
