"""A tariff's versions: listing them, publishing one and cancelling one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from drp.common.hours import DAY, month_of, next_month
from drp.common.refusals import Refusal
from drp.tariffs.differences import amounts, differences, undone, value_differences
from drp.tariffs.reading import read_tariff, usable_tariff
from drp.tariffs.tariff import Tariff
from markets.models import InputLine, KwNomination, ResourceEvent
from markets.rulebook import market_rules
from markets.rulebooks.tariff.nominations import closes_at
from registration.actors import Actor
from registration.approvals.proposing import require_approval_of
from registration.calendars import Calendar
from registration.effects import Effects, day_in_words, listed
from registration.locking import locked
from registration.models import EnrolmentRequest, Program, RuleChange
from registration.programs import rule_changes
from registration.roles import Role
from registration.rulebooks.tariff import Rules, month_rules
from settlement.models import Settlement


@dataclass(frozen=True)
class Version:
    """`status` is `ended`, `in force` or `coming`. Before a program begins, its first version is in force."""

    number: int
    change: RuleChange
    last_date: date | None
    status: str

    @property
    def from_date(self) -> date:
        return self.change.from_date

    @property
    def tariff(self) -> Tariff:
        return read_tariff(self.change.overrides["tariff"])

    @property
    def file_name(self) -> str:
        return f"tariff-{self.from_date:%Y-%m}.toml"

    def day(self, program: Program) -> date:
        """Its day that is nearest to today."""
        return min(max(program.today(), self.from_date), self.last_date or date.max)


def versions_of(program: Program) -> list[Version]:
    changes = RuleChange.of(program).filter(overrides__has_key="tariff").order_by("from_date", "pk")
    by_day = {change.from_date: change for change in changes}
    today, found = max(program.today(), program.first_date), []
    for number, (first, following) in enumerate(zip(by_day, [*list(by_day)[1:], None], strict=False), 1):
        status = "coming" if first > today else "ended" if following and following <= today else "in force"
        found.append(Version(number, by_day[first], following and following - DAY, status))
    return found


def is_untouched(program: Program) -> bool:
    """Whether nothing rests on the tariff yet: no nomination or event stands, and no month is issued."""
    return not (
        KwNomination.of(program).filter(kw__gt=0).exists()
        or ResourceEvent.of(program).filter(is_cancelled=False).exists()
        or Settlement.of(program).exclude(issued_at=None).exists()
    )


def starting_days(program: Program, *, may_restart: bool = True) -> list[date]:
    """The days from which a change can be in force: perhaps the program's first, and the first of each later month."""
    earliest = rule_changes.earliest_change(program)
    days = [program.first_date] if earliest <= program.first_date or (may_restart and is_untouched(program)) else []
    month = next_month(max(earliest - DAY, program.first_date))
    while month <= program.last_date:
        days.append(month)
        month = next_month(month)
    return days


def publish(actor: Actor, text: str, month: date) -> Effects:
    """Put a tariff in force from a month, or from the program's start if that is in the month or after it.

    It takes the place of any version that starts on the same day.
    """
    actor.require_money(Role.OPERATOR, to="publish a tariff")
    program, new = actor.program, usable_tariff(text)
    with locked(program):
        day, old = max(month, program.first_date), program.calendar
        is_afresh = day == program.first_date and is_untouched(program)
        _check_start(program, day)
        _check_later_changes(program, day, new)
        _check_inputs(program, new)
        before = month_rules(old, day)
        if before.tariff == text and not before.model_extra:
            raise Refusal("duplicate", f"That tariff is already the one for {day:%B %Y}.")
        require_approval_of(actor, "publish-tariff", text=text, month=month)
        effects = Effects()
        later = [each for each in versions_of(program) if each.from_date > day]
        effects.say(*_when(program, day, later))
        effects.say(*differences(before.terms.file, new.file) or ["No term changes."])
        if later:
            undoing = f"The version of {later[0].from_date:%B %Y} does not keep this change. From then:"
            for each in undone(before.terms.file, new.file, later[0].tariff.file):
                effects.warn(f"{undoing} {each}")
        effects.warn(*_dropped(before))
        rule_changes.replace_rules(actor, day, {"tariff": text}, is_afresh=is_afresh)
        if is_afresh:
            market_rules(program).check_change(program, old)
        effects.warn(*_consequences(program, old, day, new))
    return effects


def _check_start(program: Program, day: date) -> None:
    if day in (days := starting_days(program)):
        return
    if day > program.last_date:
        raise Refusal("bad-setting", f"The program ends on {day_in_words(program.last_date)}. Make it longer first.")
    remedy = f"The earliest is {days[0]:%B %Y}." if days else "Make the program longer, and start it in a later month."
    cause = "has begun, and a nomination, an event or an issued statement rests on the tariff"
    cause = cause if day == program.first_date else "has begun"
    raise Refusal("bad-setting", f"A version cannot start in {day:%B %Y}, which {cause}. {remedy}")


def _later_overrides(program: Program, day: date) -> Iterator[tuple[date, Mapping[str, Any]]]:
    """The changes of rates between that day and the next version."""
    for change in RuleChange.of(program).filter(from_date__gt=day).order_by("from_date", "pk"):
        if "tariff" in change.overrides:
            return
        if rates := {name: value for name, value in change.overrides.items() if name not in Rules.model_fields}:
            yield change.from_date, rates


