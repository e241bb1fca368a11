"""facilities.csv."""

from collections.abc import Mapping
from datetime import date

from drp.common.hours import DAY
from drp.seasons.files.cells import date_in, joined, own_fields, words_in, written
from drp.seasons.files.participants import participant_in
from drp.seasons.folder import Folder, blamed_on, csv_bytes
from registration.actors import Actor
from registration.enrolling.enrolments import enrol_cleared
from registration.models import Enrolment, Participant

FACILITY_COLUMNS = ("facility", "customer", "aggregator", "zone", "meters")
OPTIONAL_COLUMNS = ("esp", "from", "until")


def load_facilities(actor: Actor, folder: Folder, participants: Mapping[str, Participant]) -> None:
    program, fields = actor.program, actor.program.rulebook.facility_fields
    sheet = folder.sheet("facilities", required=FACILITY_COLUMNS, optional=[*OPTIONAL_COLUMNS, *fields.model_fields])
    if sheet is None:
        raise folder.lacks("facilities.csv")
    sheet.warn_of_twins("zone")
    starts = {(row.text("facility"), date_in(row, "from")) for row in sheet}
    for row in sheet:
        first_date, last_date = date_in(row, "from"), date_in(row, "until")
        # A period that ends on the day when the next begins can only mean a handover on that day.
        if last_date and last_date != first_date and (row.text("facility"), last_date) in starts:
            last_date -= DAY
        with blamed_on(sheet.name, row.line):
            enrolment = enrol_cleared(
                actor,
                facility=row.text("facility"),
                customer=row.text("customer"),
                aggregator=participant_in(row, "aggregator", participants),
                esp=participant_in(row, "esp", participants) if row.text("esp") else None,
                zone=row.text("zone"),
                meters=words_in(row, "meters"),
                details=own_fields(fields, row),
                first_date=first_date,
                last_date=last_date,
            )
        days = max(enrolment.first_date, program.first_date), min(last_date or date.max, program.last_date)
        for party in filter(None, (enrolment.aggregator, enrolment.esp)):
            if days[0] <= days[1] and not all(map(party.takes_part_on, days)):
                folder.warn(f"{sheet.name}, line {row.line}: {party} takes no part on some of these days.")


def write_facilities(actor: Actor) -> bytes:
    own_columns = list(actor.program.rulebook.facility_fields.model_fields)
    enrolments = Enrolment.visible_to(actor).filter(status=Enrolment.Status.CLEARED).order_by("facility", "first_date")
    enrolments = enrolments.select_related("facility", "aggregator", "esp").prefetch_related("enrolled_meters__meter")
    rows = (
        [
            *(each.facility.name, each.customer, each.aggregator.name, each.zone, joined(each.meter_codes)),
            *(each.esp and each.esp.name, each.first_date, each.last_date),
            *(written(each.details.get(name)) for name in own_columns),
        ]
        for each in enrolments
    )
    return csv_bytes([*FACILITY_COLUMNS, *OPTIONAL_COLUMNS, *own_columns], rows)
