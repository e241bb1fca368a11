"""What a new version of the tariff may not do to what stands."""

from datetime import date

from drp.common.hours import DAY, month_of
from drp.common.refusals import Refusal
from drp.tariffs.grains import Grain
from drp.tariffs.tables import TariffFile
from markets.models import KwNomination, ResourceEvent
from markets.rulebooks.tariff.resources import season_months
from registration.calendars import Calendar
from registration.models import Program
from registration.rulebooks.tariff import Rules, month_rules, versions


def input_grains(program: Program) -> dict[str, Grain]:
    return {name: each.per for tariff in versions(program.calendar) for name, each in tariff.file.inputs.items()}


def uses(program: Program, thing: str) -> bool:
    """Under any version."""
    if thing == "prices":
        prices = ("day_ahead_price", "real_time_price")
        return any(tariff.mentions(name) for tariff in versions(program.calendar) for name in prices)
    return any(not each.none for tariff in versions(program.calendar) for each in tariff.file.baselines.values())


def check_change(program: Program, old: Calendar) -> None:
    new = program.calendar
    for day in (day for day, _ in new.rule_periods if day.day != 1 and day != program.first_date):
        if new.rules(day, Rules).tariff != new.rules(day - DAY, Rules).tariff:
            raise Refusal("bad-setting", f"A version of the tariff starts on the first of a month, not on {day}.")
    _check_names([tariff.file for tariff in versions(new)])
    for month in sorted({*old.months(), *new.months()}):
        before, after = (month_rules(calendar, month).terms.file for calendar in (old, new))
        if before is not after:
            _check_orders(program, month, before, after)
    for day in ResourceEvent.of(program).filter(is_cancelled=False).dates("day", "day"):
        if not new.runs_on(day):
            raise Refusal("in-use", f"An event is called for {day}, when the program would not run. Cancel it first.")


def _check_names(files: list[TariffFile]) -> None:
    """Facilities and loaded inputs keep their values from one version to the next."""
    kinds: dict[str, object] = {}
    for file in files:
        for name, field in file.fields.items():
            if kinds.setdefault(f"field {name}", bool(field.choices)) != bool(field.choices):
                raise Refusal(
                    "in-use", f"The field {name} is a number in one version and a choice in another. Rename one."
                )
        for name, each in file.inputs.items():
            if kinds.setdefault(f"input {name}", each.per) != each.per:
                raise Refusal("in-use", f"The input {name} has another grain in another version. Rename one.")


def _check_orders(program: Program, month: date, before: TariffFile, after: TariffFile) -> None:
    called = ResourceEvent.of(program).filter(is_cancelled=False, day__year=month.year, day__month=month.month)
    kinds = set(called.values_list("event__kind", flat=True))
    if kinds and (before.group_by != after.group_by or not kinds <= after.events.keys()):
        cause = "divides resources otherwise" if before.group_by != after.group_by else "lacks their kind"
        raise Refusal("in-use", f"Events are called for {month:%B %Y}, and that version {cause}. Cancel them first.")
    if not (terms := before.nomination) or not program.calendar.days_of(month):
        return
    months = [each for each in season_months(program, month) if each <= month] if terms.lasts == "season" else [month]
    is_same = after.nomination and after.nomination.per == terms.per
    is_regrouped = terms.per == "resource" and before.group_by != after.group_by
    if (is_regrouped or not is_same) and KwNomination.of(program).filter(month__in=months, kw__gt=0).exists():
        raise Refusal(
            "in-use",
            f"Nominations stand for {month_of(month):%B %Y}, and that version is nominated otherwise. "
            "Start it in a later month, or with a new season.",
        )
