from settlement.models.ledger import Entry, Settlement, Statement
from settlement.models.performance import Baseline, Performance

__all__ = ["Baseline", "Entry", "Performance", "Settlement", "Statement"]
