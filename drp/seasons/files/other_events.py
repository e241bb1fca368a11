"""other-events.csv: the days on which another program called a meter, which baselines pass over."""

from collections.abc import Mapping

from drp.common.hours import month_of
from drp.seasons.folder import Folder, OptionalFile, csv_bytes
from metering.readings.visibility import VisibleDays
from registration import audit
from registration.actors import Actor
from registration.models import EnrolledMeter, OutsideEventDay, Participant
from settlement.engine.inputs import first_day_read
from settlement.measurement.sibling_events import called_elsewhere
from settlement.rulebook import settlement_rules

STEM, COLUMNS = "other-events", ("meter", "day")


def _load(operator: Actor, folder: Folder, participants: Mapping[str, Participant]) -> None:
    if (sheet := folder.sheet(STEM, required=COLUMNS)) is None:
        return
    program, days = operator.program, set()
    ids = dict(EnrolledMeter.of(program).values_list("meter__code", "meter"))
    for row in sheet:
        if row.filled("meter") not in ids:
            raise row.fault(f"meter is {row.text('meter')!r}, which no facility lists")
        days.add((ids[row.text("meter")], row.date("day")))
    rows = (OutsideEventDay(program=program, meter_id=meter, day=day) for meter, day in sorted(days))
    OutsideEventDay.unscoped.bulk_create(rows, batch_size=5000)
    audit.record(operator, "load-other-events", program, after={"days": len(days)})


def _write(actor: Actor) -> dict[str, bytes]:
    program = actor.program
    codes = dict(EnrolledMeter.visible_to(actor).values_list("meter", "meter__code"))
    span = first_day_read(program, month_of(program.first_date)), program.last_date
    found = called_elsewhere(program, codes, *span, paired_only=not settlement_rules(program).passes_over_unpaired)
    sight = VisibleDays.of(actor, {meter for meter, _ in found})
    rows = sorted((codes[meter], day) for meter, day in found if sight.sees([meter], day))
    return {f"{STEM}.csv": csv_bytes(COLUMNS, rows)} if rows else {}


OPTIONAL = OptionalFile(_load, _write)
