"""Settling the demand relief program. `charges` is the table of charges."""

from registration.roles import Role
from settlement.baselines.relief import METHOD
from settlement.rulebook import Figure, Report, SettlementRules
from settlement.rulebooks.relief import charges, forecast, month, reports, slices

READERS = [Role.SPONSOR, Role.OPERATOR, Role.ISO, Role.AGGREGATOR, Role.ESP]

RULEBOOK = SettlementRules(
    charges=charges.ALL,
    work_out=month.STAGES,
    initial_baselines=month.initial_baselines,
    method=METHOD,
    subject_of=lambda program, enrolment: month.subject_of(enrolment),
    slice_orders=slices.slice_orders,
    committed_kw=month.reserved_kw,
    figures=[
        Figure("minutes", "Minutes ordered"),
        Figure("reserved", "Reserved demand (MW)"),
        Figure("reduction", "Reduction (MW)"),
        Figure("performance", "Performance (0 to 1)"),
    ],
    reports=[
        Report.of_any_scope("performance", "Performance of each order", READERS, "month", reports.performance_report),
        Report.of_any_scope("month", "Average performance and net payment", READERS, "month", reports.month_report),
    ],
    forecast=forecast.forecast,
)
