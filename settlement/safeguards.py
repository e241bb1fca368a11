"""What a change to a participant does to months that were issued."""

from collections.abc import Iterator, Sequence

from django.db.models import Sum

from drp.common.hours import month_end
from drp.common.money import describe_money
from registration.guards import Safeguards
from registration.models import Program
from registration.models.periods import Difference
from registration.roles import Role
from settlement.esp_loads import ESP_LOADS
from settlement.models import Settlement, Subtotal
from settlement.rulebook import settlement_rules


def restated_by_terms(program: Program, role: str, changes: Sequence[Difference]) -> Iterator[str]:
    issued = Settlement.of(program).exclude(issued_at=None).values("month")
    for settlement in Settlement.of(program).filter(is_current=True, month__in=issued).order_by("month"):
        month = settlement.month
        reaching = [each for each in changes if each.first_date <= month_end(month) and month <= each.last_date]
        if reaching and (what := _at_stake(program, role, settlement, reaching)):
            yield f"{month:%B %Y} was issued, and {what}. Each statement that moves gets a new version, as a draft."


def _at_stake(program: Program, role: str, settlement: Settlement, changes: Sequence[Difference]) -> str:
    if role == Role.ESP:
        return "is worked out again with the ESPs of each day" if ESP_LOADS in settlement.inputs else ""
    if role == Role.IOU:
        sums = _zone_sums(settlement, changes) if settlement_rules(program).payer_of else {}
        listed = ", ".join(f"{describe_money(cents)} in {zone}" for zone, cents in sorted(sums.items()))
        return listed and f"has charges of {listed}. Those of these days change payer"
    return "is worked out again under those terms" if any(each.before and each.after for each in changes) else ""


def _zone_sums(settlement: Settlement, changes: Sequence[Difference]) -> dict[str, int]:
    zones = {zone for each in changes for side in each.zones() for zone in side}
    rows = Subtotal.unscoped.filter(settlement=settlement, enrolment__zone__in=zones)
    return dict(rows.values_list("enrolment__zone").annotate(Sum("cents")))


SAFEGUARDS = Safeguards(restated_by_terms=restated_by_terms)
