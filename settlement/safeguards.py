"""What a change to a participant does to the months that are worked out."""

from collections.abc import Iterator, Sequence

from drp.common.hours import month_end
from registration.guards import Safeguards
from registration.models import Participant, Program
from registration.models.periods import Difference, describe_days
from registration.roles import Role
from settlement.billing.zone_payers import charges_of_days, pays
from settlement.engine.causes import coded
from settlement.esp_loads import ESP_LOADS
from settlement.ledger import current_settlements
from settlement.models import Settlement

NEW_VERSIONS = "Each statement that moves gets a new version, as a draft."


def moved_by_terms(program: Program, party: Participant, changes: Sequence[Difference]) -> Iterator[str]:
    issued = set(Settlement.of(program).exclude(issued_at=None).values_list("month", flat=True))
    for settlement in current_settlements(program):
        settlement.program, month = program, settlement.month
        reaching = [each for each in changes if each.first_date <= month_end(month) and month <= each.last_date]
        if party.role == Role.IOU:
            if moves := " ".join(move for each in reaching for move in _changes_of_payer(party, settlement, each)):
                yield (
                    f"{month:%B %Y} was issued. {moves} {NEW_VERSIONS}"
                    if month in issued
                    else f"{month:%B %Y} is a draft, and may still change. {moves}"
                )
        elif reaching and month in issued and (how := _worked_again(party.role, settlement, reaching)):
            yield f"{month:%B %Y} was issued, and is worked out again {how}. {NEW_VERSIONS}"


def _worked_again(role: str, settlement: Settlement, changes: Sequence[Difference]) -> str:
    if role == Role.ESP:
        return "with the ESPs of each day" if ESP_LOADS in coded(settlement.inputs) else ""
    return "under those terms" if any(each.before and each.after for each in changes) else ""


def _changes_of_payer(iou: Participant, settlement: Settlement, change: Difference) -> Iterator[str]:
    """A zone has one IOU on a day, so what one loses goes to the sponsor, and what it gains comes from there."""
    first, last = max(change.first_date, settlement.month), min(change.last_date, month_end(settlement.month))
    days, (lost, gained) = describe_days(first, last), change.zones()
    for zone in sorted(lost | gained):
        if (cents := charges_of_days(settlement, zone, first, last)) is not None:
            yield (
                f"{zone} has no IOU {days}; the sponsor {pays(cents)} in place of {iou}."
                if zone in lost
                else f"{iou} {pays(cents)} for {zone} {days}, in place of the sponsor."
            )


SAFEGUARDS = Safeguards(moved_by_terms=moved_by_terms)
