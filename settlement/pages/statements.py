"""Statements, from the list down to each entry's formula."""

from functools import partial
from typing import Any

from django.db.models import BigIntegerField, F, Q
from django.db.models.functions import Coalesce
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404

from drp.common.hours import month_end
from drp.common.listing import Column, Listing
from drp.common.snapshots import snapshot
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.roles import EVERYONE
from settlement.analysis.overview import at_risk
from settlement.analysis.performance import hours_seen
from settlement.background_work import StatementFile
from settlement.billing import statement_lines as lines
from settlement.billing.differences import Causes, charges_compared, differences, is_restated
from settlement.billing.issued_wording import charges_of, facility_name, participant_name
from settlement.billing.issuing import due_date
from settlement.models import Dispute, Entry, Invoice, Statement, Status
from settlement.models.performance import UNMEASURED
from settlement.models.statements import LATEST
from settlement.pages.documents import download_asked
from settlement.pages.navigation import MONEY_TABS, number_in, tabbed
from settlement.rulebook import settlement_rules


def statement_seen(actor: Actor, pk: int) -> Statement:
    found = get_object_or_404(
        Statement.visible_to(actor).select_related("participant", "words", "settlement", "previous"), pk=pk
    )
    found.program = actor.program
    return found


def _detailed(actor: Actor, pk: int) -> Statement:
    found = statement_seen(actor, pk)
    if not lines.shows_facilities(actor, found):
        raise Http404
    return found


