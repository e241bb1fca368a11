"""Changes of rules, holidays and dates, as they wait for a second user."""

from abc import abstractmethod
from datetime import date
from typing import Any

from drp.common.hours import month_of
from drp.common.refusals import Refusal
from registration.actors import Actor
from registration.approvals.proposals import Preview, TermsChange, example_of
from registration.effects import day_in_words
from registration.models import Program, RuleChange
from registration.programs import rule_changes
from registration.programs.calendar_effects import noting_effects


def months_from(program: Program, day: date) -> list[date]:
    return [month for month in program.calendar.months() if month >= month_of(day)]


class _CalendarChange(TermsChange):
    changes_calendar = True

    @abstractmethod
    def first_day(self, program: Program) -> date:
        """The first whose money it can move."""

    def effects(self, actor: Actor) -> Preview:
        program = actor.program
        day = self.first_day(program)
        before, months = program.rules(day), months_from(program, day)
        with noting_effects(program) as effects:
            self.carry_out(actor)
        months = sorted({*months, *months_from(program, day)})
        return Preview(
            effects.sentences or ["No value changes."], months=months, example=example_of(before, program.rules(day))
        )


class RulesChange(_CalendarChange):
    code = "change-rules"
    gives_example = True

    from_date: date
    overrides: dict[str, Any]

    def title(self, program: Program) -> str:
        return f"Change prices or rules from {day_in_words(self.from_date)}"

    def first_day(self, program: Program) -> date:
        return self.from_date

    def carry_out(self, actor: Actor) -> None:
        rule_changes.change_rules(actor, self.from_date, self.overrides)


class RulesCancellation(_CalendarChange):
    code = "cancel-rule-change"
    gives_example = True

    change: int
    from_date: date

    def title(self, program: Program) -> str:
        return f"Cancel the change of rules from {day_in_words(self.from_date)}"

    def first_day(self, program: Program) -> date:
        return self.from_date

    def carry_out(self, actor: Actor) -> None:
        if not (change := RuleChange.of(actor.program).filter(pk=self.change).first()):
            raise Refusal("wrong-status", "That change has already been cancelled.")
        rule_changes.cancel_change(actor, change)


class HolidayChange(_CalendarChange):
    """With no `name`, the holiday is removed."""

    code = "holiday"

    day: date
    name: str | None

    def title(self, program: Program) -> str:
        day = day_in_words(self.day)
        return f"Remove the holiday of {day}" if self.name is None else f"Make {day} a holiday: {self.name}"

    def first_day(self, program: Program) -> date:
        return self.day

    def carry_out(self, actor: Actor) -> None:
        if self.name is None:
            rule_changes.remove_holiday(actor, self.day)
        else:
            rule_changes.add_holiday(actor, self.day, self.name)


class EndChange(_CalendarChange):
    """`name` is given if the program is renamed with it."""

    code = "program-end"

    last_date: date
    name: str | None

    def title(self, program: Program) -> str:
        renamed = f", and name it {self.name}" if self.name else ""
        return f"Move the program's last day to {day_in_words(self.last_date)}{renamed}"

    def first_day(self, program: Program) -> date:
        return min(self.last_date, program.last_date)

    def carry_out(self, actor: Actor) -> None:
        rule_changes.change_program(actor, name=self.name or actor.program.name, last_date=self.last_date)
