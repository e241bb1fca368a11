"""Settling PJM's economic program. `charges` is the table of charges."""

from functools import partial

from settlement.baselines.pjm import METHOD
from settlement.rulebook import Figure, SettlementRules
from settlement.rulebooks._pjm.forecast import forecast
from settlement.rulebooks._pjm.report import year_report
from settlement.rulebooks._pjm.reviews import open_reviews
from settlement.rulebooks.pjm_economic import baseline_adjustments, charges, month

RULEBOOK = SettlementRules(
    charges=charges.ALL,
    work_out=month.STAGES,
    initial_baselines=month.initial_baselines,
    method=METHOD,
    inputs=month.inputs,
    history_days=lambda rules: max(rules.look_back_days, baseline_adjustments.HISTORY_DAYS),
    data_deadline_days=lambda rules: rules.data_deadline_days,
    figures=[
        Figure("basis", "Basis"),
        Figure("cleared", "Cleared (MW)", private=True),
        Figure("performance", "Performance with losses (MWh)"),
    ],
    reports=[year_report(adds_back=False)],
    slice_rules=month.slice_rules,
    follow_up=open_reviews,
    adjuster=lambda program, month: baseline_adjustments.Adjuster(program, month, set()),
    forecast=partial(forecast, is_emergency=False),
)
