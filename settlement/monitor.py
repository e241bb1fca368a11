"""The operator's monitor of pay that may not have been earned."""

from datetime import date

from django.db import transaction
from django.db.models import QuerySet

from drp.common.hours import month_of
from drp.common.refusals import Refusal
from metering.loads import readings_version
from registration.actors import Actor
from registration.models import Program
from settlement.events import current_settlement
from settlement.inputs import version_of
from settlement.models import MonitorFlag, Settlement, SettlementMark
from settlement.rulebook import settlement_rules


def flags_of(actor: Actor, month: date) -> QuerySet[MonitorFlag]:
    """The largest sum at stake first. They change no charge."""
    if not actor.sees_all:
        raise Refusal("not-permitted", "Only the operator and the sponsor may read the monitor.")
    if settlement := current_settlement(actor.program, month):
        _renew(actor.program, settlement)
    return MonitorFlag.of(actor.program).filter(month=month_of(month)).order_by("-cents", "enrolment", "pk")


def keep_flags(program: Program) -> None:
    """The clock job, which spares the page the wait. A sandbox is small, and its page can wait."""
    if not program.is_sandbox and settlement_rules(program).flags:
        for settlement in Settlement.of(program).filter(is_current=True):
            _renew(program, settlement)


def _renew(program: Program, settlement: Settlement) -> None:
    """Find a month's flags afresh, unless they were found from this very settlement and these readings."""
    find, month, settlement.program = settlement_rules(program).flags, settlement.month, program
    basis = version_of([settlement.pk, settlement.inputs, readings_version(program, date.min, settlement.through)])
    with transaction.atomic():
        mark, _ = SettlementMark.unscoped.select_for_update().get_or_create(program=program, job=f"flags {month}")
        if find and mark.mark != basis:
            MonitorFlag.of(program).filter(month=month).delete()
            MonitorFlag.unscoped.bulk_create(
                (MonitorFlag(program=program, month=month, **flag._asdict()) for flag in find(settlement)), 5000
            )
            mark.mark = basis
            mark.save()
