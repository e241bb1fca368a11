"""The settlement of a program that is written as a tariff file."""

import hashlib
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from django.db.models import Count, Max, Q

from drp.common.units import mwh
from drp.tariffs.tariff import Tariff
from markets.rulebooks.tariff.nominations import Nominated
from markets.rulebooks.tariff.resources import Member, enrolments_of, first_day, members, season_months, tariff_on
from registration.models import Enrolment, Participant, Program
from registration.parties.participation import ious_of
from registration.rulebooks.tariff import versions
from settlement.models import Performance
from settlement.rulebook import ALL_FACILITIES, SettlementRules, Stages
from settlement.rulebooks.tariff.analysis.baselines import explain_baseline, own_method, pool_names
from settlement.rulebooks.tariff.analysis.flags import flags
from settlement.rulebooks.tariff.analysis.report import SEASON_REPORT
from settlement.rulebooks.tariff.analysis.settings import settings_of
from settlement.rulebooks.tariff.called import look_back_days
from settlement.rulebooks.tariff.carrying import recalled_names
from settlement.rulebooks.tariff.charges import charges_of
from settlement.rulebooks.tariff.entries import payer
from settlement.rulebooks.tariff.facility_months import tenure
from settlement.rulebooks.tariff.forecast.pricing import forecast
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


def _members(aggregator: Participant, month: date) -> list[Member]:
    program = aggregator.program
    return members(tariff_on(program, month), enrolments_of(program, month).filter(aggregator=aggregator))


def _resources(aggregator: Participant, month: date) -> dict[str, str]:
    return dict(sorted({(each.resource.name, each.resource.zone) for each in _members(aggregator, month)}))


def _resource_members(aggregator: Participant, month: date) -> dict[int, str]:
    return {each.enrolment.pk: each.resource.name for each in _members(aggregator, month)}


def _committed_kw(aggregator: Participant, month: date) -> dict[int, Decimal]:
    nominated = Nominated.of(aggregator.program, month, Q(aggregator=aggregator))
    return {each.enrolment.pk: nominated.of_facility(each) for each in _members(aggregator, month)}


def _chart_lines(hour: Performance) -> dict[str, Decimal]:
    return {"Nomination": mwh(hour.baseline_wh - hour.called_wh)} if hour.baseline_wh and hour.called_wh else {}


@lru_cache(maxsize=64)
def _under(own: Tariff, tariffs: tuple[Tariff, ...]) -> SettlementRules:
    """The other versions' charges follow its own, so that every entry of the program has its words."""
    charges = {each.name: each for each in charges_of(own)}
    others = {each.name: each for tariff in tariffs for each in charges_of(tariff) if each.name not in charges}
    rules = replace(RULEBOOK, charges=[*charges.values(), *others.values()], work_out=stages_of(own), under=None)
    rules = replace(rules, uses_meters=any(map(own.mentions, ("load", "baseline", "reduction", "usual_load"))))
    rules = replace(rules, ignores_exports=own.file.exports == "ignore")
    if own.file.nomination and own.file.nomination.per == "facility":
        rules = replace(rules, committed_kw=_committed_kw)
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
    resources=_resources,
    resource_members=_resource_members,
    has_workings=True,
    own_method=own_method,
    pools=pool_names,
    explain_baseline=explain_baseline,
    settings=settings_of,
    chart_lines=_chart_lines,
    flags=flags,
    reports=[SEASON_REPORT],
    under=lambda program, month: _under(
        tariff_on(program, month or program.today()), tuple(versions(program.calendar))
    ),
    forecast=forecast,
)
