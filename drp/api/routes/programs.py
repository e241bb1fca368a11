"""Programs, their rules and their calendars."""

from datetime import date, datetime
from types import SimpleNamespace
from typing import Annotated, Any, Literal

from django.conf import settings
from django.urls import reverse
from pydantic import Field

from drp.api import tokens as api_tokens
from drp.api.models import Token
from drp.api.operations import operation
from drp.api.paging import by_day
from drp.api.resources import Resource, visible, whole, with_more
from drp.api.routes.participants import Participant
from drp.api.schema import Plain
from drp.api.shapes import Moment, Page, Shape, Warnings, at
from drp.common.validation import Day, Fields, Name
from drp.home.action_items import action_items_of
from drp.seasons import sandbox
from markets.timeline import timeline
from registration import models
from registration.actors import Actor
from registration.parties import external_ids
from registration.programs import monthly_settings, rule_changes
from registration.programs.calendar_effects import noting_effects
from registration.roles import ANY_ROLE, Level


class Index(Shape):
    username: str
    programs: str
    reference: str


class Program(Shape):
    """A program, and who the token is in it."""

    slug: str = at("program.slug", description="Names it in each route.", examples=["summer-reserves"])
    name: str = at("program.name", examples=["Summer Reserves"])
    sponsor: str = at("program.sponsor.name")
    rulebook: str = at("program.rulebook.name")
    time_zone: str = at("program.time_zone", examples=["America/Los_Angeles"])
    first_date: date = at("program.first_date")
    last_date: date = at("program.last_date")
    is_sandbox: bool = at("program.is_sandbox")
    now: str = Field(
        description="By the program's clock, which in a sandbox stands still until it is moved.",
        examples=["2026-07-15T09:00:00-07:00"],
        json_schema_extra={"format": "date-time"},
    )
    participant: Participant
    level: Level


def _program(actor: Actor) -> SimpleNamespace:
    kept = external_ids.kept_by(actor, "participant").filter(participant=actor.participant).first()
    participant = with_more(actor.participant, external_id=kept.value if kept else "")
    # A list of programs may span time zones.
    now = actor.program.now().astimezone(actor.program.zone).isoformat()
    return SimpleNamespace(**vars(actor) | {"participant": participant, "now": now})


@operation("GET", "/", Index, readers=ANY_ROLE)
def get_index(tokens: list[Token]) -> dict[str, str]:
    """Check a token, and find the way in."""
    links = {"programs": "api-list_programs", "reference": "api-reference"}
    username = tokens[0].membership.user.username
    return {"username": username} | {name: settings.PUBLIC_URL + reverse(route) for name, route in links.items()}


@operation("GET", "/programs/", Page[Program], readers=ANY_ROLE)
def list_programs(tokens: list[Token]) -> dict[str, Any]:
    """List the programs in which the token works."""
    return whole([_program(api_tokens.actor_of(token)) for token in tokens])


@operation("GET", "", Program, readers=ANY_ROLE)
def get_program(actor: Actor) -> SimpleNamespace:
    """Read a program and its clock."""
    return _program(actor)


class ProgramChange(Fields):
    name: Name
    last_date: Day


class ChangedProgram(Program):
    warnings: Warnings


@operation("PUT", "", ChangedProgram, example={"name": "Summer Reserves", "last_date": "2027-09-30"}, may_wait=True)
def change_program(actor: Actor, body: ProgramChange) -> Any:
    """Rename a program or move its end, as its operator."""
    with noting_effects(actor.program) as effects:
        rule_changes.change_program(actor, **dict(body))
    return with_more(_program(actor), warnings=effects.warnings)


class ClockMove(Fields):
    to: Literal["next-market-event", "next-day", "end-of-month"] | Moment

    def instant(self, actor: Actor) -> datetime:
        return sandbox.MOVES[self.to][1](actor.program) if isinstance(self.to, str) else self.to


@operation("POST", "clock/", Program, example={"to": "next-market-event"}, is_slow=True)
def move_clock(actor: Actor, body: ClockMove) -> SimpleNamespace:
    """Move a sandbox's clock forward, as its operator.

    Whatever falls due on the way is done.
    """
    sandbox.move_clock(actor, body.instant(actor))
    return _program(actor)


class Need(Shape):
    label: str = Field(description="How urgent it is.")
    text: str
    page: str = at("url", description="The path of the page on which to act.")


