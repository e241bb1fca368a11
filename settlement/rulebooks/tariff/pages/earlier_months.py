"""The months that `previous`, `so_far` and `last_season` read."""

from collections.abc import Iterator
from typing import Any

from django.db.models import F, Q

from drp.tariffs.formulas import Recall
from settlement.engine.causes import CARRIED
from settlement.engine.inputs import version_of
from settlement.ledger import current_settlements
from settlement.models import Settlement, Working
from settlement.rulebooks.tariff.pages.formulas import Term, laid_out, term
from settlement.rulebooks.tariff.pages.stored_month import StoredMonth, of_grain


def _before(month: StoredMonth) -> Iterator[tuple[StoredMonth, bool]]:
    """The latest first, each as it stood when the next read it, or else as it stands, and whether it is the former."""
    later = month.settlement
    for current in current_settlements(month.program).filter(month__lt=later.month).reverse():
        kept = Settlement.of(month.program).filter(month=current.month).order_by(F("issued_at").desc(nulls_last=True))
        read = next((each for each in kept if version_of(each.carried) == later.inputs.get(CARRIED)), None)
        later = read or current
        yield StoredMonth(month.actor, later), read is not None


def recalled(month: StoredMonth, row: Working, node: Recall) -> dict[str, Any]:
    name, tariff = node.of.name, month.tariff
    grain, season = (
        tariff.names[name].grain,
        tariff.season_of(month.settlement.month) - (node.function == "last_season"),
    )
    own = Q(facility=row.facility_id) if grain.is_facility else Q(participant=row.participant_id, resource=row.resource)
    found, notes = [], []
    if node.function == "so_far":
        found.append(term(month, row, node.of)._replace(name=f"{month.settlement.month:%B %Y}", about=""))
    for earlier, is_as_read in _before(month):
        label, its_season = f"{earlier.settlement.month:%B %Y}", earlier.tariff.season_of(earlier.settlement.month)
        if its_season < season:
            break
        if its_season > season or not earlier.every_row.filter(own, of_grain(grain)).exists():
            continue
        seen = earlier.rows.filter(own, of_grain(grain)).first()
        if name not in earlier.tariff.formulas or earlier.tariff.names[name].grain != grain:
            notes.append(f"The version of {label} has no {name} for a {grain}.")
        elif seen and any(each.source == name for each in earlier.nodes(seen)):
            about = "" if is_as_read else "As it stands now. It has been worked out again since."
            found.append(term(earlier, seen, node.of)._replace(name=label, about=about))
        else:
            found.append(Term(label, "", "Not shown", "It is another party's, or not yet issued.", ""))
        if node.function != "so_far":
            break
    if found or not node.first:
        return {"terms": found[::-1], "terms_title": f"{name}, by month", "notes": notes}
    return laid_out(month, row, node.first) | {
        "notes": [*notes, "No earlier month gives it, so its first value stands."]
    }
