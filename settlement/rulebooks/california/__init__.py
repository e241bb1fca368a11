"""Settling the California Demand Reserves Partnership. `charges` is the table of charges."""

from settlement.baselines.california import METHOD
from settlement.rulebook import SettlementRules
from settlement.rulebooks.california import charges, flags, forecast, guidance, month, nominated, report, slices

RULEBOOK = SettlementRules(
    charges=charges.ALL,
    work_out=month.STAGES,
    initial_baselines=month.initial_baselines,
    method=METHOD,
    payer_of=month.payer_of,
    payer_date=month.payer_date,
    figures=guidance.FIGURES,
    chart_lines=guidance.chart_lines,
    reports=[report.SEASON],
    risks=guidance.risks,
    flags=flags.flags,
    advice=guidance.advice,
    slice_orders=slices.slice_orders,
    committed_kw=nominated.monthly_kw,
    forecast=forecast.forecast,
)
