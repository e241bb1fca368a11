from settlement.models.disputes import Adjustment, Dispute
from settlement.models.ledger import Entry, Settlement, SettlementMark, Status, Subtotal
from settlement.models.performance import Baseline, MonitorFlag, MonthPart, Performance
from settlement.models.statements import Invoice, Statement
from settlement.models.telemetry import Telemetry

__all__ = [
    "Adjustment",
    "Baseline",
    "Dispute",
    "Entry",
    "Invoice",
    "MonitorFlag",
    "MonthPart",
    "Performance",
    "Settlement",
    "SettlementMark",
    "Statement",
    "Status",
    "Subtotal",
    "Telemetry",
]
