"""A month under other parameters or another baseline method, beside the real one. Nothing is stored."""

from collections import Counter
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

from drp.common.hours import month_end
from drp.common.progress import Progress, unwatched
from drp.common.refusals import Refusal
from drp.common.snapshots import snapshot
from drp.common.validation import validated
from registration.actors import Actor
from registration.models import Enrolment, Participant, Program
from registration.parties.participants import check_zone
from registration.roles import Role
from registration.rulebook import Parameters
from settlement.baselines.registry import method_named
from settlement.charges import ChargeWords
from settlement.engine.rounds import try_month
from settlement.engine.settling import carried_into
from settlement.ledger import Holding, current_settlement, holdings, holdings_by_charge
from settlement.rulebook import MonthRun, Outcome, settlement_rules

_HELD_BY = ["charge", "participant_id", "payer_id", "agent_id"]


class Compared(NamedTuple):
    participant: Participant
    charge: ChargeWords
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


def what_if(
    actor: Actor, month: date, overrides: Mapping[str, Any], method: str = "", *, progress: Progress = unwatched
) -> WhatIf:
    """The orders stay as they were given, and earlier months as they were settled.

    The operator and the sponsor may try anything. A participant sees its own month under the rulebook's comparisons.
    """
    program, rules = actor.program, settlement_rules(actor.program, month)
    if not actor.sees_all and (method or overrides not in rules.comparisons.values()):
        raise Refusal("not-permitted", "Only the operator and the sponsor may settle a month under other rules.")
    before: Counter[tuple[int | None, str]] = Counter()
    with snapshot():
        if (real := current_settlement(program, month)) is None:
            raise Refusal("not-settled", f"{month:%B %Y} has not been settled yet.")
        for name, holding in holdings_by_charge(real):
            before[holding.holder_id, name] += holding.cents
    chosen = method_named(method) if method else rules.method
    run = MonthRun(_under(program, overrides, month), month, real.through, chosen, carried_into(program, month))
    after: Counter[tuple[int | None, str]] = Counter()
    missing: list[str] = []

    def add(outcome: Outcome) -> None:
        missing.extend([*outcome.missing, *outcome.holds])
        for name, holding in holdings_in(outcome):
            after[holding.holder_id, name] += holding.cents

    try_month(run, add, progress)
    parties = Participant.of(program) if actor.role == Role.ISO else Participant.visible_to(actor)
    rows = [
        Compared(participant, charge, before[key], after[key])
        for participant in parties.order_by("role", "name")
        for charge in (rules.charge_named | settlement_rules(run.program, month).charge_named).values()
        if (key := (participant.pk, charge.name)) in before or key in after
    ]
    return WhatIf(month, rows, list(dict.fromkeys(missing)) if actor.sees_all else [])


def holdings_in(outcome: Outcome) -> Iterator[tuple[str, Holding]]:
    """What `holdings_by_charge` gives, for an outcome that is not stored."""
    sums = outcome.entries().group_by(_HELD_BY).aggregate([("cents", "sum")]).select([*_HELD_BY, "cents_sum"])
    for name, *amount in zip(*sums.to_pydict().values(), strict=True):
        yield from ((name, holding) for holding in holdings(*amount))


def _under(program: Program, overrides: Mapping[str, Any], month: date) -> Program:
    """A copy, never saved, in which the overrides hold throughout."""
    parameters, own = program.rulebook.parameters, program.rules(max(month, program.first_date))
    parameters.check_files(overrides)

    def overridden(rules: Parameters) -> Parameters:
        values = rules.model_dump(mode="json")
        fitting = overrides if rules is own else parameters.fitting(values, overrides)
        return validated(parameters, parameters.overridden(values, fitting), "bad-setting")

    periods = tuple((day, overridden(rules)) for day, rules in program.calendar.rule_periods)
    other = copy(program)
    other.__dict__["calendar"] = replace(program.calendar, rule_periods=periods)
    kinds = Enrolment.in_force(program, month, month_end(month)).values_list("zone", "details", "esp", "first_date")
    for zone, details, esp, first_date in kinds.distinct():
        day = max(first_date, month)
        check_zone(other, zone, day)
        other.rulebook.facility_fields.stored(details).check(other.rules(day), has_esp=esp is not None)
    return other
