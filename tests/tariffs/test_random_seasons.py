"""Replays under a tariff that uses everything, against a plain working of the rule page."""

from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pytest

from drp.common.hours import DAY, days_from, hour_starts, month_end, next_month
from drp.seasons.folder import Folder
from drp.seasons.replay import replay
from drp.seasons.results import result_of
from settlement.engine import plan
from tests.rulebooks.oracle.seasons import AGGREGATORS, LEVELS_WH, ZONE, ZONES, RandomSeason, local
from tests.tariffs.plain_season import Books

TEXT = (Path(__file__).parent / "everything.toml").read_text()
# The program's dates, and a change to the tariff.
SPANS = {
    "clocks-go-back": (date(2026, 10, 12), date(2026, 12, 10), ("", "")),
    "clocks-go-forward": (date(2027, 2, 8), date(2027, 3, 31), ('exports = "count"', 'exports = "ignore"')),
    "new-season": (date(2026, 11, 16), date(2027, 1, 20), ("10, 11, 12, 1, 2, 3", ", ".join(map(str, range(1, 13))))),
}


def random_season(first, last, seed):
    season = RandomSeason("tariff", first, last, seed)
    season.facilities, pick = [f"F{number}" for number in range(1, 11)], season.pick
    for facility in season.facilities[3:]:
        for day in days_from(first - pick([4, 25]) * DAY, last):
            gaps, levels = pick([0] * 4 + [0.1]), pick([LEVELS_WH] * 5 + [[-300_001, 0, 100_000]])
            season.wh |= {
                (facility, day, hour): pick(levels) for hour in hour_starts(day, ZONE) if season.random.random() >= gaps
            }
    _enrol(season)
    for month in sorted({day.replace(day=1) for day in season.days}):
        for row in season.rows:
            if month <= first or pick([True, False, False]):
                fields = {
                    "facility": row["facility"],
                    "month": f"{month:%Y-%m}",
                    "kw": pick(["0", "12.345", "100", "250"]),
                }
                season.order(local(month - 6 * DAY, 9), row["aggregator"], "nominate", **fields)
    for day in season.busy_days(8):
        season.publish(day)
        for _ in range(pick([1, 2])):
            _call(season, day)
    season.prices.pop(pick(list(season.prices)))
    for facility in ({}, {"facility": "F4"}, {"facility": "F1"}):
        season.order(local(last, 23), "Operator", "exclude-day", day=pick(season.days) - 3 * DAY, **facility)
    return season


def _enrol(season):
    """F1 changes hands at a month's end, F2 joins late, and F3 leaves early. The last five are one pool."""
    first, last, pick = season.first, season.last, season.pick
    periods = [("F1", first, month_end(first)), ("F1", next_month(first), last), ("F2", first + DAY, last)]
    periods += [("F3", first, next_month(first) + 9 * DAY), *((name, first, last) for name in season.facilities[3:])]
    for number, (facility, start, end) in enumerate(periods):
        row = {"facility": facility, "customer": facility, "meters": facility, "from": start, "until": end}
        own = [
            AGGREGATORS[number % 2],
            pick(ZONES),
            pick(["Gold", "plain old"]),
            ["own", "shifted", "battery"][number % 3],
        ]
        cells = own if number < 6 else [AGGREGATORS[0], ZONES[0], "Gold", "pooled"]
        season.rows.append(
            row | dict(zip(("aggregator", "zone", "tier", "style"), cells, strict=True)) | {"Weight": pick(["", "0.7"])}
        )


def _call(season, day):
    pick, hours, at = (
        season.pick,
        season.run_of_hours(day),
        local(day - DAY, 18) + timedelta(seconds=len(season.orders)),
    )
    only = pick([{}, {}, {"facilities": season.random.sample(season.facilities, 6)}])
    season.order(
        at, "ISO", "call", kind=pick(["long", "short"]), day=day, hours=hours, zones=pick([ZONES, ZONES[:1]]), **only
    )
    event, row = {"day": day, "first_hour": hours[0]}, pick(season.rows)
    season.order(at, row["aggregator"], "opt-out", facility=row["facility"], **event)
    if change := pick([None, None, "cancel", "change-end"]):
        end = {"last_hour": min(hours[0] + 2, 24)} if change == "change-end" else {}
        season.order(at, "ISO", change, zones=[pick(ZONES)], **event, **end)


@pytest.mark.sweep
@pytest.mark.parametrize(("span", "part_size"), [("clocks-go-back", 3), ("clocks-go-forward", 1000), ("new-season", 4)])
def test_a_season_of_awkward_days_settles_as_the_rules_say(db, tmp_path, span, part_size, monkeypatch):
    monkeypatch.setattr(plan, "PART_FACILITIES", part_size)
    first, last, change = SPANS[span]
    season, text = random_season(first, last, span), TEXT.replace(*change)
    season.write(tmp_path)
    (tmp_path / "tariff.toml").write_text(text)
    result = result_of(replay(Folder(tmp_path, lambda warning: None), {}, lambda items, description: items))
    refused = {each["line"] for each in result["refused"]}
    books = Books(season, text, [order for line, order in enumerate(season.orders, 1) if line not in refused])

    assert sum(bool(baseline) for baseline, _ in books.hours.values()) > 50
    assert books.hours == {
        (each["facility"], each["day"], each["hour"]): (each["baseline_wh"], each["metered_wh"])
        for each in result["event_hours"]
    }
    assert {key: cents for key, cents in books.cents.items() if cents} == {
        (each["month"], each["participant"], each["facility"], each["charge"]): cents
        for each in result["charges"]
        if (cents := Decimal(each["amount"]) * 100)
    }
    assert books.missing == {name for name in books.tariff["charges"] if f"({name})" in " ".join(result["missing"])}
