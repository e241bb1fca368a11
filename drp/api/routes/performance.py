"""Baselines, and how facilities did against them."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest
from pydantic import BeforeValidator, Field

from drp.api.operations import operation
from drp.api.paging import Filter, Paging, by_day, by_id, paged
from drp.api.resources import Resource, with_more
from drp.api.routes.facilities import FACILITIES
from drp.api.routes.statements import STATEMENTS
from drp.api.shapes import Hour, Id, Kwh, Mw, Named, Number, Page, Shape, at
from drp.common.validation import Fields
from registration.actors import Actor
from registration.models import Enrolment, Facility
from settlement import models
from settlement.analysis import performance as events
from settlement.analysis.accuracy import accuracy_of, last_day_tried
from settlement.analysis.advice import advice_for
from settlement.analysis.baseline_findings import open_findings
from settlement.analysis.baseline_workings import workings_of
from settlement.ledger import current_settlement

_FILTERS = by_day() | by_id(facility="facility")


class Performance(Shape):
    """A facility's hour in an event or a meter test, as its month now stands. It appears on the day after."""

    facility: Named
    day: date
    hour: Hour
    is_event: bool = Field(description="False for a meter test.")
    baseline_kwh: Kwh | None = at("baseline_wh")
    metered_kwh: Kwh | None = at("metered_wh")
    is_estimated: bool = at("estimated")
    called_kwh: Kwh | None = at("called_wh", description="Null for an ESP.")
    delivered_kwh: Kwh | None = at("delivered_wh")
    details: dict[str, Any] = Field(description="The rulebook's own figures.")


def _as_seen(actor: Actor, row: models.Performance) -> Any:
    details = {each.key: row.details[each.key] for each in events.figures_seen(actor) if each.key in row.details}
    return with_more(row, details=details, called_wh=row.called_wh if events.sees_nominations(actor) else None)


Resource(
    "performance",
    models.Performance,
    Performance,
    lambda actor: events.hours_seen(actor).select_related("facility"),
    _FILTERS,
    has_ids=False,
    each=_as_seen,
)


class OpenFinding(Shape):
    """Readings that look wrong, on days that a baseline used. The baseline may change once the operator decides."""

    kind: str
    days: list[date]
    text: str
    finding: int | None = at("finding_id", description="Null if you may not see it.")


class Baseline(Shape):
    """The load that a facility's day is measured against."""

    facility: Named
    day: date
    is_initial: bool = Field(description="Worked out before the day, from the data so far.")
    method: str = at("workings.method")
    factor: str | None = at("workings.factor", default=None)
    event: int | None = at("workings.event", default=None, description="Under a tariff each event has its own.")
    kwh: dict[str, Kwh] = at("wh", description="By hour ending. Empty if there is no baseline.")
    open_findings: list[OpenFinding]


def _with_findings(actor: Actor, rows: list[models.Baseline]) -> list[Any]:
    return [with_more(row, open_findings=found) for row, found in zip(rows, open_findings(actor, rows), strict=True)]


def _baselines(actor: Actor) -> QuerySet[models.Baseline]:
    return events.baselines_seen(actor).select_related("facility").annotate(is_initial=Q(part__isnull=True))


Resource(
    "baselines",
    models.Baseline,
    Baseline,
    _baselines,
    _FILTERS | {"is_initial": Filter(bool, "is_initial")},
    together=_with_findings,
    has_ids=False,
)


class WorkedHour(Shape):
    kwh: Kwh | None = at("wh")
    is_estimated: bool = at("estimated")
    dropped: str = Field(description="`highest` or `lowest`, if the method leaves it out.")


class Origin(Shape):
    text: str
    meter_file: int | None = at("source_id")


class WorkedDay(Shape):
    day: date
    is_used: bool
    reason: str
    weight: Number | None = Field(description="Its share of the average, under a tariff.")
    values: list[WorkedHour] = Field(description="Empty for a day that you may not see.")
    origins: list[Origin]


class BaselineWorkings(Shape):
    """Each list of figures follows `hours`."""

    method: str = at("method.name")
    steps: str = at("method.steps")
    hours: list[int]
    days: list[WorkedDay]
    event_day: WorkedDay
    raw_kwh: list[Kwh | None] = at("raw", description="The average, before the factor.")
    kwh: list[Kwh | None] = at("wh")
    adjusting_hours: list[int] = Field(description="Those of `hours` that only set a tariff's adjustment.")
    adjustment: str = at("factor", description="In words, where the method explains it.")
    open_findings: list[OpenFinding]


class Version(Fields):
    statement: Id | None = Field(None, description="As this statement had it. Otherwise, as it now stands.")
    event: Id | None = Field(None, description="Where each event has its own baseline. Otherwise, the day's first.")


@FACILITIES.on_row("GET", "baselines/{day}/", BaselineWorkings)
def get_baseline_workings(actor: Actor, row: Facility, day: date, query: Version) -> Any:
    """Read a baseline day by day, with the readings that it was made from."""
    settlement = current_settlement(actor.program, day)
    if query.statement:
        settlement = STATEMENTS.found(actor, query.statement).settlement
    if not (found := events.baseline_seen(actor, settlement, row.pk, day, query.event)):
        raise Http404
    return workings_of(actor, found, settlement)


def _enrolled(request: HttpRequest, actor: Actor, query: Paging, day: date) -> dict[str, Any]:
    program = actor.program
    in_force = Enrolment.in_force(program, min(max(day, program.first_date), program.last_date))
    return paged(request, (Enrolment.visible_to(actor) & in_force).select_related("facility"), query)


Share = Annotated[Number, BeforeValidator(lambda share: round(Decimal(share), 4))]


class Score(Shape):
    error: Share = Field(description="The root mean square miss, as a share of the load.")
    bias: Share = Field(description="The mean miss, likewise. A positive one overpays.")
    hours: int
    is_flagged: bool


class Accuracy(Shape):
    facility: Named
    methods: dict[str, Score]


@operation("GET", "baseline-accuracy/", Page[Accuracy])
def list_baseline_accuracy(request: HttpRequest, actor: Actor, query: Paging) -> dict[str, Any]:
    """List how well each baseline method predicts each facility's recent days with no event."""
    last = last_day_tried(actor.program)
    page = _enrolled(request, actor, query, last)
    scores = accuracy_of(actor, page["results"], last)
    return page | {"results": [{"facility": each.facility, "methods": scores[each.pk]} for each in page["results"]]}


class Advice(Shape):
    facility: Named
    mw: Mw | None = Field(description="Null until it has been in enough events.")
    events: int
    usual_mw: Mw | None


@operation("GET", "advice/", Page[Advice])
def list_advice(request: HttpRequest, actor: Actor, query: Paging) -> dict[str, Any]:
    """List how much each of your facilities could safely nominate, where the rulebook advises."""
    page = _enrolled(request, actor, query, actor.program.today())
    advice = advice_for(actor, page["results"])
    advised = [each for each in page["results"] if each.pk in advice]
    return page | {"results": [advice[each.pk]._asdict() | {"facility": each.facility} for each in advised]}
