"""How a customer's facilities did in past events: energy, and never money or what was nominated."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.contrib.postgres.aggregates import ArrayAgg
from django.db.models import Max, QuerySet
from django.utils.safestring import SafeString

from drp.common.charts import chart
from drp.common.hours import HOUR
from drp.common.notation import RETAIL
from markets.models import Event, EventHour
from registration.actors import Actor
from registration.models import Customer, Enrolment, Program
from registration.parties.customers import periods_of
from settlement.analysis.baseline_findings import open_findings
from settlement.analysis.event_charts import event_chart
from settlement.ledger import INITIAL, current_rows, current_settlement, rows_of
from settlement.models import Baseline, Performance

_ON_A_PHONE = {"width": 290, "height": 190}


@dataclass(frozen=True)
class Result:
    """One facility's called hours of a day. It has no `judged` hours until that day is settled."""

    enrolment: Enrolment
    day: date
    hours: list[int]
    judged: list[Performance]
    has_open_finding: bool

    def _total(self, name: str) -> int | None:
        """None unless each hour has the figure, since a part would read as the whole."""
        figures = [getattr(each, name) for each in self.judged]
        return sum(figures) if figures and None not in figures else None

    @property
    def baseline_wh(self) -> int | None:
        return self._total("baseline_wh")

    @property
    def metered_wh(self) -> int | None:
        return self._total("metered_wh")

    @property
    def delivered_wh(self) -> int | None:
        return self._total("delivered_wh")

    @property
    def status(self) -> str:
        if not self.judged or any(each.is_unmeasured for each in self.judged):
            return "waiting"
        return "estimated" if any(each.estimated for each in self.judged) else "measured"


def past_calls(program: Program, customer: Customer) -> QuerySet[Any, Any]:
    """Rows for `results_of`, the latest first."""
    periods = list(periods_of(customer).values_list("pk", "facility"))
    # With the days named, Postgres reads only these facilities' rows of the index.
    days = set(Event.of(program).filter(day__lte=program.today()).values_list("day", flat=True).distinct())
    among = {"enrolment__in": [pk for pk, _ in periods], "facility__in": {pk for _, pk in periods}, "day__in": days}
    rows = EventHour.of(program).filter(**among).values("day", "enrolment")
    over = rows.annotate(hours=ArrayAgg("hour", order_by="start_at"), last_at=Max("start_at"))
    return over.filter(last_at__lte=program.now() - HOUR).order_by("-day", "enrolment")


def results_of(program: Program, calls: Iterable[dict[str, Any]]) -> list[Result]:
    calls = list(calls)
    periods = (
        Enrolment.of(program).select_related("facility", "aggregator").in_bulk({each["enrolment"] for each in calls})
    )
    among = {
        "day__in": {each["day"] for each in calls},
        "facility__in": {each.facility_id for each in periods.values()},
    }
    judged = defaultdict(list)
    for hour in Performance.of(program).filter(current_rows(program), is_event=True, **among).order_by("hour"):
        judged[hour.enrolment_id, hour.day].append(hour)
    doubted = _with_open_findings(program, periods, among)
    keyed = (((each["enrolment"], each["day"]), each["hours"]) for each in calls)
    return [Result(periods[key[0]], key[1], hours, judged[key], key in doubted) for key, hours in keyed]


def _with_open_findings(
    program: Program, periods: dict[int, Enrolment], among: dict[str, Any]
) -> set[tuple[int, date]]:
    """Of one customer's periods. It is told only that its aggregator sees one, which may be on a former owner's day."""
    baselines = list(Baseline.of(program).filter(current_rows(program), enrolment__in=periods, **among))
    if not baselines:
        return set()
    found = open_findings(Actor(program, periods[baselines[0].enrolment_id].aggregator, "web"), baselines)
    return {(each.enrolment_id, each.day) for each, findings in zip(baselines, found, strict=True) if findings}


def chart_of(program: Program, customer: Customer, result: Result) -> SafeString:
    """As the customer sees it, whoever is looking: in kW and clock times."""
    settlement, enrolment = current_settlement(program, result.day), result.enrolment
    among = {"day": result.day, "facility": enrolment.facility_id}
    baselines: Sequence[Baseline] = list(
        Baseline.of(program).filter(rows_of(settlement) if result.judged else INITIAL, **among).order_by("pk")
    )
    baseline_wh = {hour: wh for each in baselines for hour, wh in each.wh.items()}
    viewer = Actor(program, customer, "web")
    spec = event_chart(viewer, enrolment, result.day, result.hours, settlement, result.judged, baseline_wh, RETAIL)
    return chart(spec | _ON_A_PHONE, "Metered load against the baseline, hour by hour, with the event shaded.")
