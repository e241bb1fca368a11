"""Where each name that has no formula gets its value."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Q

from drp.common.display import when
from drp.common.exact import plain
from drp.tariffs.description import with_unit
from drp.tariffs.formulas import Name
from drp.tariffs.tables import OTHER
from markets.models import Event, InputLine, KwNomination, OptOut, Order, Price
from markets.rulebooks.tariff.resources import first_day, season_months
from registration.models import Enrolment, RuleChange
from settlement.documents import Cell, Table
from settlement.models import Working
from settlement.rulebooks.tariff.analysis.settings import key_name
from settlement.rulebooks.tariff.inputs import lines_of
from settlement.rulebooks.tariff.pages import meter_data
from settlement.rulebooks.tariff.pages.stored_month import StoredMonth


class Fact(NamedTuple):
    label: str
    text: str
    url: str | None = None
    tone: str = ""


def source_of(month: StoredMonth, row: Working, node: Name) -> dict[str, Any]:
    """For a page."""
    by_kind = {"parameter": _parameter, "input": _input, "field": _field}
    find = by_kind.get(month.tariff.names[node.name].kind) or _GIVEN.get(node.name, _of_the_row)
    return find(month, row, node)


def version_fact(month: StoredMonth) -> Fact:
    changes = RuleChange.of(month.program).filter(overrides__has_key="tariff")
    days = set(
        changes.filter(from_date__lte=first_day(month.program, month.settlement.month)).values_list(
            "from_date", flat=True
        )
    )
    since = max([month.program.first_date, *days])
    text = f"{month.tariff.title}: version {len(days)}, in force from {since:%-d %B %Y}"
    return Fact("Tariff", text, month.offered_url("tariff", version=len(days)))


def _parameter(month: StoredMonth, row: Working, node: Name) -> dict[str, Any]:
    parameter, value = month.tariff.file.parameters[node.name], month.rules.parameter_values[node.name]
    source = Fact("Source", parameter.source) if parameter.source else Fact("Source", "Unchecked", tone="warn")
    facts, tables = [source, version_fact(month)], []
    if value != parameter.value:
        own = "" if isinstance(parameter.value, Mapping) else f", {with_unit(parameter.value, parameter.unit)}"
        facts.append(Fact("Override", f"The program's rules replace the file's own value{own}."))
    if isinstance(value, Mapping):
        filed = parameter.value if isinstance(parameter.value, Mapping) else dict.fromkeys(value, parameter.value)
        chosen = _chosen(month, row, str(parameter.by))
        chosen = chosen if chosen in value else OTHER
        rows: list[list[Cell]] = [
            [key_name(parameter.by, key), number, filed.get(key), "This one" * (key == chosen)]
            for key, number in value.items()
        ]
        tables.append(
            Table(f"By {parameter.by}", [str(parameter.by).capitalize(), "In force", "In the file", "Applies"], rows)
        )
    return {"facts": facts, "tables": tables}


def _chosen(month: StoredMonth, row: Any, by: str) -> str:
    """The key of a parameter's table that a row has."""
    file = month.tariff.file
    if by in ("month", "zone", "kind"):
        return str(month.settlement.month.month if by == "month" else row.zone if by == "zone" else row.event.kind)
    if by in file.group_by:
        return str(row.resource.removeprefix(f"{row.zone} · ").split(" · ")[file.group_by.index(by)])
    return str(row.enrolment.details.get(by) or file.fields[by].default)


def _input(month: StoredMonth, row: Working, node: Name) -> dict[str, Any]:
    value, default = month.value(row, node), month.tariff.file.inputs[node.name].default
    cells = {"day": row.day, "hour": row.hour, "aggregator": row.participant_id, "facility": row.facility_id}
    agree = (Q(**{name: None}) | Q(**{name: cell}) for name, cell in cells.items())
    lines = lines_of(month.program, month.settlement.month).filter(*agree, input=node.name, zone__in=["", row.zone])
    lines = lines.order_by("pk")
    line = None
    if isinstance(value, Decimal):
        # A working has nine decimals, and a line may have twelve.
        near = value - Decimal("1e-9"), value + Decimal("1e-9")
        line = lines.filter(value__range=near, arrived_at__lte=month.settlement.settled_at).last()
    if line:
        # A file's name may name a rival.
        where = (
            f"{line.file}, line {line.line}" if month.actor.sees_all else f"Line {line.line} of the operator's table"
        )
        facts = [Fact("From", where), Fact("Loaded", when(line.arrived_at)), Fact("It is for", _scope(line))]
    else:
        lacking = "The tariff gives no default." if default is None else "The tariff's default stands."
        facts = [Fact("From", f"No line had been loaded for it. {lacking}")]
    if (latest := lines.last()) and latest != line and round(latest.value, 9) != value:
        facts.append(Fact("Since then", f"A line loaded on {when(latest.arrived_at)} gives {plain(latest.value):f}."))
    return {"facts": facts}


