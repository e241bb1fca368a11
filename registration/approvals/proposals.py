"""What can be proposed. An app lists its own kinds as `KINDS` in its `proposals` module."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from datetime import date
from functools import cache
from typing import Any, ClassVar, NamedTuple

from pydantic import BaseModel, ConfigDict

from registration.actors import Actor
from registration.extensions import app_modules
from registration.models import Approval, Controls, Program
from registration.roles import Role
from registration.rulebook import Parameters


class Amount(NamedTuple):
    """What a party's month gains, or if negative loses."""

    party: str
    month: date
    cents: int
    # Nothing of that month moves. This is what would have, had the new rules held then.
    is_example: bool = False


class Example(NamedTuple):
    """The settings that would hold without a change of rules, and with it. The latest month may have had neither."""

    without: Mapping[str, Any]
    changed: Mapping[str, Any]


def example_of(before: Parameters, after: Parameters) -> Example | None:
    old, new = before.model_dump(mode="json"), after.model_dump(mode="json")
    if old == new:
        return None
    # A file's values mean nothing apart from it.
    kept = {name for name in old if old[name] == new.get(name) and not before.files}
    return Example(*({name: each[name] for name in each if name not in kept} for each in (old, new)))


class Preview(NamedTuple):
    """What a proposal would do. It has no time of day in it, since an approval holds only while this stays the same.

    Give the `amounts` if they are known at once. Otherwise name the `months` whose money may move: a worker then tries
    the change, settles them with and without it, and undoes it. New rules reach no month that is over, so the
    latest is tried as an `example`.
    """

    sentences: Sequence[str]
    amounts: Sequence[Amount] = ()
    months: Sequence[date] = ()
    example: Example | None = None

    @property
    def needs_trial(self) -> bool:
        return bool(self.months or self.example)


class Proposal(BaseModel):
    """A kind of change, whose fields are its arguments. Its `code` is stored, and so never changes."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    code: ClassVar[str]
    # It changes only the program's rules, holidays or dates, so a trial needs no more than the calendar that it leaves.
    changes_calendar: ClassVar[bool] = False
    lists_unusual: ClassVar[bool] = False
    gives_example: ClassVar[bool] = False

    def needs_approval(self, actor: Actor, controls: Controls) -> bool:
        """As for an exception, unless a kind has a control of its own."""
        return controls.approves_anything

    def prepared(self, actor: Actor) -> AbstractContextManager[None]:
        """Surrounds the other methods, but for `submit`. It is for slow work that needs none of the program's lock."""
        return nullcontext()

    @abstractmethod
    def title(self, program: Program) -> str:
        """What is asked for, such as "Issue the final statements of July 2026"."""

    @abstractmethod
    def check(self, actor: Actor) -> None:
        """Refuse unless the actor may do it now. It is called to propose, and again to approve."""

    @abstractmethod
    def effects(self, actor: Actor) -> Preview:
        """Called after `check`, under the program's lock. Whatever it writes is undone, so it may try the change."""

    def unusual(self, program: Program) -> Sequence[Any] | None:
        """If it `lists_unusual`: rows for `common/unusual.html`. They are no effects, and so may move meanwhile."""
        return None

    @abstractmethod
    def carry_out(self, actor: Actor) -> Any:
        """Make the change, with its audit entry. Called after `check`, under the program's lock."""


class TermsChange(Proposal):
    """A change of prices, rules or tariff. Its `effects` raise the refusals that its action has."""

    def needs_approval(self, actor: Actor, controls: Controls) -> bool:
        return controls.approves_changes

    def check(self, actor: Actor) -> None:
        actor.require_money(Role.OPERATOR, to="change prices, rules or tariff")


@cache
def all_kinds() -> dict[str, type[Proposal]]:
    return {kind.code: kind for module in app_modules("proposals") for kind in module.KINDS}


def proposal_of(approval: Approval) -> Proposal:
    return all_kinds()[approval.kind].model_validate(approval.arguments)


def unusual_of(approval: Approval) -> Sequence[Any] | None:
    """What its approver should look at first, as things stand."""
    is_listed = approval.status == Approval.Status.PENDING and all_kinds()[approval.kind].lists_unusual
    return proposal_of(approval).unusual(approval.program) if is_listed else None


def stored(amounts: Sequence[Amount]) -> list[list[Any]]:
    return [[each.party, each.month.isoformat(), each.cents, each.is_example] for each in amounts]


def amounts_of(approval: Approval) -> list[Amount] | None:
    if approval.amounts is None:
        return None
    return [Amount(party, date.fromisoformat(month), *rest) for party, month, *rest in approval.amounts]
