"""Pricing a month: which rows each charge applies to."""

import numpy as np

from drp.common.exact import Exact
from drp.common.hours import month_end
from markets.day_ahead import awaited_prices
from markets.models import Price
from settlement.charges import Subject
from settlement.esp_loads import LoadBook
from settlement.measuring import PriceBook, differences, known, measure, results
from settlement.rulebook import MonthRun, Outcome
from settlement.rulebooks.pdr import charges
from settlement.sums import totals


def work_out(run: MonthRun) -> Outcome:
    missing = awaited_prices(run.program, run.month, month_end(run.month))
    day_ahead, real_time = (
        PriceBook(run, market, missing) for market in (Price.Market.DAY_AHEAD, Price.Market.REAL_TIME)
    )
    measured, loads = measure(run), LoadBook(run, missing)
    hours = measured.hours

    day_ahead_price, has_day_ahead = known([day_ahead.at(hour) for hour in hours])
    real_time_price, has_real_time = known([real_time.at(hour) for hour in hours])
    performance = differences(hours).at_least(0)
    cleared = charges.ClearedHours(Exact.of(hour.mw for hour in hours), performance, day_ahead_price, real_time_price)
    subjects = [hour.subject for hour in hours]
    lines = [
        *charges.day_ahead_payment.lines(subjects, cleared, has_day_ahead),
        *charges.deviation.lines(subjects, cleared, has_real_time),
    ]

    keys = [(hour.enrolment.esp_id or 0, hour.enrolment.details["esp_zone"], hour.start_at) for hour in hours]
    places = dict(zip(keys, hours, strict=True))
    row_of = {key: row for row, key in enumerate(places)}
    rows = [(hour, esp, zone) for (esp, zone, _), hour in places.items()]
    schedule, has_schedule = known([loads.at(hour, "day-ahead", esp, zone) for hour, esp, zone in rows])
    metered, has_metered = known([loads.at(hour, "real-time", esp, zone) for hour, esp, zone in rows])
    day_ahead_price, has_day_ahead = known([day_ahead.at(hour, zone) for hour, _, zone in rows])
    real_time_price, has_real_time = known([real_time.at(hour, zone) for hour, _, zone in rows])
    performed = totals(performance, np.array([row_of[key] for key in keys], int), len(rows))
    served = charges.EspHours(schedule, performed, metered, day_ahead_price, real_time_price)
    subjects = [Subject(esp, day=hour.day, hour=hour.hour) for hour, esp, _ in rows]
    lines += charges.esp_day_ahead.lines(subjects, served, has_schedule & has_day_ahead)
    lines += charges.esp_deviation.lines(subjects, served, has_schedule & has_metered & has_real_time)

    judged = results(hours, performance, cleared=cleared.cleared, performance=performance)
    return Outcome(lines, judged, measured.baselines, sorted(missing))