def _check_later_changes(program: Program, day: date, new: Tariff) -> None:
    for since, rates in _later_overrides(program, day):
        try:
            Rules.model_validate({"tariff": new.text, **rates})
        except ValueError:
            cause = f"The change to {listed(list(rates))} from {day_in_words(since)} does not fit this version."
            raise Refusal("in-use", f"{cause} Cancel it first, under Program.") from None


def _check_inputs(program: Program, new: Tariff) -> None:
    grains = market_rules(program).inputs(program)
    for name, each in new.file.inputs.items():
        if grains.get(name, each.per) != each.per and InputLine.of(program).filter(input=name).exists():
            raise Refusal("in-use", f"Values of {name} are loaded for each {grains[name]}. Give the input a new name.")


def _when(program: Program, day: date, later: list[Version]) -> Iterator[str]:
    # By month, since publishing changes the numbers of the later versions.
    months = [f"{each.from_date:%B %Y}" for each in later]
    until = f", until the version of {months[0]} starts" if later else ""
    if day == program.first_date:
        yield f"It is in force from the program's start, {day_in_words(day)}{until}, in place of the first version."
    else:
        yield f"It is in force from {day:%B %Y}{until}. Earlier months keep the version that they have."
        if any(each.from_date == day for each in versions_of(program)):
            yield "It replaces the version that was to start then."
    if len(later) > 1:
        yield f"The later versions stay as they are: {listed(months)}."


def _dropped(before: Rules) -> Iterator[str]:
    for name in before.model_extra or ():
        changed = amounts(before.terms.file.parameters[name], before.parameter_values[name])
        yield f"The program had changed {name} to {changed}. That change is dropped, and the new version's value holds."


def _consequences(program: Program, old: Calendar, day: date, new: Tariff) -> Iterator[str]:
    was, will = (set(calendar.months()) for calendar in (old, program.calendar))
    if not will:
        raise Refusal("bad-setting", "The program's dates hold no day of that season. Move its last day first.")
    for months, verb in ((was - will, "no longer runs"), (will - was, "also runs")):
        if months:
            yield f"The program {verb} in {listed([f'{month:%B %Y}' for month in sorted(months)], 12)}."
    for since, rates in _later_overrides(program, day):
        yield f"The change to {listed(list(rates))} from {day_in_words(since)} still applies, over this version."
    own = [
        each
        for each in sorted(will)
        if each >= month_of(day) and month_rules(program.calendar, each).tariff == new.text
    ]
    yield from _of_nominations(program, own)
    if month_rules(old, day).terms.file.fields != new.file.fields:
        under_way = EnrolmentRequest.of(program).exclude(status=EnrolmentRequest.Status.CLEARED)
        if count := under_way.count():
            yield f"Enrolments that are under way, and must fit the changed fields before they are cleared: {count:,}."
    if unchecked := [name for name, each in new.file.parameters.items() if not each.source]:
        yield f"Participants see these rates as unchecked, since they have no source: {listed(unchecked)}."


def _of_nominations(program: Program, months: list[date]) -> Iterator[str]:
    nominated = set(KwNomination.of(program).filter(kw__gt=0).values_list("month", flat=True))
    for month in months:
        is_closed = (closes := closes_at(program, month)) and closes <= program.now()
        if month in nominated:
            fixed = ", and can no longer be changed" if is_closed else ""
            yield f"Nominations for {month:%B %Y} were made under the old terms{fixed}."
        elif is_closed:
            yield f"Nominations for {month:%B %Y} have closed, so none can be made under this version."


def change_rates(actor: Actor, day: date, overrides: Mapping[str, Any]) -> Effects:
    """Override the values of the tariff's parameters, or the program's own settings, from a month."""
    program, effects = actor.program, Effects()
    with locked(program):
        before = month_rules(program.calendar, day)
        rule_changes.change_rules(actor, day, overrides)
        after = month_rules(program.calendar, day)
        effects.say(f"These hold from {day:%B %Y}. Earlier months keep the values that they have.")
        for name in overrides:
            if parameter := before.terms.file.parameters.get(name):
                old, new = (parameter.model_copy(update={"value": each.value_of(name)}) for each in (before, after))
                effects.say(*value_differences(name, old, new))
            else:
                effects.say(f"{name}: {before.value_of(name)} → {after.value_of(name)} days")
        for change in RuleChange.of(program).filter(from_date__gt=day).order_by("from_date", "pk"):
            ended = [
                name
                for name in overrides
                if name in change.overrides or ("tariff" in change.overrides and name not in Rules.model_fields)
            ]
            if ended:
                effects.warn(f"A later change sets {listed(ended)} again from {day_in_words(change.from_date)}.")
    return effects


def may_cancel(program: Program, version: Version) -> bool:
    return version.number > 1 and version.from_date >= rule_changes.earliest_change(program)


def cancel(actor: Actor, version: Version) -> Effects:
    """Drop a version that is not yet in force."""
    program, day, effects = actor.program, version.from_date, Effects()
    with locked(program):
        earlier = month_rules(program.calendar, day - DAY).terms
        _check_later_changes(program, day, earlier)
        rule_changes.cancel_change(actor, version.change)
        effects.say(f"Version {version.number} is cancelled. From {day:%B %Y}, the version before it carries on.")
        effects.say(*differences(version.tariff.file, month_rules(program.calendar, day).terms.file))
        if others := [name for name in version.change.overrides if name != "tariff"]:
            effects.warn(f"The change to {listed(others)} from that day is cancelled with it.")
    return effects
