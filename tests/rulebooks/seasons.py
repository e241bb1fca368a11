"""A sandbox of any rulebook, played in its own time zone. Loads are in MW, and money in dollars."""

from datetime import date, datetime
from decimal import Decimal

from django.db.models import Sum

from drp.common.hours import days_from, hour_starts
from drp.common.money import dollars
from drp.common.refusals import Refusal
from drp.seasons import sandbox
from drp.seasons.folder import Folder
from drp.seasons.replay import replay
from drp.workflows.prices.esp_loads import LOADS
from drp.workflows.prices.temperatures import WEATHER
from markets.orders.submission import give_order
from markets.prices.iso_prices import store_prices
from metering.formats import Price
from metering.imports.meter_files import import_meter_file
from notifications.models import Notice
from settlement.engine.settling import settle_month
from settlement.ledger import current_rows, rows_of
from settlement.models import Baseline, Entry, Performance
from tests.fixtures.programs import World
from tests.support.snapshots import remembered

DETAILS = {
    "caiso-relief": {},
    "pjm-emergency": {"reduction_mw": 1},
    "pjm-economic": {"reduction_mw": 1, "retail_rate": 40, "dispatchable": True},
    "caiso-pdr": {"esp_zone": "DLAP"},
}
RULES = {"caiso-relief": {"bids_close_on": "2026-06-30"}}
COLD_STORE, MILL = "Cold Store", "Paper Mill"


def day_of(text):
    """`07-15` is in 2026."""
    return date.fromisoformat(text if len(text) == 10 else f"2026-{text}")


class Season(World):
    """The aggregator's Cold Store (meter M1) is in SCE1, and the rival's Paper Mill (M2) in PGE3."""

    def __init__(self, rulebook, rules=None, details=None, **options):
        rules, details = RULES.get(rulebook, {}) | (rules or {}), DETAILS.get(rulebook, {}) | (details or {})
        super().__init__(**{"name": rulebook} | options, rulebook=rulebook, rules=rules, details=details)

    def at(self, text):
        """Move to `07-15 14:00`, as if the workers were down. The next order does the market work."""
        day, clock = text.split()
        moment = datetime.fromisoformat(f"{day_of(day)} {clock}").replace(tzinfo=self.program.zone)
        sandbox.skip_to(self.program, moment)
        return self

    def work(self):
        sandbox.run_all_jobs(self.program)

    def give(self, actor, action, **fields):
        return give_order(
            actor, action, {name: day_of(value) if name == "day" else value for name, value in fields.items()}
        )

    def refusal(self, actor, action, **fields):
        """The code of an order's refusal, or None if it was taken."""
        try:
            self.give(actor, action, **fields)
        except Refusal as refusal:
            return refusal.code
        return None

    def start(self, day, hour):
        return self.program.calendar.hour_start(day_of(day), hour)

    def _each_hour(self, first, last):
        for day in days_from(day_of(first), day_of(last)):
            for hour, start in hour_starts(day, self.program.zone).items():
                yield day, hour, start.isoformat()

    def meter(self, mw, but=None, *, first="06-01", last="08-31", code="M1"):
        """`mw` is a level or a function of day and hour. `but` has other levels by day, or by day and hour."""
        others = {day_of(day): levels for day, levels in (but or {}).items()}

        def kwh(day, hour):
            usual = mw(day, hour) if callable(mw) else mw
            level = others.get(day, usual)
            level = level.get(hour, usual) if isinstance(level, dict) else level
            return "" if level is None else Decimal(str(level)) * 1000

        rows = "".join(f"{code},{start},60,{kwh(day, hour):}\n" for day, hour, start in self._each_hour(first, last))
        import_meter_file(self.operator, "readings.csv", f"meter,start,minutes,kwh\n{rows}".encode())

    def prices(self, market, day, by_hour, zone="SCE1"):
        rows = [Price(zone, market, self.start(day, hour), Decimal(str(price))) for hour, price in by_hour.items()]
        store_prices(self.operator, rows)

    def loads(self, esp, day, hours, day_ahead, real_time, zone="SCE1"):
        name = esp.participant.name
        rows = "".join(f"{name},{zone},{self.start(day, hour).isoformat()},{day_ahead},{real_time}\n" for hour in hours)
        LOADS.import_file(
            self.operator, "loads.csv", f"participant,zone,start,day_ahead_mwh,real_time_mwh\n{rows}".encode()
        )

    def temperatures(self, degrees, first, last):
        rows = "".join(f"Airport,{start},{degrees(day, hour)}\n" for day, hour, start in self._each_hour(first, last))
        WEATHER.import_file(self.operator, "weather.csv", f"station,start,fahrenheit\n{rows}".encode())

    def settle(self, month="07"):
        return settle_month(self.program, day_of(f"{month}-01"))

    def charges(self, actor, month="07"):
        entries = Entry.of(self.program).filter(rows_of(self.settle(month)), participant=actor.participant)
        return {charge: dollars(cents) for charge, cents in entries.values_list("charge").annotate(Sum("cents"))}

    def baseline_mw(self, day, hour):
        hours = Performance.of(self.program).filter(rows_of(self.settle(day[-5:-3])), facility__name=COLD_STORE)
        wh = hours.get(day=day_of(day), hour=hour).baseline_wh
        return wh and Decimal(wh) / 10**6

    def notes(self, day):
        baselines = Baseline.of(self.program).filter(rows_of(self.settle(day[:2])), facility__name=COLD_STORE)
        return " ".join(baselines.get(day=day_of(day)).workings["notes"])

    def told(self, kind):
        """The names of those who got each notice of a kind."""
        return sorted(Notice.of(self.program).filter(kind=kind).values_list("recipient__name", flat=True))

    def award(self, month, mw, facility=COLD_STORE):
        """Demand relief's way from a bid to reserved demand."""
        self.give(
            self.aggregator if facility == COLD_STORE else self.rival, "bid", facility=facility, month=month, mw=mw
        )
        self.give(self.iso, "confirm-permit", facility=facility)
        self.give(self.iso, "award", facility=facility, month=month)


