"""How well each baseline method predicts a facility's load on days with no event."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from django.db.models import QuerySet

from drp.common.hours import DAY, days_from
from metering.readings.visibility import VisibleDays
from registration.actors import Actor
from registration.models import Enrolment, Program
from settlement.baselines.method import History, Method
from settlement.baselines.registry import all_methods
from settlement.measurement.facility_days import event_days_of
from settlement.measurement.meter_history import MeterHistory
from settlement.rulebook import settlement_rules

DAYS_TRIED = 30
# Each day is tried as if it had an event in these hours.
HOURS_TRIED = (15, 16, 17, 18)
MOST_ERROR = 0.2


class Accuracy(NamedTuple):
    """Shares of the mean metered load. A positive `bias` is a baseline that runs high."""

    bias: float
    error: float
    hours: int

    @property
    def is_flagged(self) -> bool:
        return self.error > MOST_ERROR

    @property
    def error_text(self) -> str:
        return f"{self.error:.1%}{' poor' * self.is_flagged}"

    @property
    def bias_text(self) -> str:
        return f"{self.bias:z.1%}"


def last_day_tried(program: Program) -> date:
    return min(program.today() - DAY, program.last_date)


def method_names(program: Program) -> list[str]:
    """The program's own comes first."""
    return list(methods_tried(program, last_day_tried(program)))


def methods_tried(program: Program, day: date, enrolments: Sequence[Enrolment] = ()) -> dict[str, Method]:
    rules = settlement_rules(program)
    own = rules.own_method(program, day, enrolments) if rules.own_method else rules.method
    return ({own.name: own} if own else {}) | all_methods()


def enrolments_to_score(actor: Actor) -> QuerySet[Enrolment]:
    program = actor.program
    in_force = Enrolment.in_force(program, max(last_day_tried(program), program.first_date))
    return Enrolment.visible_to(actor).filter(pk__in=in_force).select_related("facility").order_by("facility__name")


def accuracy_of(actor: Actor, enrolments: Sequence[Enrolment], last: date) -> dict[int, dict[str, Accuracy]]:
    """By enrolment and method, over the business days among the 30 up to `last`. Without data there is no entry."""
    program, found = actor.program, {each.pk: dict[str, Accuracy]() for each in enrolments}
    is_business_day, holidays = program.calendar.is_business_day, program.calendar.holidays
    days = list(filter(is_business_day, days_from(last - (DAYS_TRIED - 1) * DAY, last)))
    if not (enrolments and days):
        return found
    methods = methods_tried(program, last, enrolments)
    settings = {name: method.settings_from(program.rules(last)) for name, method in methods.items()}
    first = min(method.first_date(days[0], settings[name], is_business_day) for name, method in methods.items())
    meters = MeterHistory.of(program, enrolments)
    loads = meters.loads(first, last)
    event_days = event_days_of(program, enrolments, loads)
    tried = np.zeros((len(enrolments), loads.wh.shape[2]), dtype=bool)
    tried[:, [hour - 1 for hour in HOURS_TRIED]] = True
    at = [loads.index(day) for day in days]
    metered = loads.wh[:, at]
    counts = loads.present[:, at] & tried[:, None] & (days_seen(actor, meters, days) & ~event_days[:, at])[:, :, None]

    def score(method: Method) -> None:
        histories = (History(day, loads, event_days, tried, is_business_day, holidays) for day in days)
        results = [method.work_out(history, settings[method.name]) for history in histories]
        counted = counts & np.stack([each.known for each in results], axis=1)
        errors = (np.stack([each.wh for each in results], axis=1) - metered).astype(float) * counted
        hours, load = counted.sum(axis=(1, 2)), (metered * counted).sum(axis=(1, 2))
        for row in np.flatnonzero(load > 0).tolist():
            mean = load[row] / hours[row]
            bias, error = errors[row].sum() / hours[row], np.sqrt((errors[row] ** 2).sum() / hours[row])
            found[enrolments[row].pk][method.name] = Accuracy(float(bias / mean), float(error / mean), int(hours[row]))

    for method in methods.values():
        score(method)
    return found


def days_seen(actor: Actor, meters: MeterHistory, days: Sequence[date]) -> np.ndarray:
    """[facility, day]: whether the actor may see that day's load."""
    rows = range(len(meters.own))
    sight = VisibleDays.of(actor, [meter for row in rows for meter in meters.meters(row)])
    return np.array([[sight.sees(meters.meters_on(row, day), day) for day in days] for row in rows])
