"""A tariff's season worked out row by row from its rule page. It shares no code with the product."""

import tomllib
from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction

from drp.common.hours import DAY, days_from, hour_starts, month_end
from tests.rulebooks.oracle.seasons import HOLIDAYS, ZONE, is_business_day
from tests.tariffs.plain_formulas import attempt, rounded, work_out

SPANS = ["month", "event", "hour"]
WORDS = {
    "facilities": ("facility", None),
    "events": (None, "event"),
    "hours": (None, "hour"),
    "facility_events": ("facility", "event"),
    "facility_hours": ("facility", "hour"),
}


@dataclass(eq=False)
class Event:
    resource: tuple
    kind: str
    day: date
    hours: list
    facilities: list
    opted_out: set = field(default_factory=set)


def mean(numbers):
    return Fraction(sum(numbers)) / len(numbers)


class Books:
    """`cents` is by month, aggregator, facility and charge, and `hours` has each called hour's baseline and load."""

    def __init__(self, season, text, taken):
        self.season, self.tariff = season, tomllib.loads(text, parse_float=Decimal)
        self.formulas = self.tariff["figures"] | self.tariff["charges"]
        self.months = sorted({day.replace(day=1) for day in season.days if day.month in self.tariff["months"]})
        self.events, self.nominations, self.excluded = [], {}, set()
        for order in taken:
            getattr(self, f"_{order['action'].replace('-', '_')}")(order)
        self.hours, self.cents, self.missing = {}, Counter(), set()
        for event in self.events:
            for facility in event.facilities:
                for hour, baseline in zip(event.hours, self.baseline(event, facility), strict=True):
                    self.hours[facility, str(event.day), hour] = baseline, self.wh(facility, event.day, hour)
        self.rows = [row for month in self.months for row in self._rows(month)]
        for row in self.rows:
            for name in (name for name, each in self.tariff["charges"].items() if each["per"] == row.grain):
                if (dollars := row.value(name)) is None:
                    self.missing.add(name)
                else:
                    self.cents[f"{row.month:%Y-%m}", row.resource[0], row.facility, name] += dollars * 100

    def enrolment(self, facility, day):
        return self.season.row(facility, max(day.replace(day=1), self.season.first))

    def resource(self, facility, day):
        row = self.enrolment(facility, day)
        return row and (row["aggregator"], row["zone"], *(row[name] for name in self.tariff["group_by"]))

    def season_of(self, month):
        return month.year - (month.month < self.tariff["months"][0])

    def nominated(self, facility, day):
        months = [each for each in self.months if each <= day and self.season_of(each) == self.season_of(day)]
        owner = self.enrolment(facility, day)["aggregator"]
        given = [
            self.nominations[key] for each in months if (key := (facility, owner, f"{each:%Y-%m}")) in self.nominations
        ]
        return Fraction(given[-1]) if given else Fraction(0)

    def _nominate(self, order):
        self.nominations[order["facility"], order["by"], order["month"]] = order["kw"]

    def _call(self, order):
        day, called = order["day"], {}
        for facility in order.get("facilities", self.season.facilities):
            row = self.enrolment(facility, day)
            if row and day <= row["until"] and self.nominated(facility, day) and row["zone"] in order["zones"]:
                called.setdefault(self.resource(facility, day), []).append(facility)
        self.events += [Event(resource, order["kind"], day, order["hours"], own) for resource, own in called.items()]

    def _chosen(self, order):
        starting = [each for each in self.events if (each.day, each.hours[0]) == (order["day"], order["first_hour"])]
        return [each for each in starting if each.resource[1] in order.get("zones", [each.resource[1]])]

    def _cancel(self, order):
        self.events = [each for each in self.events if each not in self._chosen(order)]

    def _change_end(self, order):
        hours = list(hour_starts(order["day"], ZONE))
        for each in self._chosen(order):
            each.hours = hours[hours.index(order["first_hour"]) : hours.index(order["last_hour"]) + 1]

    def _opt_out(self, order):
        for each in self._chosen(order):
            each.opted_out.add(order["facility"])

    def _exclude_day(self, order):
        self.excluded.add((order.get("facility"), order["day"]))

    def wh(self, facility, day, hour):
        found = self.season.wh.get((facility, day, hour))
        return found and (max(found, 0) if self.tariff["exports"] == "ignore" else found)

    def event_days(self, facility):
        return {each.day for each in self.events if facility in each.facilities}

    def baseline(self, event, facility):
        name = self.enrolment(facility, event.day)["style"]
        table = self.tariff["baselines"][name]
        if table.get("none"):
            return [None] * len(event.hours)
        usual_hours = [2 if hour == 25 else hour for hour in event.hours]
        adjustment = table.get("adjustment", {})
        near = [usual_hours[0] - each for each in adjustment.get("before", [])]
        near += [usual_hours[-1] + each for each in adjustment.get("after", [])]
        busy = {
            hour
            for each in self.events
            if (each.resource, each.day) == (event.resource, event.day)
            for hour in each.hours
        }
        near = [hour for hour in near if hour != 25 and hour in hour_starts(event.day, ZONE) and hour not in busy]

        def load(one, day):
            found = [self.wh(one, day, hour) for hour in [*(event.hours if day == event.day else usual_hours), *near]]
            return None if None in found else found

        width, excluded = len(event.hours), {day for one, day in self.excluded if one is None}
        if table.get("pooled"):
            pool = [one for one in event.facilities if self.enrolment(one, event.day)["style"] == name]

            def steps_load(day):
                whole = [found for one in pool if (found := load(one, day))]
                return (
                    [rounded(mean(each)) for each in zip(*whole, strict=True)] if 2 * len(whole) >= len(pool) else None
                )

            event_days = {each.day for each in self.events if each.resource == event.resource}
            today = (steps_load(event.day) or [None] * 99)[width:]
        else:
            steps_load, event_days = (lambda day: load(facility, day)), self.event_days(facility)
            excluded |= {day for one, day in self.excluded if one == facility}
            today = [self.wh(facility, event.day, hour) for hour in near]
        weights = _kept_days(table, event.day, steps_load, width, event_days, excluded)
        own = {day: weight for day, weight in weights.items() if load(facility, day)}
        if not own:
            return [None] * width
        ratio, shift, raw = 1, 0, _weighted(own, lambda day: load(facility, day))
        if near and None not in today and (usual := mean(_weighted(weights, steps_load)[width:])) > 0:
            held = max(mean(today), usual * Fraction(adjustment["lowest"])) if "lowest" in adjustment else mean(today)
            held = min(held, usual * Fraction(adjustment["highest"])) if "highest" in adjustment else held
            ratio, shift = (held / usual, 0) if adjustment["kind"] == "ratio" else (1, held - usual)
        return [rounded(each * ratio + shift) for each in raw[:width]]

    def _rows(self, month):
        members = [one for one in self.season.facilities if self.enrolment(one, month)]
        for resource in {self.resource(one, month) for one in members}:
            events = [each for each in self.events if each.resource == resource and each.day.replace(day=1) == month]
            for facility in [None, *(one for one in members if self.resource(one, month) == resource)]:
                yield Row(self, month, resource, facility)
                for event in (each for each in events if facility in (None, *each.facilities)):
                    yield Row(self, month, resource, facility, event)
                    yield from (Row(self, month, resource, facility, event, hour) for hour in event.hours)