def amounts(**by_charge):
    return {name.replace("_", "-"): Decimal(str(amount)) for name, amount in by_charge.items()}


def played(rulebook, **options):
    """Both facilities run at 3 MW, and at 2 MW in an event of HE16 and HE17 on 15 July. It is now 1 August."""
    return remembered(_play, rulebook, options)


def _play(rulebook, options):
    season, hours = Season(rulebook, **options), [16, 17]
    sides = [
        (season.aggregator, season.esp, COLD_STORE, "SCE1", "M1"),
        (season.rival, season.other_esp, MILL, "PGE3", "M2"),
    ]
    for aggregator, esp, facility, zone, code in sides:
        season.meter(3, {"07-15": dict.fromkeys(hours, 2)}, first="06-28", last="07-16", code=code)
        if rulebook == "caiso-relief":
            season.award("2026-07", 1, facility)
            continue
        for place in (zone, "DLAP") if rulebook == "caiso-pdr" else (zone,):
            season.prices("day-ahead", "07-15", dict.fromkeys(hours, 100), place)
            season.prices("real-time", "07-15", dict.fromkeys(hours, 120), place)
            season.loads(esp, "07-15", hours, 50, 51, place)
        if rulebook != "pjm-emergency":
            season.give(aggregator, "bid", facility=facility, day="07-15", hours=hours, mw=1, price=80)
    season.at("07-15 12:00")
    for aggregator, _, facility, zone, _ in sides:
        if rulebook == "caiso-relief":
            season.give(season.iso, "curtail", start="2026-07-15T15:00", end="2026-07-15T17:00", facilities=[facility])
            season.give(aggregator, "report-unable", facility=facility, day="07-20", reason="No fuel")
        elif rulebook == "pjm-emergency":
            season.give(season.iso, "curtail", zone=zone, day="07-15", hours=hours)
        elif rulebook == "pjm-economic":
            season.give(season.iso, "dispatch", facility=facility, day="07-15", hours=[20])
            season.prices("real-time", "07-15", {20: 90}, zone)
    season.at("08-01 09:00").work()
    return season


def stored_charges(program, **filters):
    entries = Entry.of(program).filter(current_rows(program), **filters)
    keys = ("part__month", "participant__name", "facility__name", "charge")
    return set(entries.values_list(*keys).annotate(Sum("cents")))


def replayed_charges(path, **filters):
    replayed = replay(Folder(path, lambda warning: None), {}, lambda items, description: items)
    assert replayed.refused == []
    return stored_charges(replayed.program, **filters)
