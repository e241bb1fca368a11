"""The sponsor's fiscal year, and its address on invoices."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from drp.common.validation import Fields, validated
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Participant, Program
from registration.parties.addresses import Address
from registration.roles import Role
from settlement.models import FinanceSettings


class Finance(Fields):
    """The sponsor's fiscal year, and its address on invoices."""

    fiscal_first_month: Annotated[int, Field(ge=1, le=12, description="A fiscal year is named for its last month.")] = 1
    sponsor_address: Address = Field("", description="If it is blank, that of the sponsor among the participants.")


def finance_of(program: Program) -> Finance:
    return Finance.model_construct(**FinanceSettings.of(program).values(*Finance.model_fields).first() or {})


def sponsor_address(program: Program) -> str:
    sponsors = Participant.of(program).filter(role=Role.SPONSOR).exclude(address="").order_by("pk")
    return finance_of(program).sponsor_address or sponsors.values_list("address", flat=True).first() or ""


def set_finance(actor: Actor, given: Mapping[str, Any]) -> Finance:
    """What is not given stays. Invoices that are issued keep their address."""
    actor.require_money(Role.OPERATOR, to="change the finance settings")
    with locked(actor.program):
        before = finance_of(actor.program).model_dump()
        after = validated(Finance, before | dict(given), "bad-field")
        row, _ = FinanceSettings.unscoped.update_or_create(after.model_dump(), program=actor.program)
        audit.record(actor, "set-finance-settings", row, before=before, after=after.model_dump())
    return after
