"""A month under other parameters or another baseline method, beside the real one. Nothing is stored."""

from collections import Counter
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Sum

from drp.common.hours import month_end
from drp.common.refusals import Refusal
from drp.common.validation import validated
from registration.actors import Actor
from registration.models import Enrolment, Participant, Program
from registration.parties.participants import check_zone
from registration.roles import Role
from settlement.baselines.registry import method_named
from settlement.charges import Charge
from settlement.engine.settling import carried_into, work_out
from settlement.models import Settlement, Subtotal
from settlement.rulebook import MonthRun, settlement_rules


class Compared(NamedTuple):
    participant: Participant
    charge: Charge
    real_cents: int
    other_cents: int

    @property
    def change(self) -> int:
        return self.other_cents - self.real_cents


@dataclass(frozen=True)
class WhatIf:
    """`rows` are as each participant's statement would show them."""

    month: date
    rows: list[Compared]
    missing: list[str]


def what_if(actor: Actor, month: date, overrides: Mapping[str, Any], method: str = "") -> WhatIf:
    """The orders stay as they were given, and earlier months as they were settled.

    The operator and the sponsor may try anything. A participant sees its own month under the rulebook's comparisons.
    """
    program, rules = actor.program, settlement_rules(actor.program)
    if not actor.sees_all and (method or overrides not in rules.comparisons.values()):
        raise Refusal("not-permitted", "Only the operator and the sponsor may settle a month under other rules.")
    real = Settlement.of(program).filter(month=month, is_current=True).first()
    if real is None:
        raise Refusal("not-settled", f"{month:%B %Y} has not been settled yet.")
    chosen = method_named(method) if method else rules.method
    run = MonthRun(_under(program, overrides, month), month, real.through, chosen, carried_into(program, month))
    outcome = work_out(run)
    before: Counter[tuple[int, str]] = Counter()
    after: Counter[tuple[int, str]] = Counter()
    sums = Subtotal.of(program).filter(settlement=real).values_list("participant", "payer", "agent", "charge")
    for row in sums.annotate(Sum("cents")):
        _add(before, *row)
    key_columns = ["participant_id", "payer_id", "agent_id", "charge"]
    for each in outcome.entries().group_by(key_columns).aggregate([("cents", "sum")]).to_pylist():
        _add(after, each["participant_id"], each["payer_id"], each["agent_id"], each["charge"], each["cents_sum"])
    parties = Participant.of(program) if actor.role == Role.ISO else Participant.visible_to(actor)
    rows = [
        Compared(participant, charge, before[key], after[key])
        for participant in parties.order_by("role", "name")
        for charge in rules.charge_named.values()
        if (key := (participant.pk, charge.name)) in before or key in after
    ]
    return WhatIf(month, rows, outcome.missing if actor.sees_all else [])


def _add(
    totals: Counter[tuple[int, str]], participant: int, payer: int | None, agent: int | None, charge: str, cents: int
) -> None:
    for holder, amount in ((participant, cents), (payer, -cents), (agent, cents)):
        if holder:
            totals[holder, charge] += amount


def _under(program: Program, overrides: Mapping[str, Any], month: date) -> Program:
    """A copy, never saved, in which the overrides hold throughout."""
    parameters = program.rulebook.parameters
    periods = tuple(
        (day, validated(parameters, parameters.overridden(rules.model_dump(mode="json"), overrides), "bad-setting"))
        for day, rules in program.calendar.rule_periods
    )
    other = copy(program)
    other.__dict__["calendar"] = replace(program.calendar, rule_periods=periods)
    kinds = Enrolment.in_force(program, month, month_end(month)).values_list("zone", "details", "esp", "first_date")
    for zone, details, esp, first_date in kinds.distinct():
        day = max(first_date, month)
        check_zone(other, zone, day)
        program.rulebook.facility_fields(**details).check(other.rules(day), has_esp=esp is not None)
    return other
