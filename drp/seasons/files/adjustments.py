"""adjustments.csv: the operator's adjustments."""

from collections.abc import Mapping

from drp.common.money import dollars
from drp.seasons.files.participants import participant_in
from drp.seasons.folder import Folder, OptionalFile, blamed_on, csv_bytes
from registration.actors import Actor
from registration.models import Facility, Participant
from settlement.billing.adjustments import cents_of, post_adjustment
from settlement.models import Adjustment


def load(operator: Actor, folder: Folder, participants: Mapping[str, Participant]) -> None:
    sheet = folder.sheet(
        "adjustments", required=["month", "participant", "amount", "reason"], optional=["facility", "resource"]
    )
    if sheet is None:
        return
    facilities = {facility.name: facility for facility in Facility.of(operator.program)}
    for row in sheet:
        name = row.text("facility")
        if name and name not in facilities:
            raise row.fault(f"facility is {name!r}, which facilities.csv does not list")
        month, participant = row.month("month"), participant_in(row, "participant", participants)
        with blamed_on(sheet.name, row.line):
            if cents := cents_of(row.decimal("amount")):
                reason, resource = row.text("reason"), row.text("resource")
                post_adjustment(operator, month, participant, facilities.get(name), cents, reason, resource)


def write(actor: Actor) -> dict[str, bytes]:
    posted = Adjustment.visible_to(actor).order_by("pk")
    # The column is left out where nothing needs it, so that release 0.1.0 can read the file.
    more = ["resource"] if posted.exclude(resource=None).exists() else []
    columns = ("month", "participant__name", "facility__name", "cents", "reason", *more)
    rows = [
        (f"{month:%Y-%m}", participant, facility, dollars(cents), *rest)
        for month, participant, facility, cents, *rest in posted.values_list(*columns)
    ]
    headings = ["month", "participant", "facility", "amount", "reason", *more]
    return {"adjustments.csv": csv_bytes(headings, rows)} if rows else {}


OPTIONAL = OptionalFile(load, write)
