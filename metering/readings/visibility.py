"""The days of each meter that a party may see or load."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from drp.common.hours import DAY
from registration.actors import Actor
from registration.models import EnrolledMeter, EnrolmentRequest, Meter, Pair
from registration.roles import Role

# The furthest that any baseline may be set to look back.
HISTORY = timedelta(days=366)

Period = tuple[date, date]


@dataclass(frozen=True)
class VisibleDays:
    """The days that a viewer may see of some meters."""

    periods: dict[int, list[Period]] | None  # None for a role that sees all.

    @classmethod
    def of(cls, actor: Actor, meter_ids: Collection[int]) -> "VisibleDays":
        return cls(None if actor.sees_all or actor.role == Role.ISO else visible_periods(actor, meter_ids))

    def sees(self, meter_ids: Collection[int], day: date) -> bool:
        periods = self.periods
        return periods is None or all(
            any(first <= day <= last for first, last in periods.get(meter, ())) for meter in meter_ids
        )


def visible_periods(actor: Actor, meter_ids: Collection[int] | None = None) -> dict[int, list[Period]]:
    """By meter: the days of the actor's enrolments, and the history before each back to when another party held it."""
    own = EnrolledMeter.visible_to(actor)
    if meter_ids is not None:
        own = own.filter(meter__in=meter_ids)
    others = defaultdict(list)
    held = EnrolledMeter.unscoped.filter(meter__in=own.values("meter")).exclude(pk__in=own.values("pk"))
    # A paired program's enrolments run beside these, and where they start or end is not the actor's to know.
    held = held.exclude(program__in=Pair.ever(actor.program).values("other"))
    for meter_id, last_date in held.exclude(last_date=None).values_list("meter", "last_date"):
        others[meter_id].append(last_date)
    periods = defaultdict(list)
    for meter_id, first_date, last_date in own.values_list("meter", "first_date", "last_date"):
        free_from = [held_until + DAY for held_until in others[meter_id] if held_until < first_date]
        periods[meter_id].append((max([first_date - HISTORY, *free_from]), last_date or date.max))
    return dict(periods)


def covers(periods: dict[int, list[Period]], meter_id: np.ndarray, ordinal: np.ndarray) -> np.ndarray:
    """For pairs of a meter and a day's ordinal, whether one of the meter's periods holds the day."""
    spans = sorted(
        (meter << 24 | first.toordinal(), meter << 24 | last.toordinal())
        for meter, own in periods.items()
        for first, last in own
    )
    firsts, lasts = np.array([(-1, -1), *spans], np.int64).T
    keys = meter_id.astype(np.int64) << 24 | ordinal
    return np.maximum.accumulate(lasts)[np.searchsorted(firsts, keys, "right") - 1] >= keys


def loadable_periods(actor: Actor) -> dict[int, list[Period]]:
    """What an aggregator sees, and the history of a new meter once a reviewer has confirmed whose it is."""
    confirmed = (EnrolmentRequest.Status.REVIEWED, EnrolmentRequest.Status.TESTED)
    requests = EnrolmentRequest.visible_to(actor).filter(status__in=confirmed).values_list("meters", "first_date")
    first_dates = {code: first_date for codes, first_date in requests for code in codes}
    never_held = Meter.unscoped.filter(sponsor_id=actor.program.sponsor_id, code__in=first_dates, enrolled=None)
    history = {meter.pk: [(first_dates[meter.code] - HISTORY, date.max)] for meter in never_held}
    return history | visible_periods(actor)
