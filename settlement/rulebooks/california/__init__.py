"""Settling the California Demand Reserves Partnership. `charges` is the table of charges."""

from settlement.baselines.california import METHOD
from settlement.rulebook import SettlementRules
from settlement.rulebooks.california import charges, month

RULEBOOK = SettlementRules(
    charges=charges.ALL,
    work_out=month.work_out,
    initial_baselines=month.initial_baselines,
    method=METHOD,
    subject_of=month.subject_of,
)
