"""Sheets whose rows name facilities, and the one that gives their external ids and addresses."""

from collections.abc import Sequence
from functools import cached_property
from typing import IO, NamedTuple

from drp.common.pages import is_id
from drp.common.refusals import BadFile, Refusal
from drp.common.spreadsheets import safe_cell
from drp.common.tables import Row, Sheet, limits, read_sheet
from drp.common.tables.archives import unpacks_past
from drp.common.tables.questions import quoted
from registration.actors import Actor
from registration.locking import locked
from registration.models import Facility
from registration.parties.addresses import changed_addresses, checked_address, set_facility_addresses
from registration.parties.external_ids import (
    KEEPERS,
    changed_external_ids,
    checked_external_id,
    external_ids,
    set_external_ids,
)
from registration.parties.facility_names import renamed_for
from registration.parties.vendor_numbers import is_rounded

ID_COLUMNS = ("facility_id", "facility_external_id")
MOST_ROWS = 10_000
MOST_BYTES = 16 * limits.MIB
MOST_TOLD = 10


def read_facility_sheet(name: str, data: bytes, optional: Sequence[str], most_rows: int) -> Sheet:
    """One that has `facility`, or either of the `ID_COLUMNS` in its place."""
    keys, faults = ("facility", *ID_COLUMNS), []
    for key in keys:
        try:
            return read_sheet(name, data, required=[key], optional=[*keys, *optional], most_rows=most_rows)
        except BadFile as fault:
            if not fault.cause.startswith(f"no column is headed {key}."):
                raise
            faults.append(fault)
    raise faults[0]


def unmarked(text: str) -> str:
    """Our own CSV files put an apostrophe before what looks like a formula."""
    return text[1:] if text and safe_cell(text[1:]) == text else text


class FacilityFinder:
    """Reads a row's ids and former names, among the facilities that the actor sees."""

    def __init__(self, actor: Actor) -> None:
        self._actor = actor

    @cached_property
    def names(self) -> dict[int, str]:
        return dict(Facility.visible_to(self._actor).values_list("pk", "name"))

    @cached_property
    def _by_external_id(self) -> dict[str, int]:
        return {text: pk for pk, text in external_ids(self._actor, "facility").items()}

    @cached_property
    def _renamed(self) -> dict[str, str]:
        return renamed_for(self._actor)

    def name_in(self, row: Row) -> str:
        """Today's name, or the cell as it is written if only that is given and it is no former name."""
        written = row.text("facility")
        name = self._renamed.get(written) or self._renamed.get(unmarked(written), written)
        by_id = {self._name_by(row, column) for column in ID_COLUMNS if row.text(column)}
        if len(by_id) > 1 or (by_id and name and not by_id & {name, unmarked(name)}):
            raise row.fault(f"its name and ids are of different facilities: {', '.join(sorted(by_id | {name} - {''}))}")
        return by_id.pop() if by_id else name or row.filled("facility")

    def _name_by(self, row: Row, column: str) -> str:
        text = row.text(column)
        if column == "facility_id":
            pk = int(text) if is_id(text) else None
        else:
            pk = self._by_external_id.get(text) or self._by_external_id.get(unmarked(text))
        if pk not in self.names:
            raise row.fault(f"you have no facility whose {column} is {quoted(text)}")
        return self.names[pk]


class FacilityLine(NamedTuple):
    """A blank leaves what is stored."""

    facility_id: int
    external_id: str
    address: str


def read_lines(actor: Actor, name: str, file: IO[bytes]) -> tuple[list[FacilityLine], list[str]]:
    """One for each facility, and warnings. The list of facilities, downloaded and filled in, is such a sheet."""
    actor.require(*KEEPERS, to="keep external ids")
    data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES or unpacks_past(MOST_BYTES, data):
        raise BadFile(name, f"it holds more than the limit of {limits.size(MOST_BYTES)}; split it")
    sheet = read_facility_sheet(name, data, ["external_id", "address"], MOST_ROWS)
    if not {"external_id", "address"} & set(sheet.columns):
        raise BadFile(name, "no column is headed external_id or address")
    finder = FacilityFinder(actor)
    ids = {each: pk for pk, each in finder.names.items()}
    found: dict[int, tuple[int, FacilityLine]] = {}
    faults = []
    for row in (each for each in sheet if each.text("external_id") or each.text("address")):
        try:
            written = finder.name_in(row)
            if not (pk := ids.get(written) or ids.get(unmarked(written))):
                raise row.fault(f"you have no facility named {quoted(written)}")
            if is_rounded(row.text("external_id")):
                raise row.fault("a spreadsheet has rounded its external_id; format the column as text")
            cells = (
                checked_external_id(unmarked(row.text("external_id"))),
                checked_address(unmarked(row.text("address"))),
            )
            # The list has a row for each of a facility's periods.
            first, earlier = found.setdefault(pk, (row.line, FacilityLine(pk, *cells)))
            if any(old and new and old != new for old, new in zip(earlier[1:], cells, strict=True)):
                raise row.fault(f"line {first} says otherwise of {written}")
            found[pk] = first, FacilityLine(pk, earlier.external_id or cells[0], earlier.address or cells[1])
        except Refusal as refusal:
            cause = refusal.cause if isinstance(refusal, BadFile) else refusal.message
            faults.append(f"Line {row.line}: {cause.rstrip('.')}.")
    if faults:
        more = [f"{len(faults) - MOST_TOLD:,} more lines are wrong."] * (len(faults) > MOST_TOLD)
        raise BadFile(name, " ".join(["nothing was changed.", *faults[:MOST_TOLD], *more]))
    if not found:
        raise BadFile(name, "no row has an external_id or an address")
    return [line for _, line in found.values()], sheet.warnings


class Loaded(NamedTuple):
    """How many change, and a sentence for each that takes another's place."""

    external_ids: int
    addresses: int
    replaced: list[str]

    @property
    def warnings(self) -> list[str]:
        more = len(self.replaced) - MOST_TOLD
        return [*self.replaced[:MOST_TOLD], *[f"{more:,} more replace what is stored."] * (more > 0)]


def load_lines(actor: Actor, lines: Sequence[FacilityLine], *, dry_run: bool = False) -> Loaded:
    """All or none."""
    keys = {each.facility_id: each.external_id for each in lines if each.external_id}
    addresses = {each.facility_id: each.address for each in lines if each.address}
    with locked(actor.program):
        new_keys, moves = changed_external_ids(actor, "facility", keys), changed_addresses(actor, addresses)
        old_keys, names = external_ids(actor, "facility"), FacilityFinder(actor).names
        changes = [
            *((pk, old_keys.get(pk, ""), new) for pk, new in new_keys.items()),
            *((pk, *each) for pk, each in moves.items()),
        ]
        replaced = [f"{names[pk]}: {new} replaces {old}.".replace("\n", ", ") for pk, old, new in changes if old]
        if not dry_run:
            set_external_ids(actor, "facility", new_keys)
            set_facility_addresses(actor, {pk: new for pk, (_, new) in moves.items()})
    return Loaded(len(new_keys), len(moves), replaced)