def _weighted(weights, load):
    columns = zip(*([weight * wh for wh in load(day)] for day, weight in weights.items()), strict=True)
    return [sum(each) / sum(weights.values()) for each in columns]


def _kept_days(table, event_day, load, width, event_days, excluded):
    """Each with its weight."""
    rule = table["business"] if is_business_day(event_day) else table.get("other", table["business"])

    def kind(day):
        return is_business_day(day), table.get("split_weekend") and day.weekday() == 5 and day not in HOLIDAYS

    def energy(day):
        return sum(load(day)[:width])

    back = (
        event_day - count * DAY for count in range(rule.get("skip_days", 0) + 1, table.get("look_back_days", 45) + 1)
    )
    like = [day for day in back if kind(day) == kind(event_day) and len(hour_starts(day, ZONE)) == 24]
    candidates = [day for day in like if day not in excluded and load(day)]
    left = [day for day in candidates if rule.get("event_days") == "use" or day not in event_days]
    while "low_usage" in rule and left and (usual := mean([energy(day) for day in left[: rule["days"]]])) > 0:
        if not (low := [day for day in left[: rule["days"]] if energy(day) < usual * Fraction(rule["low_usage"])]):
            break
        left = [day for day in left if day not in low]
    days, keep = left[: rule["days"]], rule.get("keep", rule["days"])
    if rule.get("event_days") == "fill":
        spare = sorted(event_days.intersection(candidates), key=lambda day: (energy(day), day), reverse=True)
        days += spare[: max(rule.get("minimum", keep) - len(days), 0)]
    if len(days) < rule.get("minimum", keep):
        return {}
    days.sort(key=lambda day: (energy(day), day), reverse=True)
    dropped = min(rule.get("drop_highest", 0), max(len(days) - keep, 0))
    kept = sorted(days[dropped : dropped + keep], reverse=True)
    return dict(zip(kept, map(Fraction, rule.get("weights", [1] * keep)), strict=False))


