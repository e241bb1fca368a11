"""The settlement of a program that is written as a tariff file."""

import hashlib
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import Any

from django.db.models import Count, Max

from drp.tariffs.tariff import Tariff
from markets.rulebooks.tariff.resources import first_day, season_months, tariff_on
from registration.models import Enrolment, Program
from registration.parties.participation import ious_of
from registration.rulebooks.tariff import versions
from settlement.rulebook import ALL_FACILITIES, SettlementRules, Stages
from settlement.rulebooks.tariff.called import look_back_days
from settlement.rulebooks.tariff.carrying import recalled_names
from settlement.rulebooks.tariff.charges import charges_of
from settlement.rulebooks.tariff.entries import payer
from settlement.rulebooks.tariff.facility_months import tenure
from settlement.rulebooks.tariff.inputs import lines_of
from settlement.rulebooks.tariff.measuring import initial_baselines
from settlement.rulebooks.tariff.month import stages_of
from settlement.rulebooks.tariff.slices import slice_orders


def _inputs(program: Program, month: date) -> dict[str, Any]:
    tariff = tariff_on(program, month)
    tenures = ""
    if tariff.mentions("last_month") or tariff.mentions("months_enrolled"):
        found = tenure(program, month, ALL_FACILITIES)
        tenures = hashlib.sha256(found.months_enrolled.tobytes() + found.is_last_month.tobytes()).hexdigest()
    return {
        "inputs": lines_of(program, month).aggregate(Count("pk"), Max("pk")),
        "months-enrolled": [tenures, tariff.mentions("last_month") and season_months(program, month)[-1:] == [month]],
        "later-version": [name for name in recalled_names(program) if name in tariff.formulas],
    }


def _payer_date(program: Program, enrolled: date, month: date) -> date:
    return first_day(program, month)


def _payer_of(program: Program, enrolment: Enrolment, month: date) -> int | None:
    return payer(ious_of(program), enrolment.zone, first_day(program, month))


@lru_cache(maxsize=64)
def _under(own: Tariff, tariffs: tuple[Tariff, ...]) -> SettlementRules:
    """The other versions' charges follow its own, so that every entry of the program has its words."""
    charges = {each.name: each for each in charges_of(own)}
    others = {each.name: each for tariff in tariffs for each in charges_of(tariff) if each.name not in charges}
    rules = replace(RULEBOOK, charges=[*charges.values(), *others.values()], work_out=stages_of(own), under=None)
    return replace(rules, payer_of=_payer_of, payer_date=_payer_date) if own.file.paid_by == "iou" else rules


RULEBOOK = SettlementRules(
    charges=(),
    work_out=Stages(()),
    initial_baselines=initial_baselines,
    method=None,
    inputs=_inputs,
    history_days=lambda rules: look_back_days(rules.terms),
    slice_orders=slice_orders,
    passes_over_unpaired=True,
    under=lambda program, month: _under(
        tariff_on(program, month or program.today()), tuple(versions(program.calendar))
    ),
)
