"""The year's report, by zone and month."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import partial

from django.db.models import Count, Q, Sum

from drp.common.hours import month_end
from drp.common.units import mwh
from registration.actors import Actor
from registration.models import Enrolment
from registration.roles import Role
from settlement.billing.statement_lines import subtotals_reported
from settlement.documents import Cell, Cents, Document, Table
from settlement.ledger import current_rows
from settlement.models import Performance
from settlement.rulebook import Report
from settlement.scopes import Scope

NO_ZONE = "No zone"


def year_report(*, adds_back: bool) -> Report:
    roles = [Role.SPONSOR, Role.OPERATOR, Role.ISO, Role.AGGREGATOR]
    return Report.of_any_scope(
        "year", "The year by zone and month", roles, "year", partial(_build, adds_back=adds_back)
    )


def _build(actor: Actor, scope: Scope, *, adds_back: bool) -> Document:
    current = current_rows(actor.program, scope.first, scope.last)
    place = ("enrolment__zone", "part__month")
    hours = Performance.visible_to(actor).filter(current, scope.in_zone("enrolment__zone"))
    reduced = {
        (zone, month): (sites, wh)
        for zone, month, sites, wh in hours.values_list(*place).annotate(
            sites=Count("facility", distinct=True, filter=Q(delivered_wh__gt=0)), wh=Sum("delivered_wh", default=0)
        )
    }
    amounts = subtotals_reported(actor, current & scope.amounts_in_zone)
    payments = amounts.filter(participant__role=Role.AGGREGATOR).values_list(*place).annotate(Sum("cents"))
    paid = {(zone or NO_ZONE, month): cents for zone, month, cents in payments}
    enrolled = _registered(actor, scope)
    rows: list[list[Cell]] = []
    for zone, month in sorted({*enrolled, *reduced, *paid}, key=lambda place: (place[0] == NO_ZONE, place)):
        registered = enrolled.get((zone, month), {})
        sites, wh = reduced.get((zone, month), (0, 0))
        figures: list[Cell] = [len(registered), sum(registered.values()), sites, round(mwh(wh), 3)]
        rows.append([zone, f"{month:%Y-%m}", *figures, Cents(paid.get((zone, month), 0))])
    headings = ["Zone", "Month", "Sites registered", "MW registered", "Sites that reduced", "MWh reduced", "Payments"]
    total: list[Cell] = [
        "Total",
        *[""] * 4,
        round(mwh(sum(wh for _, wh in reduced.values())), 3),
        Cents(sum(paid.values())),
    ]
    note = (
        "A site's rise in load counts as zero here, and against the total in the load impact report. "
        "Payments are as on the aggregators' latest statements, drafts included."
    )
    if any(zone == NO_ZONE for zone, _ in paid):
        note += f" {NO_ZONE} has the fees and adjustments that are for no facility."
    tables = [Table("By zone and month", headings, rows, total if rows else (), note)]
    lead = "Reductions include the loss factor. Economic reductions are not added back to peak load."
    if adds_back:
        lead = "Reductions include the loss factor. Add each emergency hour's back to its zone's load to find the peak."
        by_hour = hours.values_list("enrolment__zone", "day", "hour").annotate(wh=Sum("delivered_wh", default=0))
        added: list[list[Cell]] = [
            [zone, f"{day:%Y-%m}", day, f"HE{hour}", round(mwh(wh), 3)] for zone, day, hour, wh in sorted(by_hour)
        ]
        tables.append(Table("To add back to peak load", ["Zone", "Month", "Day", "Hour", "MW"], added))
    return Document(f"Load response in {scope.name}", lead, tables)


def _registered(actor: Actor, scope: Scope) -> dict[tuple[str, date], dict[int, Decimal]]:
    """Each facility's MW, by zone and by each month in which it was enrolled."""
    program, first, last = actor.program, scope.first, scope.last
    months = [month for month in program.calendar.months() if first <= month <= min(last, program.today())]
    seen = (
        Enrolment.in_force(program, first, last)
        .filter(scope.in_zone(), pk__in=Enrolment.visible_to(actor))
        .order_by("first_date")
    )
    found: dict[tuple[str, date], dict[int, Decimal]] = defaultdict(dict)
    for each in seen:
        for month in months:
            if each.first_date <= month_end(month) and month <= (each.last_date or date.max):
                found[each.zone, month][each.facility_id] = Decimal(each.details["reduction_mw"])
    return found
