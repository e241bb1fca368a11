"""Tells metering which months are issued, so that a load can say which of them it restates."""

from metering.readings.effects import IssuedMonth
from registration.models import Program
from settlement.engine.inputs import first_day_read
from settlement.models import Settlement


def issued_months(program: Program) -> list[IssuedMonth]:
    issued = Settlement.of(program).exclude(issued_at=None)
    months = list(issued.order_by("month").values_list("month", flat=True).distinct())
    first_to_carry = months and issued.exclude(carried={}).order_by("month").values_list("month", flat=True).first()
    return [
        IssuedMonth(month, first_day_read(program, month), bool(first_to_carry and month > first_to_carry))
        for month in months
    ]
