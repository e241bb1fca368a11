"""Making a program."""

import secrets
from collections.abc import Mapping
from datetime import date, datetime
from typing import Any
from zoneinfo import available_timezones

from django.db import transaction
from django.utils.text import slugify

from drp.common.clock import wall_now
from drp.common.hours import days_from
from drp.common.refusals import Refusal
from drp.common.validation import validated
from registration import audit
from registration.actors import Actor
from registration.models import Holiday, Program, RuleChange, Sponsor, User
from registration.programs.rule_changes import HOLIDAY_MARGIN, check_dates
from registration.rulebooks import rulebook_named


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
    user: User | None = None,
    private_slug: bool = False,
) -> Program:
    """The time zone and holidays are the rulebook's unless given. A sandbox's clock starts at `sandbox_at`, or now.

    A `private_slug` always has a random ending, so that it does not tell whether another sponsor uses the name.
    """
    book = rulebook_named(rulebook)
    check_dates(first_date, last_date)
    if time_zone and time_zone not in available_timezones():
        raise Refusal("bad-setting", f"There is no time zone {time_zone!r}. Write one like {book.time_zone}.")
    book.parameters.check_files(rules)
    parameters = validated(book.parameters, rules, "bad-setting")
    # Defaults are stored too, so that a later release's defaults cannot change this program's money.
    values = parameters.model_dump(mode="json")
    is_wider = not {first_date.month, last_date.month} <= set(parameters.months)
    if is_wider and parameters.months_follow_dates and "months" not in rules:
        values["months"] = sorted({day.month for day in days_from(first_date, last_date)})
    created_at = (sponsor.is_sandbox and sandbox_at) or wall_now()
    program = Program.unscoped.create(
        sponsor=sponsor,
        name=name,
        slug=_free_slug(name, private=private_slug),
        rulebook_name=book.name,
        time_zone=time_zone or book.time_zone,
        first_date=first_date,
        last_date=last_date,
        created_at=created_at,
        sandbox_at=created_at if sponsor.is_sandbox else None,
    )
    RuleChange.unscoped.create(program=program, from_date=first_date, overrides=values)
    if holidays is None:
        holidays = book.holidays(first_date - HOLIDAY_MARGIN, last_date + HOLIDAY_MARGIN)
    Holiday.unscoped.bulk_create(Holiday(program=program, date=day, name=title) for day, title in holidays.items())
    audit.record(Actor(program, None, via, user), "create-program", program, after={"name": name, "rules": values})
    return program


def _free_slug(name: str, *, private: bool) -> str:
    slug = slugify(name)[:60].strip("-") or "program"
    taken = private or Program.unscoped.filter(slug=slug).exists()
    return f"{slug}-{secrets.token_hex(3)}" if taken else slug
