"""A month's rows, one row, and one name of a row."""

from functools import reduce
from operator import or_
from typing import Any

from django.db.models import Q
from django.db.models.fields.json import HasKey, KeyTransform
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from drp.common.listing import Column, Listing
from drp.common.snapshots import snapshot
from drp.tariffs.formulas import Name, Node, Recall, Total
from drp.tariffs.grains import Grain
from registration.access import page, page_url
from registration.actors import Actor
from registration.models import Program
from registration.roles import EVERYONE, Role
from settlement.billing.line_owners import LineOwner
from settlement.ledger import current_settlement
from settlement.models import Entry, Settlement, Working
from settlement.pages.events import statement_shown
from settlement.pages.navigation import day_in, number_in
from settlement.rulebook import settlement_rules
from settlement.rulebooks.tariff.carrying import NO_VALUE
from settlement.rulebooks.tariff.pages.earlier_months import recalled
from settlement.rulebooks.tariff.pages.formulas import laid_out, term
from settlement.rulebooks.tariff.pages.sources import source_of, version_fact
from settlement.rulebooks.tariff.pages.stored_month import StoredMonth, key_of, of_grain
from settlement.rulebooks.tariff.pages.totals import covered, listing_of, name_column

TEMPLATE = "settlement/working.html"
MOST_COLUMNS = 6
_KINDS = {"charge": "Charges", "figure": "Figures"}


def _offered(program: Program) -> bool:
    return settlement_rules(program).has_workings


def _month_of(request: HttpRequest, actor: Actor, part_id: int) -> StoredMonth:
    """Settlements share parts, so the address may say which is meant."""
    statement = statement_shown(request, actor)
    found = Settlement.of(actor.program).filter(part_ids__contains=[part_id]).order_by("is_current", "pk")
    if pk := statement.settlement_id if statement else number_in(request, "settlement"):
        found = found.filter(pk=pk)
    settlement = (found.exclude(issued_at=None) if actor.role == Role.IOU else found).last()
    if settlement is None:
        raise Http404
    return StoredMonth(actor, settlement, statement)


