"""The baseline of an emergency: the load in the hour before it began."""

import numpy as np

from drp.common.exact import Exact
from drp.common.hours import DAY
from drp.common.loads import HOURS_A_DAY
from drp.common.validation import Fields
from settlement.baselines.method import Baselines, History, Method

LAST_HOUR = 24


def work_out(history: History, settings: Fields) -> Baselines:
    loads, hours = history.loads, np.array(history.hours)
    first = history.event_hours[:, hours - 1].argmax(axis=1)
    hour = np.where(first == 0, LAST_HOUR, hours[first - 1])
    before = np.arange(len(first)), loads.index(history.day) - (first == 0), hour - 1
    known = history.event_hours & loads.present[before][:, None]
    wh = np.repeat(loads.wh[before][:, None], HOURS_A_DAY, axis=1) * known
    notes = {row: [f"The hour before the event was HE{each}."] for row, each in enumerate(hour.tolist())}
    verdicts = np.zeros(history.event_days.shape, dtype=np.int8)
    return Baselines(wh, known, Exact(wh), Exact(np.ones(len(wh), dtype=np.int64)), verdicts, notes)


METHOD = Method(
    "hour-before",
    "The hour before the event",
    Fields,
    lambda day, settings, _: day - DAY,
    work_out,
    rulebook="pjm-emergency",
    steps="Every hour of the event is measured against the load in the hour before the first of them.",
)
