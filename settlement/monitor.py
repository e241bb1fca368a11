"""The operator's monitor of pay that may not have been earned."""

from datetime import date

from drp.common.refusals import Refusal
from registration.actors import Actor
from settlement.events import current_settlement
from settlement.rulebook import Flag, settlement_rules


def flags_of(actor: Actor, month: date) -> list[Flag]:
    """The largest sum at stake first. They are worked out when asked for, and change no charge."""
    if not actor.sees_all:
        raise Refusal("not-permitted", "Only the operator and the sponsor may read the monitor.")
    find, settlement = settlement_rules(actor.program).flags, current_settlement(actor.program, month)
    if not (find and settlement):
        return []
    settlement.program = actor.program
    return sorted(find(settlement), key=lambda flag: (-flag.cents, flag.enrolment.pk))
