"""Changing a program's rules, holidays and dates. No change reaches back to a day that anything rests on."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from datetime import date
from textwrap import shorten
from typing import Any

from drp.common.hours import DAY, month_end
from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated
from registration import audit
from registration.actors import Actor
from registration.approvals.proposing import require_approval_of, require_terms_approved
from registration.effects import day_in_words, listed
from registration.extensions import app_modules
from registration.forms.display import described_rules
from registration.guards import all_safeguards
from registration.locking import locked
from registration.models import Enrolment, Holiday, Program, RuleChange
from registration.parties.participants import check_zone
from registration.roles import Role
from registration.rulebook import Parameters

MOST_YEARS = 30
# Baselines and the first month's markets count business days before the program starts.
HOLIDAY_MARGIN = 366 * DAY


class _Named(Fields):
    name: Name


def checked_name(name: str) -> str:
    return validated(_Named, {"name": name}, "bad-setting").name


def check_dates(first_date: date, last_date: date) -> None:
    if not date(1971, 1, 1) <= first_date <= date(2150, 1, 1):
        raise Refusal("bad-setting", f"A program starts between 1971 and 2150, not on {first_date}.")
    if not first_date <= last_date <= first_date + MOST_YEARS * 366 * DAY:
        raise Refusal("bad-setting", f"A program ends on or after its first day, and within {MOST_YEARS} years.")


def earliest_change(program: Program) -> date:
    """The first day that a change may reach: tomorrow, once the program has begun."""
    today = program.today()
    return today + DAY if program.now() > program.calendar.instant(program.first_date) else today


def _check_ahead(program: Program, day: date) -> None:
    if day < (earliest := earliest_change(program)):
        raise Refusal("bad-setting", f"A change never reaches back. It can take effect from {earliest}, not {day}.")


@contextmanager
def _changing(actor: Actor, to: str, *, is_afresh: bool = False) -> Iterator[None]:
    """The transaction of a change, which is undone if an enrolment or another app cannot live with it."""
    actor.require_money(Role.OPERATOR, to=to)
    program = actor.program
    try:
        with locked(program), ExitStack() as stack:
            for safeguards in () if is_afresh else all_safeguards():
                stack.enter_context(safeguards.changing_calendar(program))
            yield
            program.calendar_version += 1
            program.save(update_fields=["calendar_version"])
            program.forget_calendar()
            _check_enrolments(program, program.first_date if is_afresh else program.today())
    except Refusal:
        program.refresh_from_db(fields=["calendar_version", "name", "last_date"])
        raise
    finally:
        program.forget_calendar()


def _check_enrolments(program: Program, since: date) -> None:
    """Every facility must still have its zone and its product under each set of rules from that day on."""
    days = {since, *(day for day, _ in program.calendar.rule_periods if day > since)}
    for enrolment in Enrolment.in_force(program, since, date.max).select_related("facility"):
        fields = program.rulebook.facility_fields.stored(enrolment.details)
        for day in sorted(filter(enrolment.covers, {max(enrolment.first_date, since), *days})):
            try:
                check_zone(program, enrolment.zone, day)
                fields.check(program.rules(day), has_esp=enrolment.esp_id is not None)
            except Refusal as refusal:
                cause = f"{enrolment} would no longer fit the rules on {day}: {refusal.message}"
                raise Refusal("in-use", f"{cause} End or change its enrolment first.") from None


def _tell(program: Program, change: str, pk: int, day: date, text: str, settings: Collection[str] = ()) -> None:
    for module in app_modules("party_news"):
        module.tell_of_rules(program, change, pk, day, text, settings)


def _tell_of_change(program: Program, change: RuleChange, settings: Mapping[str, Any]) -> None:
    rules, day = program.rules(change.from_date), change.from_date
    # A file is too long to quote.
    shown = described_rules(type(rules), rules.without_files(settings))
    values = listed([f"{label}: {shorten(value, 120, placeholder=' ...')}" for label, value, _ in shown], between="; ")
    _tell(program, "change-rules", change.pk, day, f"The rules change from {day_in_words(day)}. {values}.", settings)


def change_rules(actor: Actor, from_date: date, overrides: Mapping[str, Any]) -> RuleChange:
    """Override some parameters from a day on."""
    program = actor.program
    with _changing(actor, "change the rules"):
        _check_ahead(program, from_date)
        current: Parameters = program.rules(from_date)
        current.check_files(overrides)
        before = current.model_dump(mode="json")
        changed = validated(type(current), current.overridden(before, overrides), "bad-setting").model_dump(mode="json")
        stored = {
            name: {key: changed[name].get(key) for key in given} if name in current.partial_tables else changed[name]
            for name, given in overrides.items()
        }
        require_approval_of(actor, "change-rules", from_date=from_date, overrides=stored)
        change = RuleChange.unscoped.create(
            program=program, from_date=max(from_date, program.first_date), overrides=stored
        )
        after = {"from": change.from_date, **stored}
        audit.record(actor, "change-rules", change, before={name: before.get(name) for name in stored}, after=after)
        _tell_of_change(program, change, stored)
    return change


def replace_rules(actor: Actor, from_date: date, files: Mapping[str, str], *, is_afresh: bool = False) -> RuleChange:
    """Give the rules new files from a day on. Those that were to start that day are gone, as if never given.

    With `is_afresh` it reaches back, for a caller who has seen that no order and no issued month rests on the rules.
    """
    program = actor.program
    with _changing(actor, "change the rules", is_afresh=is_afresh):
        require_terms_approved(actor, to="change the rules")
        if not is_afresh:
            _check_ahead(program, from_date)
        current: Parameters = program.rules(from_date)
        current.check_files(files)
        same_day = list(RuleChange.of(program).filter(from_date=from_date).order_by("pk"))
        change = same_day[0] if same_day else RuleChange(program=program, from_date=from_date)
        merged: dict[str, Any] = {}
        for overrides in (*(each.overrides for each in same_day), files):
            merged = current.overridden(merged, overrides)
        change.overrides = merged
        change.save()
        for other in same_day[1:]:
            audit.record(actor, "cancel-rule-change", other, before={"from": from_date, **other.overrides})
            other.delete()
        before = {name: getattr(current, name) for name in files}
        audit.record(actor, "change-rules", change, before=before, after={"from": from_date, **files})
        _tell_of_change(program, change, files)
    return change


def cancel_change(actor: Actor, change: RuleChange) -> None:
    """Drop a change that has not yet taken effect."""
    program = actor.program
    with _changing(actor, "cancel a change of rules"):
        _check_ahead(program, change.from_date)
        if change.program_id != program.pk or change == RuleChange.of(program).earliest("pk"):
            raise Refusal("bad-setting", "The program's first rules can be changed, but not cancelled.")
        require_approval_of(actor, "cancel-rule-change", change=change.pk, from_date=change.from_date)
        audit.record(actor, "cancel-rule-change", change, before={"from": change.from_date, **change.overrides})
        text = f"The change of rules from {day_in_words(change.from_date)} is cancelled."
        _tell(program, "cancel-rule-change", change.pk, change.from_date, text, change.overrides)
        change.delete()


def add_holiday(actor: Actor, day: date, name: str) -> Holiday:
    program = actor.program
    with _changing(actor, "edit the holidays"):
        _check_ahead(program, day)
        if Holiday.of(program).filter(date=day).exists():
            raise Refusal("duplicate", f"{day} is already a holiday.")
        require_approval_of(actor, "holiday", day=day, name=checked_name(name))
        holiday = Holiday.unscoped.create(program=program, date=day, name=checked_name(name)[:100])
        audit.record(actor, "add-holiday", holiday, after={"date": day, "name": holiday.name})
        _tell(program, "add-holiday", holiday.pk, day, f"{day_in_words(day)} is now a holiday: {holiday.name}.")
    return holiday


def remove_holiday(actor: Actor, day: date) -> None:
    with _changing(actor, "edit the holidays"):
        _check_ahead(actor.program, day)
        if not (holiday := Holiday.of(actor.program).filter(date=day).first()):
            raise Refusal("bad-setting", f"{day} is not a holiday.")
        require_approval_of(actor, "holiday", day=day, name=None)
        audit.record(actor, "remove-holiday", holiday, before={"date": day, "name": holiday.name})
        _tell(actor.program, "remove-holiday", holiday.pk, day, f"{day_in_words(day)} is no longer a holiday.")
        holiday.delete()


def change_program(actor: Actor, *, name: str, last_date: date) -> None:
    """Rename the program, or move its end. A longer program gains the rulebook's holidays for its new days."""
    program = actor.program
    with _changing(actor, "change the program"):
        before, old_end = {"name": program.name, "last_date": program.last_date}, program.last_date
        check_dates(program.first_date, last_date)
        today = program.today()
        if last_date < old_end and last_date < month_end(today):
            raise Refusal("bad-setting", f"The program can end early from {month_end(today)}, once this month is over.")
        gained = (old_end + DAY * count for count in range(1, (min(last_date, today) - old_end).days + 1))
        if any(day.month in program.rules(day).months for day in gained):
            raise Refusal("bad-setting", "That would add past days to the program. Make a new program instead.")
        if last_date != old_end:
            renamed = None if name == program.name else checked_name(name)
            require_approval_of(actor, "program-end", last_date=last_date, name=renamed)
        if last_date > old_end:
            holidays = program.rulebook.holidays(max(old_end + HOLIDAY_MARGIN, today) + DAY, last_date + HOLIDAY_MARGIN)
            rows = (Holiday(program=program, date=day, name=title) for day, title in holidays.items())
            Holiday.unscoped.bulk_create(rows, ignore_conflicts=True)
        program.name, program.last_date = checked_name(name), last_date
        program.save(update_fields=["name", "last_date"])
        after = {"name": program.name, "last_date": last_date}
        audit.record(actor, "change-program", program, **audit.differences(before, after))
        if last_date != old_end:
            _tell(
                program, "move-last-day", program.pk, last_date, f"The program now ends on {day_in_words(last_date)}."
            )
