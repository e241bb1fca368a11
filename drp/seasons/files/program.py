"""program.toml: a season's dates, rulebook and rules."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import AbstractContextManager
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import Any

import tomli_w
from pydantic import ConfigDict, Field

from drp.common.hours import DAY
from drp.common.refusals import BadFile, Refusal
from drp.common.validation import Day, Fields, Name, validated
from drp.seasons.folder import Folder, blamed_on
from registration.actors import Actor
from registration.models import Program, Sponsor
from registration.programs.creation import create_program
from registration.programs.rule_changes import change_rules
from registration.rulebook import Parameters
from registration.rulebooks import rulebook_named
from settlement.rulebook import settlement_rules

FILE = "program.toml"
# TOML has no null, so this stands for an entry that a change takes out of a table.
REMOVED = "none"


class Change(Fields):
    model_config = ConfigDict(extra="allow")

    from_date: Day = Field(alias="from")
    rules: dict[str, Any] = {}

    @property
    def overrides(self) -> dict[str, Any]:
        """Written beside `from`, or in a `rules` table of the change."""
        return self.rules | (self.model_extra or {})


class Settings(Fields):
    name: Name
    rulebook: str
    start: Day
    end: Day
    time_zone: str | None = None
    holidays: list[Day] | None = None
    rules: dict[str, Any] = {}
    changes: list[Change] = []


def read_settings(folder: Folder) -> Settings:
    text = folder.text(FILE)
    try:
        values = tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
        cause, line = (found[1], int(found[2])) if found else (str(error), None)
        raise BadFile(FILE, f"it is not TOML: {cause}", line) from None
    except RecursionError:
        raise BadFile(FILE, "it is nested far too deeply") from None
    with _blamed(text):
        settings = validated(Settings, values, "bad-setting")
        rulebook_named(settings.rulebook)
    return settings


def _blamed(text: str) -> AbstractContextManager[None]:
    return blamed_on(FILE, line=lambda refusal: _line_of(text, refusal.message))


def _line_of(text: str, message: str) -> int | None:
    """The line that sets the name with which a message starts, if only one does."""
    name = re.escape(re.split(r"[.: ]", message)[0])
    lines = [number for number, line in enumerate(text.splitlines(), 1) if re.match(rf"\s*{name}\s*[=.]", line)]
    return lines[0] if len(lines) == 1 else None


def make_program(
    folder: Folder, settings: Settings, overrides: Mapping[str, Any], first_order_at: datetime | None
) -> Program:
    """A sandbox under its own sponsor, with its clock before the first market opens. `overrides` hold throughout."""
    parameters = rulebook_named(settings.rulebook).parameters
    own = _with_files(folder, parameters, {**parameters.files, **settings.rules})
    overrides = _with_files(folder, parameters, overrides)
    rules = parameters.overridden(own, overrides)
    if overrides and _are_valid(parameters, own):
        with blamed_on("--set"):
            validated(parameters, rules, "bad-setting")
    opens_at = datetime.combine(settings.start.replace(day=1) - 20 * DAY, time(), UTC)
    with _blamed(folder.text(FILE)):
        program = create_program(
            Sponsor.unscoped.create(name=settings.name, is_sandbox=True),
            name=settings.name,
            rulebook=settings.rulebook,
            first_date=settings.start,
            last_date=settings.end,
            time_zone=settings.time_zone,
            holidays=None if settings.holidays is None else dict.fromkeys(settings.holidays, "Holiday"),
            rules=rules,
            sandbox_at=min(opens_at, first_order_at or opens_at),
            via="replay",
        )
    for change in sorted(settings.changes, key=lambda change: change.from_date):
        kept = {name: value for name, value in overrides.items() if name in change.overrides}
        with blamed_on(f"{FILE}, the change from {change.from_date}"):
            from_date = max(change.from_date, settings.start)
            given = _with_files(folder, parameters, change.overrides)
            if given.keys() & parameters.files.keys():
                kept = dict(parameters.fitting(given, overrides))
            changed = parameters.overridden(given, kept)
            for name in set(parameters.partial_tables) & {name for name in changed if isinstance(changed[name], dict)}:
                changed[name] = {key: None if entry == REMOVED else entry for key, entry in changed[name].items()}
            change_rules(Actor.system(program, "replay"), from_date, changed)
    return program


def _with_files(folder: Folder, parameters: type[Parameters], rules: Mapping[str, Any]) -> dict[str, Any]:
    """A setting that is a whole file is given by that file's name in the folder."""
    found = dict(rules)
    for name in parameters.files.keys() & rules.keys():
        file_name = str(rules[name])[:200].lower()
        found[name] = folder.text(file_name)
        parameters.check_file(found[name], file_name)
    return found


def _are_valid(parameters: type[Parameters], rules: Mapping[str, Any]) -> bool:
    try:
        validated(parameters, rules, "bad-setting")
    except Refusal:
        return False
    return True


def write_settings(actor: Actor) -> dict[str, bytes]:
    """By file name. Every parameter is written out, so that a later release's defaults cannot change the money."""
    program, calendar, parameters = actor.program, actor.program.calendar, actor.program.rulebook.parameters
    standing_in = {} if actor.sees_all else dict(settlement_rules(program).slice_rules(program))
    days = sorted({program.first_date, *(day for day, _ in calendar.rule_periods if day > program.first_date)})
    periods = [calendar.rules(day).model_dump(mode="json", exclude_none=True) | standing_in for day in days]
    if not parameters.months_follow_dates:
        periods = [{name: value for name, value in each.items() if name != "months"} for each in periods]
    changes, file_names = [], dict[str, str]()

    def with_file_names(day: date, values: Mapping[str, Any]) -> dict[str, Any]:
        named = dict(values)
        for name in parameters.files.keys() & values.keys():
            usual = parameters.files[name]
            dated = usual if day == days[0] else usual.replace(".", f"-{day}.", 1)
            named[name] = file_names.setdefault(values[name], dated)
        return named

    first = with_file_names(days[0], periods[0])
    for day, before, after in zip(days[1:], periods, periods[1:], strict=False):
        changed = {name: value for name, value in after.items() if before.get(name) != value}
        for name in set(parameters.partial_tables) & changed.keys():
            changed[name] = dict.fromkeys(before[name], REMOVED) | changed[name]
        if parameters.files and parameters.overridden(before, changed) != after:
            # A file that is given anew drops the overrides of the one before.
            changed = after
        changes += [{"from": day, **with_file_names(day, changed)}] if changed else []
    settings = {
        "name": program.name,
        "rulebook": program.rulebook_name,
        "start": program.first_date,
        "end": program.last_date,
        "time_zone": program.time_zone,
        "holidays": sorted(calendar.holidays),
        "rules": first,
    }
    written = tomli_w.dumps(settings | ({"changes": changes} if changes else {}))
    return {FILE: written.encode()} | {name: text.encode() for text, name in file_names.items()}
