"""program.toml: a season's dates, rulebook and rules."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from datetime import UTC, datetime, time
from decimal import Decimal
from typing import Any

from pydantic import ConfigDict, Field

from drp.common.hours import DAY
from drp.common.refusals import BadFile, Refusal
from drp.common.validation import Day, Fields, Name, validated
from drp.seasons.folder import Folder, blamed_on
from registration.actors import Actor
from registration.models import Program, Sponsor
from registration.programs import change_rules, create_program
from registration.rulebook import Parameters
from registration.rulebooks import rulebook_named

FILE = "program.toml"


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
        values = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"), parse_float=Decimal)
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


def parse_overrides(assignments: Sequence[str]) -> dict[str, Any]:
    """`NAME=VALUE` or `NAME.KEY=VALUE`, where the value is TOML or plain text."""
    overrides: dict[str, Any] = {}
    for assignment in assignments:
        path, equals, text = assignment.partition("=")
        name, _, key = path.strip().partition(".")
        if not (name and equals):
            raise Refusal("bad-option", f"--set takes NAME=VALUE, such as pass_share=0.9, not {assignment!r}.")
        try:
            value = tomllib.loads(f"value = {text}", parse_float=Decimal)["value"]
        except tomllib.TOMLDecodeError:
            value = text.strip()
        overrides[name] = {**overrides.get(name, {}), key.strip("\"'"): value} if key else value
    return overrides


def make_program(
    folder: Folder, settings: Settings, overrides: Mapping[str, Any], first_order_at: datetime | None
) -> Program:
    """A sandbox under its own sponsor, with its clock before the first market opens. `overrides` hold throughout."""
    parameters = rulebook_named(settings.rulebook).parameters
    rules = parameters.overridden(settings.rules, overrides)
    if overrides and _are_valid(parameters, settings.rules):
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
            change_rules(Actor.system(program, "replay"), from_date, parameters.overridden(change.overrides, kept))
    return program


def _are_valid(parameters: type[Parameters], rules: Mapping[str, Any]) -> bool:
    try:
        validated(parameters, rules, "bad-setting")
    except Refusal:
        return False
    return True
