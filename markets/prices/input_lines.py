"""Reading and storing a table of inputs."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from drp.common.hours import month_of
from drp.common.tables import Row, Sheet
from drp.tariffs.formulas import NUMBER_LIMIT, fits
from drp.tariffs.grains import Grain
from drp.tariffs.mistakes import nearest
from markets.models import InputLine
from markets.rulebook import facility_zones, market_rules
from registration import audit
from registration.actors import Actor
from registration.approvals.proposing import require_terms_approved
from registration.locking import locked
from registration.models import Facility, FormerFacilityName, Participant, Program
from registration.roles import Role

REQUIRED_COLUMNS = ("input", "value")
OPTIONAL_COLUMNS = ("month", "day", "hour", "zone", "aggregator", "facility")
T = TypeVar("T")


def lines_in(program: Program, sheet: Sheet) -> list[InputLine]:
    """Not yet stored. The first line that is wrong refuses the whole table."""
    grains, zones = market_rules(program).inputs(program), set(facility_zones(program))
    aggregators = dict(Participant.of(program).filter(role=Role.AGGREGATOR).values_list("name", "pk"))
    facilities = dict(Facility.of(program).values_list("name", "pk"))
    facilities |= dict(FormerFacilityName.of(program).values_list("name", "facility"))
    lines = []
    for row in sheet:
        grain = _named(row, "input", grains)
        if grain is None or not row.text("value"):
            raise row.fault("each line needs its input and its value")
        _check_grain(row, grain)
        line = InputLine(
            program=program,
            input=row.text("input"),
            value=row.decimal("value"),
            month=row.month("month") if row.text("month") else None,
            day=row.date("day") if row.text("day") else None,
            hour=_hour(row) if row.text("hour") else None,
            zone=row.text("zone"),
            aggregator_id=_named(row, "aggregator", aggregators),
            facility_id=_named(row, "facility", facilities),
            file=sheet.name[:255],
            line=row.line,
        )
        if not fits(line.value):
            raise row.fault(f"value is too long. {NUMBER_LIMIT}")
        if line.month and line.day and month_of(line.day) != line.month:
            raise row.fault(f"the day {line.day} is not in {line.month:%B %Y}")
        if len(line.zone) > 200:
            raise row.fault("zone has more than 200 characters")
        if line.zone and line.zone not in zones:
            sheet.warn(f"{sheet.name}: no facility is in the zone {line.zone}, so its lines apply to none.")
        lines.append(line)
    return lines


def _named(row: Row, column: str, known: Mapping[str, T]) -> T | None:
    if (name := row.text(column)) and name not in known:
        hint = nearest(name[:200], known) if len(known) <= 50 else "Write its name as the program has it."
        raise row.fault(f"there is no {column} {name[:200]!r}. {hint}")
    return known.get(name)


def _check_grain(row: Row, grain: Grain) -> None:
    too_fine = {"facility": not grain.is_facility, "day": grain.span == "month", "hour": grain.span != "hour"}
    if column := next((column for column, is_finer in too_fine.items() if is_finer and row.text(column)), None):
        raise row.fault(f"{row.text('input')} has a value for each {grain}, so leave {column} blank")


def _hour(row: Row) -> int:
    if (hour := row.decimal("hour")) not in range(1, 26):
        raise row.fault(f"hour is an hour ending from 1 to 25, not {hour}")
    return int(hour)


def store_lines(actor: Actor, lines: Sequence[InputLine]) -> None:
    actor.require_money(Role.OPERATOR, to="load inputs")
    if not lines:
        return
    require_terms_approved(actor, to="load inputs")
    with locked(actor.program) as now:
        for line in lines:
            line.arrived_at = now
        InputLine.unscoped.bulk_create(lines, 5000)
        audit.record(actor, "load-inputs", actor.program, after={"file": lines[0].file, "lines": len(lines)})