def _scope(line: InputLine) -> str:
    span = f"{line.day:%-d %B %Y}" if line.day else line.month and f"{line.month:%B %Y}"
    cells = [line.facility, line.aggregator, line.zone, span, line.hour and line.program.notation.hour(line.hour)]
    return ", ".join(map(str, filter(None, cells))) or "Every row"


def _enrolment_fact(month: StoredMonth, enrolment: Enrolment) -> Fact:
    is_seen = enrolment.is_seen_by(month.actor)
    url = month.offered_url("facility", enrolment.facility_id) if is_seen else None
    return Fact("From", f"The facility's enrolment from {enrolment.first_date:%-d %B %Y}", url)


def _field(month: StoredMonth, row: Working, node: Name) -> dict[str, Any]:
    if row.enrolment is None:
        text = "The enrolments of the resource's facilities, which all have this choice"
        return {"facts": [Fact("From", text, month.url(row, rows="facilities"))]}
    facts = [_enrolment_fact(month, row.enrolment)]
    if row.enrolment.details.get(node.name) is None:
        facts.append(Fact("Default", "The enrolment gives no value, so any default of the tariff stands."))
    return {"facts": facts}


def _order_facts(month: StoredMonth, order: Order) -> list[Fact]:
    is_seen = Order.visible_to(month.actor).filter(pk=order.pk).exists()
    url = month.offered_url("order", order.pk) if is_seen else None
    return [Fact("Order", order.summary, url), Fact("Given", when(order.given_at))]


def _nominated(month: StoredMonth, row: Working, node: Name) -> dict[str, Any]:
    terms, first = month.tariff.file.nomination, month.settlement.month
    if terms is None:
        return {"facts": [Fact("From", "Nothing is nominated under this tariff.")]}
    months = (
        [each for each in season_months(month.program, first) if each <= first] if terms.lasts == "season" else [first]
    )
    own = {"facility": row.facility_id, "resource": "" if row.facility_id else row.resource}
    rows = KwNomination.of(month.program).filter(**own, aggregator=row.participant_id, month__in=months)
    if (found := rows.select_related("order").order_by("month").last()) is None:
        return {"facts": [Fact("From", "No nomination was given for the month.")]}
    held = [Fact("Holds", "Until the season's next nominated month")] * (found.month != first)
    return {"facts": [*_order_facts(month, found.order), *held]}


def _opted_out(month: StoredMonth, row: Working, node: Name) -> dict[str, Any]:
    found = OptOut.of(month.program).filter(event=row.event_id, facility=row.facility_id).first()
    return {"facts": _order_facts(month, found.order) if found else [Fact("From", "No opt-out was given.")]}


def _price(month: StoredMonth, row: Any, node: Name) -> dict[str, Any]:

    market = Price.Market.DAY_AHEAD if node.name == "day_ahead_price" else Price.Market.REAL_TIME
    start_at, value = month.program.calendar.hour_start(row.day, row.hour), month.value(row, node)
    prices = list(Price.of(month.program).filter(location=row.zone, market=market, start_at=start_at).order_by("pk"))
    used = [each for each in prices if each.price == value and each.arrived_at <= month.settlement.settled_at][-1:]
    facts = [Fact("From", f"The {market} prices of {row.zone}", month.offered_url("prices"))]
    facts += [Fact("Loaded", when(each.arrived_at)) for each in used]
    if prices and prices[-1].price != value:
        since = f"A price loaded on {when(prices[-1].arrived_at)} gives ${plain(prices[-1].price):f}/MWh."
        facts.append(Fact("Since then", since))
    return {"facts": facts}


def _of_the_row(month: StoredMonth, row: Any, node: Name) -> dict[str, Any]:
    """What follows from the event, the enrolment or the calendar."""
    if row.event_id:
        is_seen = Event.visible_to(month.actor).filter(pk=row.event_id).exists()
        url = month.offered_url("event-record", row.event_id) if is_seen else None
        return {"facts": [Fact("From", f"The event that was called on {when(row.event.called_at)}", url)]}
    if row.enrolment:
        return {"facts": [_enrolment_fact(month, row.enrolment)]}
    where = "The enrolments of its facilities" if node.name == "zone" else "The program's dates and the tariff's season"
    return {"facts": [Fact("From", where)]}


_GIVEN = {
    "nominated": _nominated,
    "opted_out": _opted_out,
    "day_ahead_price": _price,
    "real_time_price": _price,
    "usual_load": meter_data.usual_load,
    "baseline": meter_data.baseline,
    "load": meter_data.load,
    "reduction": meter_data.reduction,
}
