"""The operator's exceptions, each as a change that may wait for a second user. `submit` makes one."""

from datetime import date
from typing import Any, ClassVar

from pydantic import AwareDatetime

from drp.common.refusals import Refusal
from markets.exceptions import extensions, orders, parties
from markets.exceptions.records import Kind
from markets.models import ExceptionRecord, Order
from registration.actors import Actor
from registration.approvals.deciding import checked_reason
from registration.approvals.proposals import Preview, Proposal
from registration.effects import day_in_words
from registration.models import Facility, Participant, Program
from registration.roles import Role


def _found(model: Any, program: Program, pk: int) -> Any:
    if (row := model.of(program).filter(pk=pk).first()) is None:
        raise Refusal("bad-field", f"{model._meta.verbose_name} must be the id of one of the program's, not {pk}.")
    row.program = program
    return row


class ExceptionProposal(Proposal):
    """`carry_out` gives the record."""

    # The other permission is for orders.
    needs_money_permission: ClassVar[bool] = False

    reason: str

    @property
    def why(self) -> str:
        return checked_reason(self.reason)

    def check(self, actor: Actor) -> None:
        require = actor.require_money if self.needs_money_permission else actor.require_orders
        require(Role.OPERATOR, to="make that exception")
        checked_reason(self.reason)

    def effects(self, actor: Actor) -> Preview:
        record: ExceptionRecord = self.carry_out(actor)
        months = [each for each in actor.program.calendar.months() if record.month and each >= record.month]
        restated = ["Each statement that it moves gets a new version, as a draft."] if months else []
        told = f"{record.participant or 'Every party'} can read the reason: {record.reason}"
        return Preview([record.summary, *record.effects, *restated, told], months=months)


class _OfParty(ExceptionProposal):
    participant: int

    def party(self, program: Program) -> Participant:
        return _found(Participant, program, self.participant)


class EnterOrder(_OfParty):
    code = Kind.ENTER.value

    action: str
    fields: dict[str, Any]
    given_at: AwareDatetime

    def title(self, program: Program) -> str:
        return f"Enter an order for {self.party(program)}"

    def check(self, actor: Actor) -> None:
        orders.check_may_touch(actor)
        super().check(actor)

    def carry_out(self, actor: Actor) -> ExceptionRecord:
        return orders.enter(actor, self.party(actor.program), self.action, self.fields, self.given_at, self.why)


class VoidOrder(ExceptionProposal):
    code = Kind.VOID.value

    order: int

    def title(self, program: Program) -> str:
        return f"Void {_found(Order, program, self.order).participant}'s order {self.order}"

    def check(self, actor: Actor) -> None:
        orders.check_may_touch(actor)
        super().check(actor)
        orders.check_standing(_found(Order, actor.program, self.order))

    def carry_out(self, actor: Actor) -> ExceptionRecord:
        return orders.void(actor, _found(Order, actor.program, self.order), self.why)


class CorrectOrder(VoidOrder):
    code = Kind.CORRECT.value

    fields: dict[str, Any]

    def title(self, program: Program) -> str:
        return f"Correct {_found(Order, program, self.order).participant}'s order {self.order}"

    def carry_out(self, actor: Actor) -> ExceptionRecord:
        return orders.correct(actor, _found(Order, actor.program, self.order), self.fields, self.why)


class ExtendDeadline(ExceptionProposal):
    code = Kind.EXTEND.value

    market: str
    day: date
    closes_at: AwareDatetime
    participant: int | None = None

    def title(self, program: Program) -> str:
        return f"Extend the {self.market} market for {day_in_words(self.day)}"

    def carry_out(self, actor: Actor) -> ExceptionRecord:
        party = None if self.participant is None else _found(Participant, actor.program, self.participant)
        return extensions.extend(actor, self.market, self.day, self.closes_at, party, self.why)


class CloseFacility(ExceptionProposal):
    code = Kind.CLOSE.value
    needs_money_permission = True

    facility: int
    last_date: date

    def title(self, program: Program) -> str:
        return f"Close {_found(Facility, program, self.facility)} after {day_in_words(self.last_date)}"

    def carry_out(self, actor: Actor) -> ExceptionRecord:
        return parties.close(actor, _found(Facility, actor.program, self.facility), self.last_date, self.why)


class SuspendParticipant(_OfParty):
    code = Kind.SUSPEND.value

    def title(self, program: Program) -> str:
        return f"Suspend {self.party(program)}"

    def carry_out(self, actor: Actor) -> ExceptionRecord:
        return parties.suspend(actor, self.party(actor.program), self.why)


class ReinstateParticipant(_OfParty):
    code = Kind.REINSTATE.value

    def title(self, program: Program) -> str:
        return f"Reinstate {self.party(program)}"

    def carry_out(self, actor: Actor) -> ExceptionRecord:
        return parties.reinstate(actor, self.party(actor.program), self.why)


class EndParticipant(_OfParty):
    code = Kind.END.value
    needs_money_permission = True

    last_date: date

    def title(self, program: Program) -> str:
        return f"End {self.party(program)} after {day_in_words(self.last_date)}"

    def carry_out(self, actor: Actor) -> ExceptionRecord:
        return parties.end(actor, self.party(actor.program), self.last_date, self.why)


KINDS = [
    EnterOrder,
    VoidOrder,
    CorrectOrder,
    ExtendDeadline,
    CloseFacility,
    SuspendParticipant,
    ReinstateParticipant,
    EndParticipant,
]
