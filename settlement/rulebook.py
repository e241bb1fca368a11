"""What a rulebook declares for settlement, and what it gives back for a month."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from registration.models import Program
from registration.rulebooks import part_of
from settlement.charges import Charge, Line
from settlement.facility_days import DayBaseline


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


@dataclass
class Outcome:
    """`missing` has a sentence for each price or load that the month waits for."""

    lines: list[Line] = field(default_factory=list)
    hours: list[HourResult] = field(default_factory=list)
    baselines: list[DayBaseline] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class SettlementRules:
    """These functions read and never write.

    `work_out(program, month, through)` prices a month, judging performance up to and including a day.
    `initial_baselines(program, day)` gives the baselines of the facilities that may be called on a day.
    """

    charges: Sequence[Charge]
    work_out: Callable[[Program, date, date], Outcome]
    initial_baselines: Callable[[Program, date], list[DayBaseline]]


def settlement_rules(program: Program) -> SettlementRules:
    return part_of(program.rulebook_name, "settlement.rulebooks")
