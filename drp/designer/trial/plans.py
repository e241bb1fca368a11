"""What a trial is asked to try."""

from datetime import date
from decimal import Decimal
from typing import Literal

from pydantic import BaseModel, ConfigDict

from drp.common.hours import month_end, next_month
from drp.common.refusals import Refusal
from registration.actors import Actor
from registration.models import Membership, Program
from registration.roles import OVERSEERS

MOST_MONTHS = 12
MOST_DAYS = 100
MOST_EVENTS = 500
MOST_FACILITIES = 5000


class Plan(BaseModel):
    """The events are those that the program `source` called, or with no source one on each of `days` in `hours`.

    `kinds` is the kind of event under the tariff in force, and under the draft, wherever an event has none of theirs.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    first_month: date
    last_month: date
    source: str = ""
    days: list[date] = []
    hours: list[int] = []
    kinds: tuple[str, str]
    facilities: Literal["now", "then"] = "now"
    nominations: Literal["stood", "share"] = "stood"
    percent: Decimal = Decimal(20)

    @property
    def last_day(self) -> date:
        return month_end(self.last_month)

    @property
    def months(self) -> list[date]:
        found = [self.first_month]
        while found[-1] < self.last_month:
            found.append(next_month(found[-1]))
        return found

    @property
    def period(self) -> str:
        first, last = f"{self.first_month:%B %Y}", f"{self.last_month:%B %Y}"
        return first if first == last else f"{first} to {last}"

    def check(self, actor: Actor) -> None:
        if not actor.sees_all:
            raise Refusal("not-permitted", "Only the operator and the sponsor may try a tariff.")
        check_months(self.first_month, self.last_month)
        if len(self.days) > MOST_DAYS:
            raise Refusal("too-many", f"Tick at most {MOST_DAYS} days, not {len(self.days)}.")
        self.source_program(actor)

    def source_program(self, actor: Actor) -> Program | None:
        found = next((each for each in sources_for(actor) if each.slug == self.source), None)
        if self.source and not found:
            raise Refusal("not-permitted", "Events can be taken only from the sponsor's programs that you run.")
        return found


def check_months(first: date, last: date) -> None:
    count = (last.year - first.year) * 12 + last.month - first.month + 1
    if not 1 <= count <= MOST_MONTHS:
        raise Refusal("bad-field", f"Choose from 1 to {MOST_MONTHS} months, with the first before the last.")


def sources_for(actor: Actor) -> list[Program]:
    """The programs whose events the actor may take: its own, and the sponsor's others of which its user sees all."""
    program = actor.program
    members = Membership.unscoped.filter(
        user=actor.user, program__sponsor=program.sponsor_id, participant__role__in=OVERSEERS
    )
    others = members.exclude(program=program).select_related("program").order_by("program__name")
    return [program, *dict.fromkeys(each.program for each in others)]
