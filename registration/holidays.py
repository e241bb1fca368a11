"""The calendars from which a program's holidays are first filled."""

from datetime import date
from typing import Any

from drp.common.hours import DAY


def california(first: date, last: date) -> dict[date, str]:
    """The days on which state offices close. A Sunday moves to Monday; a Saturday does not move."""
    from pandas.tseries import holiday as rules

    days = _dates(
        first,
        last,
        [
            _fixed("New Year's Day", 1, 1),
            rules.USMartinLutherKingJr,
            rules.USPresidentsDay,
            _fixed("State holiday of 31 March", 3, 31),
            rules.USMemorialDay,
            _fixed("Independence Day", 7, 4),
            rules.USLaborDay,
            _fixed("Veterans Day", 11, 11),
            rules.USThanksgivingDay,
            _fixed("Christmas Day", 12, 25),
        ],
    )
    return days | {day + DAY: "Day after Thanksgiving" for day in _dates(first, last, [rules.USThanksgivingDay])}


def federal(first: date, last: date) -> dict[date, str]:
    """The days on which federal offices close. A Saturday moves to Friday and a Sunday to Monday."""
    from pandas.tseries.holiday import USFederalHolidayCalendar

    return _dates(first, last, list(USFederalHolidayCalendar.rules))


def nerc(first: date, last: date) -> dict[date, str]:
    """The six off-peak days of North America's grids. A Sunday moves to Monday; a Saturday does not move."""
    from pandas.tseries import holiday as rules

    return _dates(
        first,
        last,
        [
            _fixed("New Year's Day", 1, 1),
            rules.USMemorialDay,
            _fixed("Independence Day", 7, 4),
            rules.USLaborDay,
            rules.USThanksgivingDay,
            _fixed("Christmas Day", 12, 25),
        ],
    )


def _fixed(name: str, month: int, day: int) -> Any:
    from pandas.tseries.holiday import Holiday, sunday_to_monday

    return Holiday(name, month=month, day=day, observance=sunday_to_monday)


def _dates(first: date, last: date, rules: list[Any]) -> dict[date, str]:
    return {stamp.date(): rule.name for rule in rules for stamp in rule.dates(first, last)}
