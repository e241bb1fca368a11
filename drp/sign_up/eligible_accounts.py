"""The utility's list of eligible accounts. A file replaces the list of each zone that it names."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.db.models import Count
from pydantic_core import to_jsonable_python

from drp.common.progress import Progress, unwatched
from drp.common.refusals import BadFile, Refusal
from drp.common.tables import Row, read_sheet
from drp.common.turns import turn_at
from drp.sign_up.models import REVIEWERS, EligibleAccount, account_key
from registration import audit
from registration.actors import Actor
from registration.enrolling.drafts import MOST_METERS
from registration.enrolling.sheet import read_cell, template_columns
from registration.forms.inputs import Input
from registration.models import Program
from registration.parties.participants import zones_of
from registration.parties.participation import ious_of
from registration.roles import Role

MOST_ROWS = 500_000
MOST_BYTES = 50 * 2**20
MOST_FAULTS = 20
_AT_ONCE = 5000
# Each column, and the headings under which it is found.
HEADINGS = {
    "account": ("account", "account_number", "account_no", "account_id", "service_account"),
    "meters": ("meters", "meter", "meter_number", "meter_no", "meter_id"),
    "name": ("name", "customer", "customer_name"),
    "address": ("address", "service_address"),
}
_CONTROL = re.compile(r"[\x00-\x1f]")
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+|\dE\+\d+", re.I)


@dataclass(frozen=True)
class AccountList:
    accounts: list[EligibleAccount]
    warnings: list[str]

    def zones(self, program: Program) -> list[tuple[str, int, int]]:
        """Each zone that it names, with how many accounts it has in the file and how many it has now."""
        counts = Counter(account.zone for account in self.accounts)
        stored = EligibleAccount.of(program).filter(zone__in=counts).values_list("zone").annotate(Count("pk"))
        now = dict(stored)
        return [(zone, counts[zone], now.get(zone, 0)) for zone in sorted(counts)]


def term_columns(program: Program) -> dict[str, Input]:
    """The further columns that a list may have."""
    taken = {"zone", *(heading for headings in HEADINGS.values() for heading in headings)}
    wanted = {"esp", *program.rulebook.facility_fields.model_fields} - taken
    return {name: spec for name, spec in template_columns(program).items() if name in wanted}


def require_lister(actor: Actor) -> None:
    actor.require(*REVIEWERS, to="load eligible accounts")


class _RowReader:
    def __init__(self, actor: Actor, name: str, columns: list[str]) -> None:
        self.program, self.columns = actor.program, {}
        for column, headings in HEADINGS.items():
            found = [each for each in headings if each in columns]
            if len(found) > 1:
                raise BadFile(name, f"{found[0]} and {found[1]} could each be the {column}; remove one")
            if not found and column in ("account", "meters"):
                raise BadFile(name, f"no column is headed {' or '.join(headings)}")
            self.columns[column] = found[0] if found else column
        self.terms = {column: spec for column, spec in term_columns(self.program).items() if column in columns}
        allowed = actor.zones if actor.role == Role.IOU else zones_of(self.program)
        served = [zone for iou in ious_of(self.program) for zone in iou.zones_from(self.program.today())]
        self.takes_any_zone = allowed is None
        self.zones = {zone.casefold(): zone for zone in (served if allowed is None else allowed)}

    def warn_of(self, zones: set[str]) -> list[str]:
        """Where any name will do for a zone, a misspelt one would hide its applications from the IOU."""
        unserved = sorted(zones - set(self.zones.values()))
        if not (unserved and self.zones):
            return []
        named = ", ".join(unserved[:10]) + (" and more" if unserved[10:] else "")
        return [f"No IOU has these zones: {named}. Check their spelling against {', '.join(self.zones.values())}."]

    def _text(self, row: Row, column: str) -> str:
        text = " ".join(row.words(self.columns.get(column, column)))
        if _CONTROL.search(text) or (len(text) > 200 and column != "meters"):
            raise row.fault(f"{column} must be at most 200 characters of plain text")
        if column in ("account", "meters") and _ROUNDED.search(text):
            raise row.fault(f"a spreadsheet has rounded {column} to {text[:40]}; format that column as text")
        return text

    def read(self, row: Row) -> EligibleAccount:
        account, meters, zone, name, address = (
            self._text(row, each) for each in ("account", "meters", "zone", "name", "address")
        )
        codes = meters.replace(",", " ").replace(";", " ").split()
        for column, value in (("account", account_key(account)), ("meters", codes), ("zone", zone)):
            if not value:
                raise row.fault(f"{column} is blank")
        if max(map(len, codes)) > 200:
            raise row.fault("a meter has at most 200 characters")
        if zone.casefold() not in self.zones and not self.takes_any_zone:
            raise row.fault(f"zone must be one of {', '.join(self.zones.values())}, not {zone[:40]!r}")
        terms: dict[str, Any] = {}
        for column, spec in self.terms.items():
            if row.text(column):
                terms[column] = value = read_cell(row, column, spec)
                if spec.kind == "choice" and value not in dict(spec.choices):
                    raise row.fault(f"{column} is {row.text(column)[:40]!r}, which this program does not have")
        return EligibleAccount(
            program_id=self.program.pk,
            account=account,
            key=account_key(account),
            zone=self.zones.get(zone.casefold(), zone),
            meters=codes,
            name=name,
            address=address,
            terms=to_jsonable_python(terms),
        )


def read_list(actor: Actor, name: str, data: bytes, progress: Progress = unwatched) -> AccountList:
    """It stores nothing. An account may have a row for each of its meters."""
    require_lister(actor)
    if len(data) > MOST_BYTES:
        raise Refusal(
            "too-large", f"A list can have at most {MOST_BYTES // 2**20} MiB. Zip it, or send a zone at a time."
        )
    known = [*(heading for headings in HEADINGS.values() for heading in headings), *term_columns(actor.program)]
    sheet = read_sheet(name, data, required=["zone"], optional=known, most_rows=MOST_ROWS)
    reader, faults = _RowReader(actor, name, list(sheet.columns)), []
    accounts: dict[tuple[str, str], EligibleAccount] = {}
    for number, row in enumerate(sheet):
        if number % _AT_ONCE == 0:
            progress(number / len(sheet))
        try:
            read = reader.read(row)
            first = accounts.setdefault((read.key, read.zone), read)
            if (first.account, first.terms) != (read.account, read.terms):
                raise row.fault(f"{read.account} differs from an earlier row of what is taken to be the same account")
            first.meters = list(dict.fromkeys([*first.meters, *read.meters]))
            if len(first.meters) > MOST_METERS:
                raise row.fault(f"{read.account} has over {MOST_METERS:,} meters")
        except BadFile as fault:
            faults.append(f"Line {row.line}: {fault.cause}.")
            if len(faults) == MOST_FAULTS:
                faults.append("The rest was not read.")
                break
    if faults or not accounts:
        raise BadFile(name, f"some rows cannot be taken. {' '.join(faults)}" if faults else "it has no rows")
    ignored = [f"The column “{each}” is ignored." for each in sheet.columns if each not in (*known, "zone")]
    unserved = reader.warn_of({zone for _, zone in accounts})
    return AccountList(list(accounts.values()), [*sheet.warnings, *ignored, *unserved])


def load_list(actor: Actor, name: str, listed: AccountList, progress: Progress = unwatched) -> None:
    """All or nothing. It takes the program's lock only for its audit entry, so no order waits for it."""
    require_lister(actor)
    program, accounts = actor.program, listed.accounts
    with turn_at("eligible-accounts", str(program.pk)), transaction.atomic():
        zones = listed.zones(program)
        EligibleAccount.of(program).filter(zone__in=[zone for zone, *_ in zones]).delete()
        for start in range(0, len(accounts), _AT_ONCE):
            progress(start / len(accounts))
            EligibleAccount.unscoped.bulk_create(accounts[start : start + _AT_ONCE])
        before, after = {zone: now for zone, _, now in zones}, {zone: count for zone, count, _ in zones}
        audit.record(actor, "load-eligible-accounts", program, before=before, after={"file": name, "accounts": after})


def remove_list(actor: Actor) -> int:
    """Remove all that the actor sees, and give their number. Enrolments and applications stay."""
    require_lister(actor)
    with turn_at("eligible-accounts", str(actor.program.pk)), transaction.atomic():
        count = EligibleAccount.visible_to(actor).delete()[0]
        audit.record(actor, "remove-eligible-accounts", actor.program, before={"accounts": count})
    return count