@page(EVERYONE, menu=Menu("Statements", "Money", 10))
def statements(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    # While a restatement is a draft, the issued version before it still stands.
    rows = Statement.visible_to(actor).filter(LATEST | Q(successor__status=Status.DRAFT))
    rows = rows.select_related("participant").annotate(
        name=participant_name(), total=Coalesce(F("cents") + F("passed_cents"), "cents", output_field=BigIntegerField())
    )
    columns = [
        Column(
            "Month",
            lambda row: f"{row.month:%B %Y}",
            sort="month",
            link=lambda row: page_url(actor.program, "statement", row.pk),
        ),
        Column("Participant", "name"),
        Column("Role", lambda row: row.participant.get_role_display(), sort="participant__role"),
        Column("Status", lambda row: row.get_status_display(), sort="status", tone=lambda row: row.tone),
        Column("Version", "version", "number"),
        Column("Issued", "issued_at"),
        Column("Total", "total", "money"),
    ]
    rows = rows.order_by("-month", "participant__role", "name", "-version")
    empty = "No statement yet. A draft appears as soon as a month has a charge."
    listing = Listing(request, "statements", rows, columns, ["name", "participant__name", "status"], empty)
    lead = (
        "A draft follows the data as it arrives. Once issued, as preliminary and then final, a statement never "
        "changes. A positive amount is paid to the participant."
    )
    return listing.respond("settlement/list.html", tabbed(actor, MONEY_TABS, "statements", lead))


@page(EVERYONE)
def statement(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    if "download" in request.GET:
        work = StatementFile(statement=pk, month=statement_seen(actor, pk).month)
        if onward := download_asked(request, actor, work):
            return onward
    return _show(request, actor, pk)


@snapshot()
def _show(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    found, program = statement_seen(actor, pk), actor.program
    rules, detailed = settlement_rules(program), lines.shows_facilities(actor, found)
    by = request.GET.get("by", "facility") if detailed else "zone"
    charge = charges_of(found).get(request.GET.get("charge", "")) if detailed else None
    is_own = found.participant == actor.participant
    holder = actor if is_own else Actor(program, found.participant, actor.via)
    hours = hours_seen(holder, found.settlement)
    context = {
        "statement": found,
        "charges": lines.by_charge(found),
        "detailed": detailed,
        "by": by,
        "charge": charge,
        "versions": Statement.of(program).filter(participant=found.participant, month=found.month).order_by("version"),
        "successor": Statement.of(program).filter(previous=found).first(),
        "change": found.total_cents - found.previous.total_cents if found.previous and is_restated(found) else None,
        "invoice": Invoice.of(program).filter(statement=found).first(),
        "disputes": Dispute.of(program).filter(statement=found).count(),
        "unmeasured": hours.filter(UNMEASURED).count(),
        "estimated": hours.filter(estimated=True).count(),
        "risks": [] if found.issued_at else at_risk(holder, found.month),
        "preliminary_date": due_date(program, found.month, Status.PRELIMINARY),
        "final_date": due_date(program, found.month, Status.FINAL),
        "is_running": not found.issued_at and program.today() <= month_end(found.month),
        "comparisons": list(rules.comparisons) if is_own else [],
    }
    return _split(request, found, by, charge.name if charge else "").respond("settlement/statement.html", context)


def _split(request: HttpRequest, found: Statement, by: str, charge: str) -> Listing:
    program, total = found.program, Column("Amount", "total", "money")
    listing = partial(Listing, request, version=found.settlement_id)
    if by == "zone":
        charges = charges_of(found)
        columns = [Column("Zone", "zone"), Column("Charge", lambda row: charges[row["charge"]].title), total]
        return listing("zones", lines.by_zone(found), columns)
    if by == "customer":
        columns = [Column("Customer", "customer"), total]
        return listing("customers", lines.by_customer(found), columns, ["customer"])

    def entries(row: dict[str, Any]) -> str:
        narrowed = {"facility": row["facility"], "charge": charge}
        return page_url(program, "statement-entries", found.pk, **{key: at for key, at in narrowed.items() if at})

    name = Column("Facility", lambda row: row["name"] or "No facility", sort="name", link=entries)
    columns = [name, Column("Customer", "customer"), Column("Zone", "zone"), total]
    return listing("facilities", lines.by_facility(found, charge), columns, ["name", "customer", "zone"])


@page(EVERYONE)
@snapshot()
def entries(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    """One facility's entries, or those that have none."""
    found, facility, program = _detailed(actor, pk), number_in(request, "facility"), actor.program
    line = lines.subtotals_of(found).filter(facility=facility).select_related("enrolment").first()
    charges = charges_of(found)
    charge = charges.get(request.GET.get("charge", ""))
    rows = lines.entries_of(found).filter(facility=facility, **{"charge": charge.name} if charge else {})
    judged = set(hours_seen(actor, found.settlement).filter(facility=facility).values_list("day", flat=True))
    version = {"statement": found.pk} if found.issued_at else {}

    def event(entry: Entry) -> str | None:
        is_seen = entry.enrolment_id and entry.day in judged
        return page_url(program, "event", entry.day, facility, **version) if is_seen else None

    columns = [
        Column("Day", lambda entry: entry.day or "The month", sort="day", link=event),
        Column("Hour", lambda entry: entry.hour and f"HE{entry.hour}", sort="hour"),
        Column("Charge", lambda entry: charges[entry.charge].title, sort="charge"),
        Column("Working", lambda entry: charges[entry.charge].explained(entry.terms)),
        Column("Amount", "amount", "money"),
    ]
    totals = lines.by_charge(found, facility=facility)
    later = Statement.of(program).filter(participant=found.participant, month=found.month, version__gt=found.version)
    newer = later.exclude(issued_at=None).order_by("version").last()
    context = {
        "statement": found,
        "line": line,
        "facility_name": line and facility_name(found, facility),
        "facility": facility or "",
        "charge": charge,
        "charges": totals,
        "total": sum(each.cents for each in totals),
        "days": [(day, page_url(program, "event", day, facility, **version)) for day in sorted(judged)] if line else [],
        "is_reversed": line and line.payer_id == found.participant_id,
        "may_dispute": found.issued_at and found.participant == actor.participant and actor.may_write and not newer,
        "newer": newer,
    }
    listing = Listing(
        request,
        "entries",
        rows.order_by("day", "hour", "pk"),
        columns,
        empty="No entries.",
        version=found.settlement_id,
    )
    return listing.respond("settlement/entries.html", context)


@page(EVERYONE)
@snapshot()
def changes(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    found = _detailed(actor, pk)
    charges = charges_compared(found)
    columns = [
        Column("Facility", "name"),
        Column("Charge", lambda row: charges[row["charge"]].title, sort="charge"),
        Column("Day", "day"),
        Column("Hour", lambda row: row["hour"] and f"HE{row['hour']}", sort="hour"),
        Column("Cause", Causes(found).of),
        Column("Before", "before", "money"),
        Column("After", "after", "money"),
        Column("Change", "change", "money"),
    ]
    listing = Listing(
        request, "changes", differences(found), columns, ["name"], "No entry has changed.", found.settlement_id
    )
    change = found.total_cents - (found.previous or found).total_cents
    return listing.respond("settlement/changes.html", {"statement": found, "change": change})
