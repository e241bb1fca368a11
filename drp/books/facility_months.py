"""An aggregator's issued statement, facility by facility."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from django.db.models import Count, F, Q, Sum
from django.db.models.functions import Coalesce

from drp.books.dividing import FacilityMonth, split
from drp.common.columns import is_among
from drp.common.hours import month_end
from registration.models import Enrolment
from settlement.billing.issued_wording import charges_of
from settlement.billing.statement_lines import subtotals_of
from settlement.ledger import rows_of
from settlement.models import Performance, Statement
from settlement.rulebook import settlement_rules

# Fees and costs are those of the aggregator's own trade, and an adjustment does not say which kind it corrects.
_SHARED = {"capacity": "earnings", "energy": "earnings", "penalty": "penalties"}


def facility_months(statement: Statement) -> tuple[list[FacilityMonth], int]:
    """With the cents that stay the aggregator's own. Together they are the statement's total."""
    aggregator, month = statement.participant, statement.month
    rules, charges = settlement_rules(statement.program, month), charges_of(statement)
    sums = list(subtotals_of(statement).values_list("enrolment", "resource", "charge").annotate(Sum("amount")))
    by_enrolment = _enrolled(statement, {enrolment for enrolment, *_ in sums if enrolment})
    for pk, kw in rules.committed_kw(aggregator, month).items() if rules.committed_kw else ():
        by_enrolment[pk].committed_w += int(kw * 1000)
    _add_performance(statement, by_enrolment)
    own, pooled = 0, defaultdict[str | None, Counter[str]](Counter)
    for enrolment, resource, charge, cents in sums:
        if not (kind := _SHARED.get(charges[charge].group)):
            own += cents
        elif facility := by_enrolment.get(enrolment):
            setattr(facility, kind, getattr(facility, kind) + cents)
        else:
            pooled[resource][kind] += cents
    facilities = list({id(each): each for each in by_enrolment.values()}.values())
    members = defaultdict[str | None, list[FacilityMonth]](list, {None: facilities})
    if pooled and rules.resource_members:
        for pk, resource in sorted(rules.resource_members(aggregator, month).items()):
            members[resource].append(by_enrolment[pk])
    for resource, money in pooled.items():
        if members[resource]:
            split(money["earnings"], money["penalties"], members[resource])
        else:
            own += sum(money.values())
    return facilities, own


def _enrolled(statement: Statement, charged: set[int]) -> dict[int, FacilityMonth]:
    """By enrolment. A facility's periods with one customer share a row."""
    program, month = statement.program, statement.month
    in_force = Enrolment.in_force(program, month, month_end(month)).filter(aggregator=statement.participant)
    periods = Enrolment.of(program).filter(is_among("pk", {*in_force.values_list("pk", flat=True), *charged}))
    rows: dict[tuple[int, int], FacilityMonth] = {}
    named = periods.order_by("pk").values_list("pk", "customer_party", "facility", "facility__name")
    return {pk: rows.setdefault((whose, site), FacilityMonth(whose, site, name)) for pk, whose, site, name in named}


def _add_performance(statement: Statement, by_enrolment: Mapping[int, FacilityMonth]) -> None:
    """kW reduced is the mean over all the facility's event hours, so two customers in a month share one figure."""
    hours = Performance.unscoped.filter(rows_of(statement.settlement), is_event=True)
    short = Sum(F("called_wh") - Coalesce("delivered_wh", 0), filter=Q(called_wh__isnull=False), default=0)
    sums = hours.values_list("enrolment", "facility").annotate(Count("pk"), Sum("delivered_wh", default=0), short=short)
    counts: Counter[int] = Counter()
    for enrolment, facility, count, reduced_wh, short_wh in sums:
        counts[facility] += count
        if row := by_enrolment.get(enrolment):
            row.reduced_wh += reduced_wh
            row.short_wh += short_wh
    for row in by_enrolment.values():
        row.reduced_wh, row.short_wh = max(row.reduced_wh, 0), max(row.short_wh, 0)
        if count := counts[row.facility_id]:
            row.reduced_w = (2 * row.reduced_wh + count) // (2 * count)
