"""The column that counts the open findings behind each row's baselines."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

from drp.common.listing import Column
from registration.actors import Actor
from settlement.analysis.baseline_findings import open_findings
from settlement.ledger import rows_of
from settlement.models import Baseline, Settlement

TITLE = "Open findings"


def baseline_findings_column(actor: Actor, rows: Sequence[Baseline]) -> Column:
    counts = {row.pk: len(found) for row, found in zip(rows, open_findings(actor, rows), strict=True)}
    return Column(TITLE, lambda row: counts[row.pk] or None, "number")


def facility_findings_column(
    actor: Actor, settlement: Settlement | None, day: date, rows: Sequence[dict[str, Any]]
) -> Column:
    """For rows that each have a `facility`, which may have several baselines on the day."""
    shown = Baseline.visible_to(actor).filter(rows_of(settlement), day=day)
    baselines = list(shown.filter(facility__in=[row["facility"] for row in rows]))
    texts: dict[int, set[str]] = defaultdict(set)
    for baseline, found in zip(baselines, open_findings(actor, baselines), strict=True):
        texts[baseline.facility_id].update(each.text for each in found)
    return Column(TITLE, lambda row: len(texts[row["facility"]]) or None, "number")
