"""The names that rest on readings, down to the files that the settlement read."""

from decimal import Decimal
from typing import Any

from drp.common.exact import plain
from drp.common.hours import HOUR, clock_period, days_from
from drp.common.units import kwh
from drp.tariffs.formulas import Name, parse
from metering.formats.readings import QUALITY_NAMES, instant_of, minute_of
from metering.readings.overlay import intervals
from metering.readings.received import received_since
from metering.readings.visibility import VisibleDays
from registration.models import Meter
from settlement.analysis.baseline_workings import origins_of, workings_of
from settlement.analysis.performance import meters_as_settled
from settlement.documents import Cell, Table
from settlement.ledger import rows_of
from settlement.models import Baseline
from settlement.rulebooks.tariff.called import Called
from settlement.rulebooks.tariff.pages.formulas import laid_out
from settlement.rulebooks.tariff.pages.stored_month import StoredMonth

_REDUCTION = parse("otherwise(baseline - load, 0)")


def reduction(month: StoredMonth, row: Any, node: Name) -> dict[str, Any]:
    return laid_out(month, row, _REDUCTION)


def baseline(month: StoredMonth, row: Any, node: Name) -> dict[str, Any]:
    stored = Baseline.of(month.program).filter(rows_of(month.settlement), facility=row.facility_id, day=row.day)
    if (found := stored.filter(workings__event=row.event_id).first()) is None:
        return {"notes": ["The tariff gives this facility no baseline."]}
    return {"baseline": found, "workings": workings_of(month.actor, found, month.settlement)}


def load(month: StoredMonth, row: Any, node: Name) -> dict[str, Any]:
    program, settlement = month.program, month.settlement
    meters = meters_as_settled(program, [row.enrolment], settlement)
    own, start_at = meters.meters_on(0, row.day), program.calendar.hour_start(row.day, row.hour)
    if not VisibleDays.of(month.actor, own).sees(own, row.day):
        return {"notes": ["The readings of that day are another party's."]}
    span = minute_of(start_at), minute_of(start_at + HOUR)
    found, received = (intervals(program, own, *span, settlement.source_ids, is_received=at) for at in (False, True))
    exporters = {pk for pk, since in received_since(own, settlement.source_ids).items() if since <= span[0]}
    codes = dict(Meter.unscoped.filter(pk__in=own).values_list("pk", "code"))
    rows: list[list[Cell]] = []
    for each, label, sign in ((found, "", 1), (received, ", received", -1)):
        columns = (each.meter_id, each.start, each.end, sign * each.wh, each.quality, each.source_id)
        rows += [
            [
                *(codes[meter] + label, clock_period(instant_of(start), instant_of(end), program.zone), plain(kwh(wh))),
                *(QUALITY_NAMES[quality].capitalize(), str(source)),
            ]
            for meter, start, end, wh, quality, source in zip(*(column.tolist() for column in columns), strict=True)
        ]
    note = "The hour is the sum of every interval of every meter, and is missing if one is."
    note += " Energy received from the site is subtracted." * bool(exporters)
    note += " A sum below zero counts as zero." * (month.tariff.file.exports == "ignore")
    unread = [code for pk, code in sorted(codes.items()) if pk not in found.meter_id]
    unread += [f"the received energy of {codes[pk]}" for pk in sorted(exporters) if pk not in received.meter_id]
    return {
        "tables": [Table("The readings", ["Meter", "Time", "kWh", "Quality", "File"], rows, note=note)] * bool(rows),
        "origins": origins_of(month.actor, settlement, meters, row.day, row.day, [row.hour])[row.day],
        "notes": [f"No reading had come for {', '.join(unread)}."] * bool(unread),
    }


def usual_load(month: StoredMonth, row: Any, node: Name) -> dict[str, Any]:
    program, settlement, hours = month.program, month.settlement, sorted(month.tariff.file.usual_hours)
    first, last, calendar = settlement.month, settlement.through, program.calendar
    if last < first or not hours:
        return {}
    called = Called(program, first, last, (row.facility_id, row.facility_id))
    meters = meters_as_settled(program, [row.enrolment], settlement)
    loads, sight = (
        meters.loads(first, last, source_ids=settlement.source_ids),
        VisibleDays.of(month.actor, meters.meters(0)),
    )
    if month.tariff.file.exports == "ignore":
        loads.wh.clip(0, out=loads.wh)
    by_day, rows, origins = origins_of(month.actor, settlement, meters, first, last, hours), [], []
    for day in (day for day in days_from(first, last) if calendar.runs_on(day) and calendar.is_business_day(day)):
        cells = [(0, loads.index(day), hour - 1) for hour in hours]
        values: list[Decimal | None] = [plain(kwh(int(loads.wh[at]))) if loads.present[at] else None for at in cells]
        verdict = "Left out: an hour is missing" if None in values else "Used"
        if called.event_days[:, (day - called.first_read).days].any():
            verdict = "Left out: an event day"
        if sight.sees(meters.meters_on(0, day), day):
            origins += by_day[day]
        else:
            verdict, values = "Another party held the meter", [None] * len(hours)
        rows.append([day, verdict, *values])
    headings = ["Day", "Verdict", *map(program.notation.hour, hours)]
    table = Table(
        "The month's business days", headings, rows, note="kW. It is the mean of all the hours of the days used."
    )
    return {"tables": [table], "origins": list(dict.fromkeys(origins))}