@page(EVERYONE, offered=_offered)
@snapshot()
def entry_workings(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    entry = get_object_or_404(Entry.visible_to(actor), pk=pk)
    month = _month_of(request, actor, entry.part_id)
    own = Q(facility=entry.facility_id, participant=entry.participant_id, event=entry.event_id, hour=entry.hour)
    row = get_object_or_404(month.rows.filter(own, **{"resource": entry.resource} if entry.resource else {})[:1])
    return _name(request, month, row, entry.charge)


@page(EVERYONE, offered=_offered)
@snapshot()
def working(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    month = _month_of(request, actor, get_object_or_404(Working.of(actor.program).only("part"), pk=pk).part_id)
    row = get_object_or_404(month.rows, pk=pk)
    return _name(request, month, row, request.GET["term"]) if "term" in request.GET else _row(request, month, row)


def _frame(month: StoredMonth, row: Working) -> dict[str, Any]:
    """Which row it is, and the way back up from it."""
    spans = [each for each in ("month", "event", "hour") if row.grain.sees(Grain(f"resource {each}"))]
    coarser = [month.row_at(row, Grain(f"{row.grain.owner} {span}")) for span in spans]
    trail = [(month.when(each) if each.day else month.whose(each), month.url(each)) for each in coarser]
    if row.hour:
        trail[-1] = month.program.notation.hour(row.hour), trail[-1][1]
    if row.facility_id:
        resource = month.row_at(row, Grain.RESOURCE_MONTH)
        trail.insert(0, (month.whose(resource), month.url(resource)))
    return {
        "settlement": month.settlement,
        "statement": month.statement,
        "trail": trail,
        "whose": month.whose(row),
        "when": month.when(row),
    }


def _name(request: HttpRequest, month: StoredMonth, row: Working, key: str) -> HttpResponseBase:
    node = next((each for each in month.nodes(row) if key_of(each) == key), None)
    if node is None:
        raise Http404
    context: dict[str, Any] = (
        _frame(month, row) | {"opened": term(month, row, node)} | _opened(request, month, row, node)
    )
    listing = context.pop("listing", None)
    return listing.respond(TEMPLATE, context) if listing else render(request, TEMPLATE, context)


def _opened(request: HttpRequest, month: StoredMonth, row: Working, node: Node) -> dict[str, Any]:
    if isinstance(node, Total):
        return {"kind": "total"} | covered(request, month, row, node)
    if isinstance(node, Recall):
        return recalled(month, row, node)
    assert isinstance(node, Name)
    tariff, kind = month.tariff, month.tariff.names[node.name].kind
    if node.name not in tariff.formulas:
        return {"kind": "" if kind == "given" else kind} | source_of(month, row, node)
    found = laid_out(month, row, tariff.formulas[node.name], tariff.file.formulas[node.name].formula)
    found |= {"kind": kind, "facts": [version_fact(month)]}
    if charge := tariff.file.charges.get(node.name):
        found |= {"heading": charge.title, "about": charge.about, "entries_url": _entries_url(month, row, node.name)}
    return found


def _entries_url(month: StoredMonth, row: Working, charge: str) -> str | None:
    owner = LineOwner(row.facility_id) if row.facility_id else LineOwner(None, row.resource, row.participant_id)
    if month.statement is None:
        return None
    return page_url(month.program, "statement-entries", month.statement.pk, **owner.query, charge=charge)


def _row(request: HttpRequest, month: StoredMonth, row: Working) -> HttpResponseBase:
    groups: dict[str, list[Any]] = {title: [] for title in (*_KINDS.values(), "What they rest on")}
    for node in month.nodes(row):
        kind = month.tariff.names[node.name].kind if isinstance(node, Name) else ""
        groups[_KINDS.get(kind, "What they rest on")].append(term(month, row, node))
    context = _frame(month, row) | {"term_groups": [(title, terms) for title, terms in groups.items() if terms]}
    finer = {word: grain for word in ("events", "hours", "facilities") if (grain := row.grain.rows(word))}
    if not finer:
        return render(request, TEMPLATE, context)
    chosen = next((word for word in finer if word == request.GET.get("rows")), next(iter(finer)))
    tabs = [
        {"label": word.capitalize(), "url": month.url(row, rows=word) + "#rows", "current": word == chosen}
        for word in finer
    ]
    formulas = month.tariff.file.formulas
    shown = [Name(name, 0, name) for name, each in formulas.items() if each.per == finer[chosen]]
    # An IOU that shares a month may not see every charge.
    names = [each for each in shown if month.actor.role != Role.IOU or each.name not in month.tariff.file.charges]
    listing = listing_of(
        request, month, row, finer[chosen], [name_column(month, each) for each in names[:MOST_COLUMNS]]
    )
    return listing.respond(TEMPLATE, context | {"tabs": tabs, "listing_title": f"Its {chosen}"})


@page(EVERYONE, offered=_offered)
@snapshot()
def month_workings(request: HttpRequest, actor: Actor, month: str) -> HttpResponseBase:
    """The charges that have no value, or else the month's resources."""
    if (settlement := current_settlement(actor.program, day_in(month))) is None:
        raise Http404
    stored = StoredMonth(actor, settlement)
    rows, charges = stored.rows.select_related("participant"), stored.tariff.file.charges
    lack = reduce(or_, (Q(HasKey(KeyTransform(name, "values"), NO_VALUE)) for name in charges), Q(pk=None))
    lacking = rows.filter(lack)
    has_lacking = bool(settlement.missing) and lacking.exists()
    shows_lacking = has_lacking and request.GET.get("show") != "resources"

    def first(row: Working) -> Name:
        return next(Name(name, 0, name) for name in charges if isinstance(row.values.get(name), dict))

    if shows_lacking:
        columns = [
            Column("Charge", lambda row: charges[first(row).name].title, link=lambda row: stored.url(row, first(row))),
            Column("For", stored.whose, link=stored.url),
            Column("When", stored.when),
            Column("Why it has no value", lambda row: row.values[first(row).name][NO_VALUE]),
        ]
    else:
        columns = [Column("Resource", "resource", link=stored.url), Column("Aggregator", "participant__name")]
    shown = lacking if shows_lacking else rows.filter(of_grain(Grain.RESOURCE_MONTH))
    empty = "There are none that you may see. A utility that pays sees them once the month is issued."
    ordered, search = shown.order_by("participant__name", "resource", "name", "pk"), ["resource", "name"]
    listing = Listing(request, "workings", ordered, columns, search, empty, settlement.pk)
    tabs = [
        {"label": "Charges with no value", "url": request.path, "current": shows_lacking},
        {"label": "Resources", "url": f"{request.path}?show=resources", "current": not shows_lacking},
    ]
    lead = "Open a resource for its figures and charges, and for those of its facilities, events and hours."
    if shows_lacking:
        lead = "The month stays a draft until each of these has a value. Open one to see what it lacks."
    context = {"title": f"Workings of {settlement.month:%B %Y}", "lead": lead, "tabs": tabs * has_lacking}
    return listing.respond("settlement/list.html", context)
