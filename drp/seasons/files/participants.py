"""participants.csv, and names.csv, which has the names that they held before."""

from collections.abc import Collection, Mapping
from datetime import date

from drp.common.hours import DAY
from drp.common.tables import Row
from drp.seasons.files.cells import date_in, joined, own_fields, words_in, written
from drp.seasons.folder import Folder, OptionalFile, blamed_on, csv_bytes
from registration.actors import Actor
from registration.models import Enrolment, FormerName, Participant
from registration.parties.participants import Dates, add_former_name, add_participant, change_participant
from registration.roles import Role

DATES = ("from", "until")


def load_participants(actor: Actor, folder: Folder) -> dict[str, Participant]:
    """A participant has a row for each period, in order."""
    fields = actor.program.rulebook.participant_fields
    optional = ["zones", "email", *DATES, *fields.model_fields]
    sheet = folder.sheet("participants", required=["name", "role"], optional=optional)
    if sheet is None:
        raise folder.lacks("participants.csv")
    starts = {(row.text("name"), date_in(row, "from")) for row in sheet}
    participants: dict[str, Participant] = {}
    for row in sheet:
        name, first, last = row.filled("name"), date_in(row, "from"), date_in(row, "until")
        # As for a facility: a period that ends on the day when the next begins gives way to it.
        if last and last != first and (name, last) in starts:
            last -= DAY
        zones, email, details = words_in(row, "zones"), row.text("email"), own_fields(fields, row)
        with blamed_on(sheet.name, row.line):
            if first and (known := participants.get(name)):
                _check_follows(row, known, first)
                change_participant(
                    actor,
                    known,
                    name=name,
                    zones=zones,
                    email=email or known.email,
                    details=details,
                    dates=Dates(known.first_date, last),
                    from_date=first,
                )
            else:
                added = add_participant(
                    actor,
                    name=name,
                    role=row.text("role").lower(),
                    zones=zones,
                    email=email,
                    details=details,
                    dates=Dates(first, last),
                )
                participants[added.name] = added
    return participants


def _check_follows(row: Row, known: Participant, first: date) -> None:
    if row.text("role").lower() != known.role:
        raise row.fault(f"role is {row.text('role')!r}, but an earlier row of {known} has {known.role!r}")
    if known.last_date is None or (first - known.last_date).days != 1:
        raise row.fault(f"from is {first}, so the row before it for {known} must have the day before as its until")


def participant_in(row: Row, column: str, participants: Mapping[str, Participant]) -> Participant:
    if row.text(column) not in participants:
        raise row.fault(f"{column} is {row.text(column)!r}, which participants.csv does not list")
    return participants[row.text(column)]


def write_participants(actor: Actor, order_givers: Collection[int]) -> bytes:
    """A slice names only those that its facilities and orders need, with none of their own fields."""
    own_columns = list(actor.program.rulebook.participant_fields.model_fields)
    participants, zones = list(Participant.of(actor.program).prefetch_related("earlier_terms").order_by("pk")), None
    if not actor.sees_all:
        held = Enrolment.visible_to(actor)
        zones = set(held.values_list("zone", flat=True))
        needed = {actor.party.pk, *order_givers, *held.values_list("esp", flat=True).distinct()}
        participants = [each for each in participants if each.pk in needed or zones & set(each.zones_from(date.min))]
    rows: list[list[object]] = []
    for each in participants:
        is_known = actor.sees_all or each == actor.participant
        if not (is_known or each.role == Role.IOU):
            rows.append([each.name, each.role, "", "", *[""] * len(own_columns), None, None])
            continue
        for period in each.periods:
            served = [zone for zone in period.zones if zones is None or zone in zones] or period.zones
            own = (written(period.details.get(name)) if is_known else "" for name in own_columns)
            email = each.email if is_known else ""
            rows.append([each.name, each.role, joined(served), email, *own, period.start, period.end])
    header = ["name", "role", "zones", "email", *own_columns]
    header += DATES if any(any(row[len(header) :]) for row in rows) else ()
    return csv_bytes(header, (row[: len(header)] for row in rows))


def _load_names(operator: Actor, folder: Folder, participants: Mapping[str, Participant]) -> None:
    if sheet := folder.sheet("names", required=["participant", "name", "until"]):
        for row in sheet:
            with blamed_on(sheet.name, row.line):
                participant = participant_in(row, "participant", participants)
                add_former_name(operator, participant, row.filled("name"), row.date("until"))


def _write_names(actor: Actor) -> dict[str, bytes]:
    names = FormerName.visible_to(actor).order_by("participant", "last_date")
    rows = list(names.values_list("participant__name", "name", "last_date"))
    return {"names.csv": csv_bytes(["participant", "name", "until"], rows)} if rows else {}


OPTIONAL = OptionalFile(_load_names, _write_names)
