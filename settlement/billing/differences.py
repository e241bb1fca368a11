"""What a new version of a statement changes, and why."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db import connection
from django.db.models import Count, F, Max, Q, QuerySet, Sum, TextField
from django.db.models.functions import Cast

from settlement.billing.issued_wording import charges_of, with_line_names
from settlement.billing.statement_lines import RESOURCE
from settlement.charges import ADJUSTMENT, ChargeWords
from settlement.engine.causes import ADJUSTMENTS, METER_DATA, PRICES, causes_of, title_of
from settlement.ledger import shown_to
from settlement.models import Entry, Statement
from settlement.rulebook import settlement_rules

_REMEASURED = """
    SELECT DISTINCT facility_id FROM settlement_performance WHERE part_id = ANY(%s)
    GROUP BY facility_id, day, hour, baseline_wh, metered_wh HAVING count(*) = 1
"""


def is_restated(statement: Statement) -> bool:
    return statement.previous is not None and statement.previous.digest != statement.digest


def charges_compared(statement: Statement) -> dict[str, ChargeWords]:
    """Its own charges, then any that only the version before it had."""
    own = charges_of(statement)
    return own | {name: each for name, each in charges_of(statement.previous or statement).items() if name not in own}


def _replaced_parts(statement: Statement) -> tuple[list[int], list[int]]:
    """Those that only the version before it has, and those that only it has. The rest hold no difference."""
    old, new = (set(each.settlement.part_ids) for each in (statement.previous or statement, statement))
    return sorted(old - new), sorted(new - old)


def differences(statement: Statement) -> QuerySet[Any, Any]:
    """Rows of `facility`, `name`, the `RESOURCE`, `charge`, `day`, `event`, `hour`, `before`, `after` and `change`."""
    old, new = (Q(part__in=ids) for ids in _replaced_parts(statement))
    terms = Cast("terms", TextField())
    entries = shown_to(statement.participant, Entry, old | new)
    return (
        with_line_names(statement, entries)
        .values("facility", "charge", "day", "hour", "name", "event", *RESOURCE)
        .annotate(before=Sum("amount", filter=old, default=0), after=Sum("amount", filter=new, default=0))
        .annotate(change=F("after") - F("before"), old_terms=Max(terms, filter=old), new_terms=Max(terms, filter=new))
        .annotate(old_count=Count("pk", filter=old), new_count=Count("pk", filter=new))
        .exclude(change=0)
        .order_by("resource_name", "name", "day", "event", "hour", "charge")
    )


@dataclass
class Causes:
    """Narrows the inputs that changed for the month to those that can have moved one row of `differences`."""

    statement: Statement

    @cached_property
    def _remeasured(self) -> set[int]:
        old, new = _replaced_parts(self.statement)
        with connection.cursor() as cursor:
            cursor.execute(_REMEASURED, [old + new])
            return {facility for (facility,) in cursor}

    @cached_property
    def _has_workings(self) -> bool:
        return settlement_rules(self.statement.program).has_workings

    def of(self, row: dict[str, Any]) -> str:
        if row["charge"] == ADJUSTMENT.name:
            return "An adjustment by the operator"
        old, new = (json.loads(row[side] or "{}") for side in ("old_terms", "new_terms"))
        # An ESP's row for the facilities that it does not serve is a sum, with no one formula.
        is_single = row["old_count"] <= 1 and row["new_count"] <= 1
        moved = [name for name in new if is_single and name in old and old[name] != new[name]]
        changed = [name for name in causes_of(self.statement.settlement) if name != ADJUSTMENTS]
        ruled_out = {
            METER_DATA: row["facility"] is not None and row["facility"] not in self._remeasured,
            PRICES: bool(moved) and not any(word in name for name in moved for word in ("price", "lmp", "rate")),
        }
        # A tariff's figure may rest on any price, and on other facilities' meters.
        can_tell = not self._has_workings
        left = [name for name in changed if not (can_tell and ruled_out.get(name))] or changed
        causes = " or ".join(title_of(self.statement.program, name) for name in left).capitalize()
        figures = "; ".join(f"{name.replace('_', ' ')} {old[name]} to {new[name]}" for name in moved)
        otherwise = "a new entry" if not old else "the charge no longer arises" if not new else "its share changed"
        return f"{causes}: {figures or otherwise}"
