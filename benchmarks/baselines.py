"""An event's baselines from hourly loads in memory, beside a pandas loop over the facilities."""

from datetime import date
from statistics import median

import numpy as np
import pandas as pd

from benchmarks.loads import interval_wh
from benchmarks.programs import EVENTS, HOURS
from benchmarks.timing import Timed, expect, seconds_of
from drp.common.hours import DAY, days_from
from drp.common.loads import HOURS_A_DAY, Loads
from settlement.baselines.method import History
from settlement.baselines.registry import method_named

EVENT, LOOK_BACK_DAYS, RUNS = EVENTS[-1], 45, 5
_BATCH = 1000


def measure(facilities: int) -> Timed:
    method, history = method_named("california"), _history(facilities)
    settings = method.settings()
    seconds = median(seconds_of(lambda: method.work_out(history, settings)) for _ in range(RUNS))
    frames, theirs = _frames(history), list[list[int]]()
    reference = seconds_of(lambda: theirs.extend(_with_pandas(frame, set(EVENTS)) for frame in frames))
    ours = method.work_out(history, settings).wh[:, [hour - 1 for hour in HOURS]]
    expect(ours.tolist() == theirs, "the same baselines from both, to the watt-hour")
    return Timed(seconds, reference, f"{ours.size:,} hours, equal to the watt-hour")


def _history(facilities: int) -> History:
    """One hour in a thousand is missing."""
    first, shape = EVENT - LOOK_BACK_DAYS * DAY, (facilities, LOOK_BACK_DAYS + 1, HOURS_A_DAY)
    wh, present = np.zeros(shape, np.int64), np.random.default_rng(1).random(shape) > 0.001
    for at in range(0, facilities, _BATCH):
        meters = range(at, min(at + _BATCH, facilities))
        wh[at : meters.stop, :, :24] = interval_wh(meters, first, shape[1], EVENTS).reshape(-1, shape[1], 24, 4).sum(3)
    present[:, :, 24] = False
    event_days = np.tile([day in EVENTS for day in days_from(first, EVENT)], (facilities, 1))
    event_hours = np.tile(np.isin(np.arange(1, HOURS_A_DAY + 1), HOURS), (facilities, 1))
    loads = Loads(first, wh, present, np.zeros(shape, bool))
    return History(EVENT, loads, event_days, event_hours, lambda day: day.weekday() < 5)


def _frames(history: History) -> list[pd.DataFrame]:
    """A facility's hourly loads, with a row for each day. Making them is not timed."""
    loads = history.loads
    days = pd.date_range(loads.first_date, EVENT)
    return [
        pd.DataFrame(np.where(present, wh, np.nan)[:, :24], days, range(1, 25))
        for wh, present in zip(loads.wh, loads.present, strict=True)
    ]


def _with_pandas(loads: pd.DataFrame, events: set[date]) -> list[int]:
    days = pd.DatetimeIndex(loads.index)
    business = loads.loc[(days < pd.Timestamp(EVENT)) & (days.dayofweek < 5), HOURS]
    usable = business[~business.index.isin(pd.to_datetime(sorted(events)))].dropna().astype("int64")
    used = usable[usable.index >= business.index[-10]]
    if len(used) < 3:
        used = usable.tail(3)
    trimmed = used.sum() - used.max() - used.min()
    latest, usual = used.iloc[-1][[13, 14, 15]].sum(), trimmed[[13, 14, 15]].sum()
    # The count of days cancels between the average and the factor. Halves round up.
    return ((2 * trimmed * latest + usual) // (2 * usual)).tolist()