@operation("GET", "needs/", Page[Need])
def list_needs(actor: Actor) -> dict[str, Any]:
    """List what needs your attention, as your home page does, the most urgent first."""
    return whole(action_items_of(actor, timeline(actor)))


class RulesQuery(Fields):
    day: Day | None = Field(None, description="Today, unless it is given.")


class Rules(Shape):
    day: date
    parameters: dict[str, Any] = Field(examples=[{"hours_per_month": 24}])
    warnings: list[str] = Field(description="Of each monthly price or setting that its month does not take.")


@operation("GET", "rules/", Rules)
def get_rules(actor: Actor, query: RulesQuery) -> dict[str, Any]:
    """Read the parameters in force on a day."""
    day = query.day or max(actor.program.today(), actor.program.first_date)
    _, notes = monthly_settings.in_force(actor.program.calendar, day)
    return {"day": day, "parameters": actor.program.rules(day).listed_values(), "warnings": [*notes.values()]}


class Rulebook(Shape):
    """The rulebook's own fields, each set as a JSON Schema."""

    name: str
    title: str
    parameters: dict[str, Any]
    facility_details: dict[str, Any]
    participant_details: dict[str, Any]


@operation("GET", "rulebook/", Rulebook)
def get_rulebook(actor: Actor) -> dict[str, Any]:
    """Read which parameters and details the program's rulebook has."""
    book = actor.program.rulebook
    kinds = {
        "parameters": book.parameters,
        "facility_details": book.facility_fields,
        "participant_details": book.participant_fields,
    }
    schemas = {name: kind.model_json_schema(schema_generator=Plain) for name, kind in kinds.items()}
    return {"name": book.name, "title": book.title, **schemas}


class RuleChange(Shape):
    """Parameters that apply from a day on. The first holds all that the program was made with."""

    id: int
    from_date: date
    overrides: dict[str, Any]


class NewRuleChange(Fields):
    from_date: Day
    overrides: dict[str, Any] = Field(min_length=1)


def _without_files(actor: Actor, row: models.RuleChange) -> SimpleNamespace:
    overrides = actor.program.rulebook.parameters.without_files(row.overrides)
    return SimpleNamespace(id=row.pk, from_date=row.from_date, overrides=overrides)


RULE_CHANGES = Resource("rule-changes", models.RuleChange, RuleChange, visible(models.RuleChange), each=_without_files)


class MadeRuleChange(RuleChange):
    warnings: Warnings


_NEW_RULES = {"from_date": "2026-09-01", "overrides": {"final_days": 80}}


@operation("POST", "rule-changes/", MadeRuleChange, status=201, example=_NEW_RULES, may_wait=True)
def change_rules(actor: Actor, body: NewRuleChange) -> Any:
    """Override some parameters from a day on, as the operator."""
    with noting_effects(actor.program) as effects:
        change = rule_changes.change_rules(actor, body.from_date, body.overrides)
    return with_more(_without_files(actor, change), warnings=effects.warnings)


@RULE_CHANGES.on_row("DELETE", may_wait=True)
def cancel_rule_change(actor: Actor, row: models.RuleChange) -> None:
    """Drop a change that has not taken effect, as the operator."""
    rule_changes.cancel_change(actor, row)


class Holiday(Shape):
    """A weekday that is not a business day."""

    id: int
    day: date = at("date")
    name: str


class NewHoliday(Fields):
    day: Day
    name: Annotated[Name, Field(max_length=100)]


HOLIDAYS = Resource("holidays", models.Holiday, Holiday, visible(models.Holiday), by_day("date"))


class AddedHoliday(Holiday):
    warnings: Warnings


@operation(
    "POST",
    "holidays/",
    AddedHoliday,
    status=201,
    example={"day": "2026-09-25", "name": "Native American Day"},
    may_wait=True,
)
def add_holiday(actor: Actor, body: NewHoliday) -> Any:
    """Add a holiday, as the operator."""
    with noting_effects(actor.program) as effects:
        holiday = rule_changes.add_holiday(actor, body.day, body.name)
    return with_more(holiday, warnings=effects.warnings)


@HOLIDAYS.on_row("DELETE", may_wait=True)
def remove_holiday(actor: Actor, row: models.Holiday) -> None:
    """Remove a holiday that is still to come, as the operator."""
    rule_changes.remove_holiday(actor, row.date)
