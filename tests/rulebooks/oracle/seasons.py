"""Random season folders that dwell on awkward days: changes of clocks, holidays, and the ends of months."""

import csv
import json
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from random import Random
from zoneinfo import ZoneInfo

import tomli_w

from drp.common.hours import DAY, HOUR, days_from, hour_starts

AGGREGATORS, ESPS, ZONES = ["Alder", "Birch"], ["Delta", "Estuary", "Fjord"], ["PGE3", "SCE1"]
PLACES = [*ZONES, "NP15", "SP15"]
HOLIDAYS = [date(2026, 11, 26), date(2026, 12, 25), date(2026, 12, 26), date(2027, 1, 1), date(2027, 3, 31)]
ZONE = ZoneInfo("America/Los_Angeles")
# Few distinct values, so that days tie and amounts fall on half a cent or on a threshold.
LEVELS_WH = [0, 500_000, 1_000_001, 2_000_000, 2_000_000, 2_000_000, 2_500_005, 3_000_000]
PRICES = ["-12.5", "0", "40", "74.99", "75", "80", "120.005", "600"]


class RandomSeason:
    """`wh` is by facility, day and hour, and lacks the missing hours. A facility has a row for each period."""

    def __init__(self, rulebook, first, last, seed):
        self.rulebook, self.first, self.last, self.random = rulebook, first, last, Random(seed)
        self.days, self.rules, self.orders = list(days_from(first, last)), {}, []
        self.rows, self.special_members = [], set()
        self.facilities = ["F1", "F2", "F3"]
        self.wh = {}
        for facility, history in zip(self.facilities, (70, 12, 3), strict=True):
            for day in days_from(first - history * DAY, last):
                scale, gaps = self.pick([1] * 7 + [20]), self.pick([0] * 5 + [0.15])
                for hour in hour_starts(day, ZONE):
                    if self.random.random() >= gaps:
                        self.wh[facility, day, hour] = self.pick(LEVELS_WH) // scale
        self.prices, self.loads = {}, {}

    def pick(self, values):
        return self.random.choice(values)

    def enrol(self, **choices):
        """F1's terms and supplier change half way, F2 joins late, and F3 leaves early."""
        middle = self.days[len(self.days) // 2]
        for facility, first, last in (
            ("F1", self.first, middle - DAY),
            ("F1", middle, self.last),
            ("F2", self.days[3], self.last),
            ("F3", self.first, self.days[-4]),
        ):
            row = {"facility": facility, "customer": facility, "meters": facility, "from": first, "until": last}
            row |= {"aggregator": AGGREGATORS[facility == "F2"], "zone": ZONES[facility == "F3"]}
            self.rows.append(row | {name: self.pick(values) for name, values in ({"esp": ESPS} | choices).items()})

    def busy_days(self, count):
        awkward = [
            day
            for day in self.days
            if len(hour_starts(day, ZONE)) != 24 or day in HOLIDAYS or 1 in (day.day, (day + DAY).day)
        ]
        return sorted({*awkward, *self.random.sample(self.days, count)})

    def run_of_hours(self, day, shortest=1):
        hours = list(hour_starts(day, ZONE))
        at = self.pick([0, 1, 2, 3, 4, 5, 13, 14, 15, len(hours) - 2])
        return hours[at : at + self.random.randint(shortest, 4)]

    def order(self, at, by, action, **fields):
        self.orders.append({"at": at, "by": by, "action": action, **fields})

    def publish(self, day):
        """The day's prices and ESP loads."""
        for hour in hour_starts(day, ZONE):
            for place in PLACES:
                for market in ("day-ahead", "real-time"):
                    self.prices[place, market, day, hour] = self.pick(PRICES)
            for esp in ESPS:
                for zone in ZONES:
                    self.loads[esp, zone, day, hour] = self.pick([50, 60, 60]), self.pick([50, 50, 60])

    def row(self, facility, day):
        return next((r for r in self.rows if r["facility"] == facility and r["from"] <= day <= r["until"]), None)

    def price(self, *key):
        return Fraction(self.prices[key])

    def write(self, path):
        def sheet(name, header, rows):
            with (path / name).open("w", newline="") as file:
                csv.writer(file).writerows([header, *rows])

        def start(day, hour):
            return hour_starts(day, ZONE)[hour].isoformat()

        (path / "meters").mkdir()
        settings = {"name": "Random", "rulebook": self.rulebook, "start": self.first, "end": self.last}
        settings |= {"time_zone": ZONE.key, "holidays": HOLIDAYS, "rules": self.rules}
        (path / "program.toml").write_text(tomli_w.dumps(settings))
        parties = [["Operator", "operator", ""], ["ISO", "iso", ""], ["IOU", "iou", " ".join(ZONES)]]
        parties += [[name, "aggregator", ""] for name in AGGREGATORS] + [[name, "esp", ""] for name in ESPS]
        if self.special_members:
            parties = [[*party, "yes" if party[0] in self.special_members else ""] for party in parties]
        sheet("participants.csv", ["name", "role", "zones", "special_member"][: len(parties[0])], parties)
        sheet("facilities.csv", self.rows[0], (row.values() for row in self.rows))
        readings = ((facility, start(*at), 60, wh) for (facility, *at), wh in self.wh.items())
        sheet("meters/all.csv", ["meter", "start", "minutes", "wh"], readings)
        if self.prices:
            prices = ((place, market, start(*at), price) for (place, market, *at), price in self.prices.items())
            sheet("prices.csv", ["location", "market", "start", "price"], prices)
        if self.rulebook.startswith("pjm") or self.rulebook == "caiso-pdr":
            loads = ((esp, zone, start(*at), *mwh) for (esp, zone, *at), mwh in self.loads.items())
            sheet("loads.csv", ["participant", "zone", "start", "day_ahead_mwh", "real_time_mwh"], loads)
        self.orders.sort(key=lambda order: order["at"].timestamp())
        (path / "orders.jsonl").write_text("\n".join(json.dumps(order, default=str) for order in self.orders))


def local(day, hour, minute=0):
    return datetime.combine(day, time(hour, minute), ZONE)


def is_business_day(day):
    return day.weekday() < 5 and day not in HOLIDAYS


def _owner(facility):
    return AGGREGATORS[facility == "F2"]


def _months(season):
    return sorted({day.replace(day=1) for day in season.days})


def _manage_load(season, facility, day, hours):
    if season.random.random() < 0.3:
        season.order(local(day, 0), "ISO", "load-management", facility=facility, day=day, hours=hours[:2])


def california(season):
    prices = {"1-3": "9000.5", "1-8": "12000"}, {"1-3": "66.25", "1-8": "83"}, {"1-3": "103.33", "1-8": "114"}
    season.rules = dict(zip(("monthly_capacity_price", "hourly_capacity_price", "energy_price"), prices, strict=True))
    season.rules |= {"blocks": {"1-3": 3, "1-8": 8}, "grid_management_price": "0.85", "schedule_fee": "0.35"}
    season.rules |= {"hours_per_month": 60, "adjustment_cap": season.pick(["none", "0.2"])}
    season.enrol(block=["1-3", "1-8"], flat=["yes", "no"], esp=["", *ESPS])
    for row in season.rows:
        row["service"] = "direct-access" if row["esp"] else "bundled"
    for month in _months(season):
        at = local([day for day in days_from(month - 20 * DAY, month - DAY) if is_business_day(day)][-3], 16, 59)
        for facility in season.facilities:
            mw = season.pick(["0", "0.333", "1", "1"])
            season.order(at, _owner(facility), "nominate-month", facility=facility, month=f"{month:%Y-%m}", mw=mw)
    for day in filter(is_business_day, season.busy_days(len(season.days) * 2 // 3)):
        season.publish(day)
        eve = next(day - back * DAY for back in range(1, 9) if is_business_day(day - back * DAY))
        facility, tested = season.pick(season.facilities), season.pick(season.facilities)
        extra = {15: "0.125", 16: season.pick(["0.25", "1"])}
        season.order(local(eve, 9, 59), _owner(facility), "nominate-day", facility=facility, day=day, mw=extra)
        season.order(local(day, 6), "IOU", "meter-test", facility=tested, day=day, hours=[season.pick([12, 15, 16])])
        zone, hours = season.pick(ZONES[:1] * 2 + ZONES), season.pick([[12], [15, 16], [16, 17, 18]])
        season.order(local(eve, 10), "IOU", "reserve", zone=zone, day=day, hours={"1-3": hours, "1-8": hours})
        for block in ("1-3", "1-8"):
            season.order(local(eve, 15, 1), "IOU", "curtail", zone=zone, block=block, day=day, hours=hours)


def relief(season):
    season.enrol()
    early = local(season.first - 40 * DAY, 9)
    for facility in season.facilities:
        season.order(early, "ISO", "confirm-permit", facility=facility)
        for month in _months(season):
            bid = {"facility": facility, "month": f"{month:%Y-%m}"}
            season.order(early, _owner(facility), "bid", **bid, mw=season.pick(["1", "1.333", "2.5"]))
            if season.random.random() < 0.85:
                season.order(early, "ISO", "award", **bid)
    for day in season.random.sample(season.days, 4):
        season.order(local(day, 20), "ISO", "outage", day=day)
    for day in filter(is_business_day, season.busy_days(len(season.days) // 3)):
        for hour in season.random.sample(range(11, 19), 2):
            start = local(day, hour, season.pick([0, 0, 1, 20, 59]))
            end = start + timedelta(minutes=season.pick([60, 61, 100, 240]))
            names = season.random.sample(season.facilities, season.pick([1, 2]))
            season.order(start - HOUR, "ISO", "curtail", start=start, end=end, facilities=names)


def pjm_emergency(season):
    season.enrol(loss_factor=["1", "1.0325"], load_management_mw=["0.4"])
    for day in season.busy_days(8):
        season.publish(day)
        for zone in ZONES:
            hours = season.run_of_hours(day, 2)
            season.order(local(day - DAY, 23, 59), "ISO", "curtail", zone=zone, day=day, hours=hours)
            _manage_load(season, season.pick(season.facilities), day, hours)


def pjm_economic(season):
    season.rules = {"incentive_cap": 400, "operating_reserve_price": "1.25"}
    season.special_members = {"Birch"}
    season.enrol(
        loss_factor=["1", "1.0325"],
        retail_rate=["41.5", "82"],
        lmp_contract=["no", "no", "no", "yes"],
        dispatchable=["yes"],
        strike_price=["80", "250"],
        minimum_hours=[0, 2],
        shutdown_cost=[0, 30],
        winter_shutdown_cost=[5, 45],
        load_management_mw=["0.4"],
    )
    for day in season.busy_days(len(season.days) // 3):
        season.publish(day)
        for facility in season.facilities:
            named, owner = {"facility": facility, "day": day}, _owner(facility)
            hours, terms = season.run_of_hours(day), {"mw": season.pick(["0.1", "1.5"]), "price": season.pick([40, 75])}
            season.order(local(day - DAY, 11, 59), owner, "bid", **named, hours=hours, **terms)
            hours = season.run_of_hours(day)
            by, action = season.pick([(owner, "reduce"), ("ISO", "dispatch")])
            season.order(hour_starts(day, ZONE)[hours[0]] - HOUR, by, action, **named, hours=hours)
            _manage_load(season, facility, day, hours)


def pdr(season):
    season.rules = {"adjustment_cap": season.pick(["none", "0.2"])}
    season.enrol(esp_zone=ZONES)
    for day in season.busy_days(len(season.days) * 2 // 3):
        season.publish(day)
        for facility in season.facilities:
            terms = {"hours": season.run_of_hours(day), "mw": season.pick(["0.333", "1"]), "price": 75}
            season.order(local(day - DAY, 9, 59), _owner(facility), "bid", facility=facility, day=day, **terms)
