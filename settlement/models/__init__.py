from settlement.models.disputes import Adjustment, Dispute
from settlement.models.ledger import Entry, Settlement, SettlementMark, Status, Subtotal
from settlement.models.performance import Baseline, Performance
from settlement.models.statements import Invoice, Statement

__all__ = [
    "Adjustment",
    "Baseline",
    "Dispute",
    "Entry",
    "Invoice",
    "Performance",
    "Settlement",
    "SettlementMark",
    "Statement",
    "Status",
    "Subtotal",
]
