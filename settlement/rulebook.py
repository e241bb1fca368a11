"""What a rulebook declares for settlement, and what it gives back for a month."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, NamedTuple

import pyarrow as pa

from registration.actors import Actor
from registration.models import Enrolment, Program
from registration.rulebooks import part_of
from settlement.baselines.method import Method
from settlement.charges import ADJUSTMENT, LINES, Charge, Lines, Subject
from settlement.corrections import Correction
from settlement.documents import Document
from settlement.measurement.day_baselines import DayBaseline
from settlement.measurement.event_hours import FacilityHours, facility_ranges, measure_range
from settlement.models import Performance, Settlement


@dataclass(frozen=True)
class MonthRun:
    """A month to price. Performance is judged up to and including `through`. `carried` is the month before's."""

    program: Program
    month: date
    through: date
    method: Method
    carried: Mapping[str, Any]
    # What the workers have measured, if the month was shared among them.
    shared: FacilityHours | None = None

    def facility_hours(self) -> FacilityHours:
        span = self.month, self.through
        return self.shared or FacilityHours.joined(
            measure_range(self.program, self.method, *span, each) for each in facility_ranges(self.program, *span)
        )


class HourResult(NamedTuple):
    """How a facility did in an hour. A meter test's hour is not an event's. Missing energy is None."""

    enrolment_id: int
    facility_id: int
    day: date
    hour: int
    is_event: bool
    baseline_wh: int | None
    metered_wh: int | None
    estimated: bool
    details: dict[str, Any]
    called_wh: int | None = None
    delivered_wh: int | None = None


@dataclass
class Outcome:
    """`missing` has a sentence for each price or load that the month waits for.

    `carried` is what later months depend on, as JSON. When it changes, they are settled again.
    """

    lines: list[Lines] = field(default_factory=list)
    hours: list[HourResult] | pa.Table = field(default_factory=list)
    baselines: list[DayBaseline] | pa.Table = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    carried: dict[str, Any] = field(default_factory=dict)

    def entries(self) -> Lines:
        return pa.concat_tables([LINES.empty_table(), *self.lines])


class Figure(NamedTuple):
    """A key of an hour's details. A `private` one tells a nomination or a bid, which an ESP may not see."""

    key: str
    title: str
    private: bool = False


class Report(NamedTuple):
    """`build(actor, first, last)` covers a calendar year or month, and holds only what the actor may see."""

    name: str
    title: str
    roles: Collection[str]
    period: Literal["year", "month"]
    build: Callable[[Actor, date, date], Document]


class Risk(NamedTuple):
    """Money that a facility has earned so far this month, and may yet lose."""

    facility_id: int
    facility: str
    cents: int
    sentence: str


class Flag(NamedTuple):
    """Pay that may not have been earned. It changes no charge."""

    kind: str
    enrolment: Enrolment
    day: date | None
    cents: int
    sentence: str


class Advice(NamedTuple):
    """`mw` is None until the facility has been in `events` enough. `usual_mw` is None without meter data."""

    mw: Decimal | None
    events: int
    usual_mw: Decimal | None


def _aggregators_own(program: Program, enrolment: Enrolment) -> Subject:
    return Subject(enrolment.aggregator_id, enrolment.pk, enrolment.facility_id)


@dataclass(frozen=True)
class SettlementRules:
    """These functions read and never write."""

    charges: Sequence[Charge]
    work_out: Callable[[MonthRun], Outcome]
    # The baselines of the facilities that may be called on a day.
    initial_baselines: Callable[[Program, date], list[DayBaseline]]
    method: Method
    # Whether `work_out` starts from `MonthRun.facility_hours`, which several workers can measure at once.
    is_split: bool = False

    # Each change to this rulebook that can change money, oldest first. They make its version.
    corrections: Sequence[Correction] = ()
    # The version of each further input of a month, under the name that a restatement gives as its cause.
    inputs: Callable[[Program, date], Mapping[str, Any]] = lambda program, month: {}
    # From the parameters: how many days before a month readings bear on it, and how late they may arrive.
    history_days: Callable[[Any], int] = lambda rules: rules.look_back_days
    data_deadline_days: Callable[[Any], int | None] = lambda rules: None
    # Whose entry a facility's adjustment is.
    subject_of: Callable[[Program, Enrolment], Subject] = _aggregators_own
    # Where IOUs pay their zones' entries: the one that pays a facility's adjustment for a month.
    payer_of: Callable[[Program, Enrolment, date], int | None] | None = None
    # And the day whose IOU pays a month's own charges, given the enrolment's first day and the month.
    payer_date: Callable[[Program, date, date], date] | None = None

    figures: Sequence[Figure] = ()
    # Levels of load, in MW, to draw on an event's chart for an hour.
    chart_lines: Callable[[Performance], Mapping[str, Decimal]] = lambda hour: {}
    reports: Sequence[Report] = ()
    # Other parameters under which every party may see its month, by title.
    comparisons: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    risks: Callable[[Actor, date], list[Risk]] = lambda actor, month: []
    flags: Callable[[Settlement], Iterable[Flag]] | None = None
    advice: Callable[[Program, Sequence[Enrolment]], Mapping[int, Advice]] | None = None

    # For an aggregator's own season folder: parameters that stand in for the rest of the program, and the other
    # parties' orders (`at`, `by`, `action` and fields) where cutting each down to its facilities would tell too much.
    slice_rules: Callable[[Program], Mapping[str, Any]] = lambda program: {}
    slice_orders: Callable[[Actor], list[dict[str, Any]]] | None = None

    # The one that writes: work that follows from the months as settled. It runs when anything has changed.
    follow_up: Callable[[Program], None] | None = None

    @cached_property
    def charge_named(self) -> dict[str, Charge]:
        """Every charge that a statement can have, in its order."""
        return {charge.name: charge for charge in (*self.charges, ADJUSTMENT)}


def settlement_rules(program: Program) -> SettlementRules:
    return part_of(program.rulebook_name, "settlement.rulebooks")
