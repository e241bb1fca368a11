"""The operator's monitor of pay that may not have been earned."""

from collections.abc import Iterator
from datetime import date

from django.db import transaction
from django.db.models import Max, QuerySet

from drp.common.refusals import Refusal
from metering.readings.hourly_loads import readings_version
from registration.actors import Actor
from registration.models import Pair, Program
from settlement.analysis.paid_twice import paid_twice, paired_settlements
from settlement.analysis.stakes import later_months
from settlement.engine.causes import REGISTRATION
from settlement.engine.inputs import version_of
from settlement.ledger import current_settlement, current_settlements
from settlement.models import MonitorFlag, Settlement, SettlementMark
from settlement.rulebook import Flag, settlement_rules

# Raised when flags are found or priced in another way, so that those which are stored are found again.
PRICING = 2


def is_monitored(program: Program) -> bool:
    return settlement_rules(program).flags is not None or Pair.ever(program).exists()


def flags_of(actor: Actor, month: date) -> QuerySet[MonitorFlag]:
    """As last found, the largest sum at stake first. They change no charge."""
    if not actor.sees_all:
        raise Refusal("not-permitted", "Only the operator and the sponsor may read the monitor.")
    return MonitorFlag.of(actor.program).filter(month=month).order_by("-cents", "enrolment", "pk")


def version_of_flags(flags: QuerySet[MonitorFlag]) -> int:
    """A month's flags are replaced all together."""
    return flags.aggregate(last=Max("pk", default=0))["last"]


def is_behind(program: Program, month: date) -> bool:
    """Whether the month or its readings have changed since its flags were found."""
    settlement = current_settlement(program, month)
    if settlement is None:
        return False
    return not SettlementMark.of(program).filter(job=_job(month), mark=_basis(program, settlement)).exists()


def keep_flags(program: Program) -> None:
    """The clock job: find each month's flags afresh, if they are behind."""
    if not is_monitored(program):
        return
    for settlement in current_settlements(program):
        month, basis, settlement.program = settlement.month, _basis(program, settlement), program
        with transaction.atomic():
            mark, _ = SettlementMark.unscoped.select_for_update().get_or_create(program=program, job=_job(month))
            if mark.mark != basis:
                found = (MonitorFlag(program=program, month=month, **flag._asdict()) for flag in _find(settlement))
                MonitorFlag.of(program).filter(month=month).delete()
                MonitorFlag.unscoped.bulk_create(found, batch_size=5000)
                mark.mark = basis
                mark.save()


def _find(settlement: Settlement) -> Iterator[Flag]:
    if own := settlement_rules(settlement.program).flags:
        yield from own(settlement)
    yield from paid_twice(settlement)


def _job(month: date) -> str:
    return f"flags {month:%Y-%m}"


def _basis(program: Program, settlement: Settlement) -> str:
    # A change of registration that bears on a flag also makes a new settlement.
    inputs = {name: version for name, version in settlement.inputs.items() if name != REGISTRATION}
    paired = [each.pk for each in paired_settlements(program, settlement.month)]
    later = [each.pk for each in later_months(settlement)]
    return version_of(
        [PRICING, *later, settlement.pk, inputs, readings_version(program, date.min, settlement.through), *paired]
    )
