"""The baselines as their rule pages word them: one facility and one day at a time, in fractions.

Each is given the facility's watt-hours by day and hour, and gives the event's by hour, or nothing.
"""

from fractions import Fraction
from math import floor

from drp.common.hours import DAY, HOUR, hour_ending, hour_starts
from tests.rulebooks.oracle.seasons import HOLIDAYS, ZONE, is_business_day

PROGRAM_HOURS = range(12, 20)


def rounded(value):
    return floor(abs(value) + Fraction(1, 2)) * (1 if value > 0 else -1)


def _back(day, nearest, furthest):
    return [day - count * DAY for count in range(nearest, furthest + 1)]


def _complete(wh, days, hours):
    return [day for day in days if all((day, hour) in wh for hour in hours)]


def _energy(wh, day, hours):
    return sum(wh[day, hour] for hour in hours)


def _top(wh, days, hours, count):
    return sorted(days, key=lambda day: (_energy(wh, day, hours), day), reverse=True)[:count]


def _means(wh, days, hours):
    return {hour: Fraction(sum(wh[day, hour] for day in days), len(days)) for hour in hours}


def _scaled(raw, hours, factor=1, cap="none"):
    if cap != "none":
        factor = min(max(factor, 1 - Fraction(cap)), 1 + Fraction(cap))
    return {hour: rounded(raw[hour] * factor) for hour in hours}


def california(wh, day, hours, event_days, cap):
    business = list(filter(is_business_day, _back(day, 1, 45)))
    usable = _complete(wh, [each for each in business if each not in event_days], PROGRAM_HOURS)
    days = usable[: max(3, len(set(usable) & set(business[:10])))]
    if len(days) < 3:
        return {}
    raw = {h: Fraction(sum(sorted(wh[each, h] for each in days)[1:-1]), len(days) - 2) for h in PROGRAM_HOURS}
    usual = raw[13] + raw[14] + raw[15]
    return _scaled(raw, hours, _energy(wh, days[0], (13, 14, 15)) / usual if usual else 1, cap)


def relief(wh, day, hours, skipped_days):
    business = [each for each in _back(day, 1, 60) if is_business_day(each) and each not in skipped_days]
    days = _top(wh, _complete(wh, business, PROGRAM_HOURS)[:11], PROGRAM_HOURS, 10)
    return _scaled(_means(wh, days, hours), hours) if days else {}


def hour_before(wh, day, hours):
    before = hour_ending(min(hour_starts(day, ZONE)[hour] for hour in hours) - HOUR, ZONE)
    return dict.fromkeys(hours, wh[before]) if before in wh else {}


def pjm(wh, day, hours, event_days):
    def kind(each):
        return "business" if is_business_day(each) else each.weekday() == 5 and each not in HOLIDAYS

    nearest, wanted, keep = (2, 10, 5) if is_business_day(day) else (1, 3, 2)
    alike = [each for each in _back(day, nearest, 60) if kind(each) == kind(day) and each not in event_days]
    usable = _complete(wh, alike, hours)
    while usable and is_business_day(day):
        energy = {each: _energy(wh, each, hours) for each in usable[:wanted]}
        if not (low := [each for each in energy if 4 * energy[each] * len(energy) < sum(energy.values())]):
            break
        usable = [each for each in usable if each not in low]
    days = _top(wh, usable[:wanted], hours, keep)
    return _scaled(_means(wh, days, hours), hours) if len(days) == keep else {}


def ten_in_ten(wh, day, hours, event_days, cap):
    first = min(hours)
    morning = [first - 4, first - 3, first - 2] if first > 4 else []
    wanted, fewest = (10, 5) if is_business_day(day) else (4, 4)
    alike = [each for each in _back(day, 1, 45) if is_business_day(each) == is_business_day(day)]
    usable = _complete(wh, alike, [*hours, *morning])
    days = [each for each in usable if each not in event_days][:wanted]
    days += _top(wh, [each for each in usable if each in event_days], hours, max(fewest - len(days), 0))
    if len(days) < fewest:
        return {}
    raw = _means(wh, days, [*hours, *morning])
    usual = sum(raw[hour] for hour in morning)
    return _scaled(raw, hours, _energy(wh, day, morning) / usual if usual and _complete(wh, [day], morning) else 1, cap)
