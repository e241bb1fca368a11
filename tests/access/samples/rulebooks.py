from drp.workflows.prices.esp_loads import LOADS
from drp.workflows.prices.temperatures import WEATHER
from tests.access.sample import Sample
from tests.rulebooks.seasons import COLD_STORE, played

BID = {"facility": COLD_STORE, "day": "2026-08-05", "hours": [16], "mw": "1", "price": "50"}
REVIEW = {"facility": COLD_STORE, "day": "2026-07-15", "decision": "confirm"}


def samples(world):
    relief, economic = (played(name, prefix=f"{name}{world.program.pk}-") for name in ("caiso-relief", "pjm-economic"))
    for route in ("market", "bids", "bid-sums", "awards", "dispatches", "filings"):
        yield Sample(route, world=relief)
        yield Sample(route, world=economic)
    yield Sample("outages", world=relief)
    yield Sample("esp-loads", world=economic)
    yield Sample("temperatures", world=economic)
    for route, series, row in (
        ("esp-loads", LOADS, "Delta Supply,BGE,{},1,1"),
        ("temperatures", WEATHER, "Airport,{},80"),
    ):
        text = f"{','.join(series.columns)}\n{row.format('2026-08-01 15:00')}\n"
        upload, _ = series.upload_file(economic.operator, "figures.csv", text.encode())
        yield Sample(f"{route}-file", (upload.pk,), (), world=economic)
    yield Sample("give-order", ("curtail",), world=relief, post={"start": "2026-08-05T12:00"})
    yield Sample("give-order", ("bid",), world=economic, post=BID)
    yield Sample("give-order", ("review-event",), world=economic, post=REVIEW)
    yield Sample("reports", world=relief, query={"report": "performance", "period": "2026-07"})
    yield Sample("reports", world=relief, query={"report": "month", "period": "2026-07"})
    yield Sample("reports", world=economic)
    yield Sample("reports", world=economic, query={"report": "load-impact"})
