"""Making a program, and changing its rules."""

import secrets
from collections.abc import Mapping
from datetime import date, datetime
from typing import Any
from zoneinfo import available_timezones

from django.db import transaction
from django.utils.text import slugify

from drp.common.clock import wall_now
from drp.common.hours import DAY, days_from
from drp.common.refusals import Refusal
from drp.common.validation import validated
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Holiday, Program, RuleChange, Sponsor
from registration.roles import Role
from registration.rulebook import Parameters
from registration.rulebooks import rulebook_named

MOST_YEARS = 30
# Baselines and the first month's markets count business days before the program starts.
_HOLIDAY_MARGIN = 366 * DAY


@transaction.atomic
def create_program(
    sponsor: Sponsor,
    *,
    name: str,
    rulebook: str,
    first_date: date,
    last_date: date,
    rules: Mapping[str, Any],
    time_zone: str | None = None,
    holidays: Mapping[date, str] | None = None,
    sandbox_at: datetime | None = None,
    via: str = "web",
) -> Program:
    """The time zone and holidays are the rulebook's unless given. A sandbox's clock starts at `sandbox_at`, or now."""
    book = rulebook_named(rulebook)
    if not first_date <= last_date <= first_date + MOST_YEARS * 366 * DAY:
        raise Refusal("bad-setting", f"A program ends on or after its first day, and within {MOST_YEARS} years.")
    if time_zone and time_zone not in available_timezones():
        raise Refusal("bad-setting", f"There is no time zone {time_zone!r}. Write one like {book.time_zone}.")
    parameters = validated(book.parameters, rules, "bad-setting")
    # Defaults are stored too, so that a later release's defaults cannot change this program's money.
    values = parameters.model_dump(mode="json")
    if "months" not in rules and not {first_date.month, last_date.month} <= set(parameters.months):
        values["months"] = sorted({day.month for day in days_from(first_date, last_date)})
    created_at = (sponsor.is_sandbox and sandbox_at) or wall_now()
    program = Program.unscoped.create(
        sponsor=sponsor,
        name=name,
        slug=_free_slug(name),
        rulebook_name=book.name,
        time_zone=time_zone or book.time_zone,
        first_date=first_date,
        last_date=last_date,
        created_at=created_at,
        sandbox_at=created_at if sponsor.is_sandbox else None,
    )
    RuleChange.unscoped.create(program=program, from_date=first_date, overrides=values)
    if holidays is None:
        holidays = book.holidays(first_date - _HOLIDAY_MARGIN, last_date + _HOLIDAY_MARGIN)
    Holiday.unscoped.bulk_create(Holiday(program=program, date=day, name=title) for day, title in holidays.items())
    audit.record(Actor.system(program, via), "create-program", program, after={"name": name, "rules": values})
    return program


def change_rules(actor: Actor, from_date: date, overrides: Mapping[str, Any]) -> RuleChange:
    """Override some parameters from a day on."""
    actor.require(Role.OPERATOR, to="change the rules")
    program = actor.program
    with locked(program):
        if from_date < program.today():
            raise Refusal("bad-setting", f"A change takes effect today or later, not on {from_date}.")
        current: Parameters = program.rules(from_date)
        before = current.model_dump(mode="json")
        changed = validated(type(current), current.overridden(before, overrides), "bad-setting").model_dump(mode="json")
        stored = {
            name: {key: changed[name][key] for key in given} if name in current.partial_tables else changed[name]
            for name, given in overrides.items()
        }
        change = RuleChange.unscoped.create(
            program=program, from_date=max(from_date, program.first_date), overrides=stored
        )
        program.calendar_version += 1
        program.save(update_fields=["calendar_version"])
        program.forget_calendar()
        try:
            # Later changes must still make sense on top of this one.
            program.rules(program.last_date)
        finally:
            program.forget_calendar()
        audit.record(actor, "change-rules", change, before={name: before[name] for name in stored}, after=stored)
    return change


def _free_slug(name: str) -> str:
    slug = slugify(name)[:60].strip("-") or "program"
    return f"{slug}-{secrets.token_hex(3)}" if Program.unscoped.filter(slug=slug).exists() else slug
