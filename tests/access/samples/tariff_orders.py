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
    yield Sample("opt-out", (event,), ("aggregator",), world=season, post={"facility": key})
