"""The operator's monitor of pay that may not have been earned."""

from datetime import date
from typing import Any

from drp.common.refusals import Refusal
from metering.loads import readings_version
from registration.actors import Actor
from registration.models import Enrolment, Program
from settlement.events import current_settlement
from settlement.models import MonthFlags, Settlement
from settlement.rulebook import Flag, settlement_rules


def flags_of(actor: Actor, month: date) -> list[Flag]:
    """The largest sum at stake first. They change no charge, and are found afresh unless those kept still hold."""
    if not actor.sees_all:
        raise Refusal("not-permitted", "Only the operator and the sponsor may read the monitor.")
    program, settlement = actor.program, current_settlement(actor.program, month)
    if not settlement:
        return []
    kept = MonthFlags.of(program).filter(month=settlement.month, basis=_basis(program, settlement)).first()
    if not kept:
        return _found(program, settlement)
    named = Enrolment.of(program).filter(pk__in={pk for _, pk, *_ in kept.flags})
    enrolments = {each.pk: each for each in named.select_related("facility", "aggregator")}
    return [Flag(kind, enrolments[pk], day and date.fromisoformat(day), *rest) for kind, pk, day, *rest in kept.flags]


def keep_flags(program: Program) -> None:
    """The clock job. A sandbox is small, and its page can wait."""
    if program.is_sandbox or not settlement_rules(program).flags:
        return
    for settlement in Settlement.of(program).filter(is_current=True):
        basis = _basis(program, settlement)
        if not MonthFlags.of(program).filter(month=settlement.month, basis=basis).exists():
            found = _found(program, settlement)
            flags = [(kind, each.pk, day and str(day), *rest) for kind, each, day, *rest in found]
            MonthFlags.unscoped.update_or_create(
                program=program, month=settlement.month, defaults={"basis": basis, "flags": flags}
            )


def _basis(program: Program, settlement: Settlement) -> list[Any]:
    return [settlement.pk, settlement.inputs, readings_version(program, date.min, settlement.through)]


def _found(program: Program, settlement: Settlement) -> list[Flag]:
    find, settlement.program = settlement_rules(program).flags, program
    return sorted(find(settlement) if find else (), key=lambda flag: (-flag.cents, flag.enrolment.pk))
