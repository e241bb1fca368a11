from datetime import date
from zoneinfo import ZoneInfo

from hypothesis import given
from hypothesis import strategies as st

from drp.common.hours import HOUR, describe_hours, hour_ending, hour_starts
from registration import holidays
from tests.fixtures.programs import PACIFIC


def test_the_repeated_hour_is_he25_and_the_skipped_one_is_he3():
    assert list(hour_starts(date(2026, 11, 1), PACIFIC))[:5] == [1, 2, 25, 3, 4]
    assert list(hour_starts(date(2026, 3, 8), PACIFIC))[:4] == [1, 2, 4, 5]


@given(st.dates(date(2000, 1, 1), date(2040, 1, 1)), st.sampled_from([PACIFIC, ZoneInfo("America/New_York")]))
def test_a_days_hours_follow_each_other_and_name_themselves(day, zone):
    starts = hour_starts(day, zone)
    assert [hour_ending(start, zone) for start in starts.values()] == [(day, hour) for hour in starts]
    assert hour_ending(max(starts.values()) + HOUR, zone) == (date.fromordinal(day.toordinal() + 1), 1)


def test_hours_are_described_as_runs():
    assert describe_hours([17, 13, 15, 16]) == "HE13, HE15 to HE17"


def test_a_california_holiday_moves_from_a_sunday_but_not_from_a_saturday():
    assert list(holidays.california(date(2027, 6, 1), date(2027, 9, 30))) == [date(2027, 7, 5), date(2027, 9, 6)]
    assert list(holidays.california(date(2026, 6, 1), date(2026, 9, 30))) == [date(2026, 7, 4), date(2026, 9, 7)]
