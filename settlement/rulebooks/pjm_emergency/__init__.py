"""Settling PJM's emergency program. `charges` is the table of charges."""

from functools import partial

from settlement.baselines.hour_before import METHOD
from settlement.esp_loads import loads_version
from settlement.measuring import baselines_of_the_called
from settlement.rulebook import Figure, SettlementRules
from settlement.rulebooks._pjm.forecast import forecast
from settlement.rulebooks._pjm.report import year_report
from settlement.rulebooks._pjm.reviews import open_reviews
from settlement.rulebooks.pjm_emergency import charges, month

RULEBOOK = SettlementRules(
    charges=charges.ALL,
    work_out=month.STAGES,
    initial_baselines=baselines_of_the_called,
    method=METHOD,
    inputs=loads_version,
    data_deadline_days=lambda rules: rules.data_deadline_days,
    figures=[
        Figure("generated", "Generator (MWh)"),
        Figure("reduction", "Reduction with losses (MWh)"),
        Figure("paid_reduction", "Paid for (MWh)"),
    ],
    reports=[year_report(adds_back=True)],
    follow_up=open_reviews,
    forecast=partial(forecast, is_emergency=True),
)