@dataclass(eq=False)
class Row:
    books: Books
    month: date
    resource: tuple
    facility: str | None = None
    event: Event | None = None
    hour: int | None = None
    known: dict = field(default_factory=dict)

    @property
    def grain(self):
        return f"{'facility' if self.facility else 'resource'} {SPANS[bool(self.event) + bool(self.hour)]}"

    def holds(self, other):
        own = [(self.facility, other.facility), (self.event, other.event), (self.hour, other.hour)]
        return (self.month, self.resource) == (other.month, other.resource) and all(a in (None, b) for a, b in own)

    def rows(self, word):
        grain = " ".join(new or own for new, own in zip(WORDS[word], self.grain.split(), strict=True))
        return [row for row in self.books.rows if row.grain == grain and self.holds(row)]

    def owner_of(self, name):
        return next(row for row in self.books.rows if row.grain == self.books.formulas[name]["per"] and row.holds(self))

    def months(self):
        """The monthly rows of the same facility, or else of the same resource."""
        monthly = [row for row in self.books.rows if not row.event and row.facility == self.facility]
        return [row for row in monthly if self.facility or row.resource == self.resource]

    def recall(self, function, name):
        season = self.books.season_of(self.month) - (function == "last_season")
        rows = self.owner_of(name).months()
        return [row.value(name) for row in rows if row.month < self.month and self.books.season_of(row.month) == season]

    def value(self, name):
        if name not in self.known:
            self.known[name] = self._figure(name) if name in self.books.formulas else self._given(name)
        return self.known[name]

    def _figure(self, name):
        if self.books.formulas[name]["per"] != self.grain:
            return self.owner_of(name).value(name)
        found = attempt(work_out, self.books.formulas[name]["is"], self)
        return found and rounded(found, 2 if name in self.books.tariff["charges"] else 9)

    def _given(self, name):
        books, tariff = self.books, self.books.tariff
        if name in tariff["parameters"]:
            value, by = tariff["parameters"][name]["value"], tariff["parameters"][name].get("by")
            return Fraction(value.get(str(self.value(by)), value.get("other")) if by else value)
        if name in tariff["group_by"]:
            return self.resource[2 + tariff["group_by"].index(name)]
        if name in tariff["fields"]:
            cell = books.enrolment(self.facility, self.month)[name]
            return cell if "choices" in tariff["fields"][name] else Fraction(cell or tariff["fields"][name]["default"])
        if name in ("baseline", "load", "reduction"):
            baseline, load = books.hours[self.facility, str(self.event.day), self.hour]
            wh = {"baseline": baseline, "load": load, "reduction": 0 if None in (baseline, load) else baseline - load}[
                name
            ]
            return wh and Fraction(wh) / 1000
        found = {
            "month": lambda: self.month.month,
            "zone": lambda: self.resource[1],
            "last_month": self._is_last,
            "months_enrolled": lambda: sum(row.month <= self.month for row in self.months()),
            "nominated": lambda: books.nominated(self.facility, self.month),
            "usual_load": self._usual_load,
            "opted_out": lambda: self.facility in self.event.opted_out,
            "kind": lambda: self.event.kind,
            "length": lambda: len(self.event.hours),
            "business_day": lambda: is_business_day(self.event.day),
            "hour": lambda: self.hour,
            "position": lambda: self.event.hours.index(self.hour) + 1,
            "day_ahead_price": lambda: self._price("day-ahead"),
            "real_time_price": lambda: self._price("real-time"),
        }[name]()
        return Fraction(found) if isinstance(found, int) else found

    def _price(self, market):
        key = self.resource[1], market, self.event.day, self.hour
        return self.books.season.price(*key) if key in self.books.season.prices else None

    def _is_last(self):
        months, season_of = (
            [row.month for row in self.months()] if self.facility else self.books.months,
            self.books.season_of,
        )
        return not any(each > self.month and season_of(each) == season_of(self.month) for each in months)

    def _usual_load(self):
        books = self.books
        days = [day for day in days_from(self.month, month_end(self.month)) if day in books.season.days]
        days = [day for day in days if is_business_day(day) and day not in books.event_days(self.facility)]
        loads = [[books.wh(self.facility, day, hour) for hour in books.tariff["usual_hours"]] for day in days]
        whole = [wh for day in loads if None not in day for wh in day]
        return rounded(mean(whole)) / 1000 if whole else None
