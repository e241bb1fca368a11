"""What stands in the markets: bids, awards, dispatches, filings and outage days."""

from collections.abc import Callable, Collection
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Exists, F, Func, OuterRef, QuerySet, SmallIntegerField, Subquery, Sum
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import URLPattern, path

from drp.common.hours import describe_hours
from drp.common.listing import Column, Listing
from markets.days import clock_hours
from markets.models import Award, Bid, Dispatch, EventHour, Filing, Outage
from markets.rulebook import Action, keeps, market_rules
from registration.access import page, page_url
from registration.actors import Actor
from registration.models import ProgramRecord
from registration.parties.participation import in_own_zones
from registration.roles import EVERYONE, Role

NOT_ESP = [role for role in EVERYONE if role != Role.ESP]
TONES = {Bid.Status.STANDING: "info", Bid.Status.WAITING: "warn", Bid.Status.AWARDED: "good"}


class RecordPage(NamedTuple):
    """A page that lists one kind of market record. `name` is its route's name."""

    name: str
    title: str
    readers: Collection[str]
    lead: str
    empty: str
    columns: Callable[[Actor], list[Column]]


def _period(row: Bid | Award) -> Any:
    return f"{row.day:%B %Y}" if row.monthly else row.day


def _price(row: Bid | Award) -> Decimal | None:
    if row.price is None:
        return None
    return round(row.price, 2) if row.price == round(row.price, 2) else row.price.normalize()


def _facility(actor: Actor) -> list[Column]:
    def event_url(row: Any) -> str | None:
        return page_url(actor.program, "event", str(row.day), row.facility_id) if row.is_judged else None

    return [Column("Facility", "facility__name", link=event_url), Column("Zone", "enrolment__zone")]


def _is_monthly(actor: Actor) -> bool:
    return any("month" in action.fields.model_fields for action in market_rules(actor.program).actions)


def _quantity(actor: Actor) -> list[Column]:
    mw = Column("MW", "mw", "mw")
    if _is_monthly(actor):
        return [Column("For", _period, sort="day"), *_facility(actor), mw]
    hours, price = (
        Column("Hours", lambda row: describe_hours(row.hours)),
        Column("Bid price ($/MWh)", _price, "number", "price"),
    )
    return [Column("For", _period, sort="day"), *_facility(actor), hours, mw, price]


def _dispatch(actor: Actor) -> list[Column]:
    now, zone = actor.program.now(), actor.program.zone

    def state(row: Dispatch) -> str:
        return "To come" if now < row.start_at else "Under way" if now < row.end_at else "Over"

    return [
        Column("Day", "day"),
        Column("From", lambda row: f"{row.start_at.astimezone(zone):%H:%M}", sort="start_at"),
        Column("To", lambda row: f"{row.end_at.astimezone(zone):%H:%M %Z}", sort="end_at"),
        *_facility(actor),
        Column("MW", lambda row: row.mw or None, "mw", "mw"),
        Column("Called by", lambda row: "Its aggregator" if row.self_scheduled else "The ISO"),
        Column("State", state, tone=lambda row: {"To come": "info", "Under way": "warn"}.get(state(row), "plain")),
    ]


RECORDS: dict[type[ProgramRecord], RecordPage] = {
    Bid: RecordPage(
        "bids",
        "Bids",
        NOT_ESP,
        "The bid that stands for each facility. Those that it replaced are under Orders.",
        "No bids yet. Each is listed here once its aggregator gives it.",
        lambda actor: [
            *_quantity(actor),
            Column("State", Bid.get_status_display, sort="status", tone=lambda row: TONES.get(row.status, "plain")),
            *([Column("MW awarded", "awarded_mw", "mw")] if _is_monthly(actor) else []),
        ],
    ),
    Award: RecordPage(
        "awards",
        "Awards",
        NOT_ESP,
        "What was taken of each bid. The facility is now held to it.",
        "No bid has been awarded yet.",
        lambda actor: [*_quantity(actor), Column("Awarded", "awarded_at")],
    ),
    Dispatch: RecordPage(
        "dispatches",
        "Dispatches",
        list(EVERYONE),
        "Each reduction that was ordered or announced, as it now stands. A past one links to how the facility did.",
        "No facility has been called yet.",
        _dispatch,
    ),
    Filing: RecordPage(
        "filings",
        "Filings",
        list(EVERYONE),
        "What the parties have put on each facility's record, such as permits, reports and reviews.",
        "Nothing has been filed yet.",
        lambda actor: [
            Column("For", "day"),
            *_facility(actor),
            Column("What", "summary"),
            Column("By", lambda row: Role(row.role).label, sort="role"),
            Column("Filed", "filed_at"),
        ],
    ),
    Outage: RecordPage(
        "outages",
        "Outage days",
        list(EVERYONE),
        "Days on which the ISO interrupted firm load. No baseline uses them.",
        "The ISO has recorded no outage.",
        lambda actor: [Column("Day", "day")],
    ),
}


def tabs(actor: Actor, current: str) -> list[dict[str, Any]]:
    kept = market_rules(actor.program).records
    pages = {"market": "Give an order"} | {
        record.name: record.title for model, record in RECORDS.items() if model in kept and actor.role in record.readers
    }
    if Bid in kept and actor.role in NOT_ESP:
        pages["bid-sums"] = "Bids by zone"
    return [
        {"label": label, "url": page_url(actor.program, name), "current": name == current}
        for name, label in pages.items()
    ]


def listing_of(
    request: HttpRequest, actor: Actor, model: type[ProgramRecord], filling: Action | None = None
) -> Listing:
    """With `filling`, each row has a link that copies it into that order's form."""
    record = RECORDS[model]
    rows: QuerySet[Any] = model.visible_to(actor).order_by("-day", "-pk")
    columns = record.columns(actor)
    if model is Outage:
        return Listing(request, record.name, rows, columns, empty=record.empty)
    events = EventHour.of(actor.program).filter(facility=OuterRef("facility"), day=OuterRef("day"))
    rows = rows.select_related("facility", "enrolment").annotate(
        is_judged=Exists(events.filter(day__lt=actor.program.today()))
    )
    if model is Bid and _is_monthly(actor):
        awards = Award.visible_to(actor).filter(facility=OuterRef("facility"), day=OuterRef("day"), monthly=True)
        rows = rows.annotate(awarded_mw=Subquery(awards.values("mw")))
    if filling and request.GET.get("export") != "csv":
        copy = Column("Form", lambda row: "Copy")
        columns.append(
            replace(
                copy,
                link=lambda row: page_url(actor.program, "give-order", filling.name, **_copied(actor, row, filling)),
            )
        )
    search = ["facility__name", "enrolment__zone", *["summary"] * (model is Filing)]
    return Listing(request, record.name, rows, columns, search, record.empty)


def _copied(actor: Actor, row: Any, action: Action) -> dict[str, Any]:
    name = row.facility.name
    values = {
        "facility": name,
        "facilities": name,
        "zone": row.enrolment.zone,
        "day": row.day,
        "month": f"{row.day:%Y-%m}",
    }
    if isinstance(row, Bid):
        values |= {"hours": row.hours, "mw": row.mw, "price": _price(row)}
    if isinstance(row, Dispatch):
        start, end = (f"{at.astimezone(actor.program.zone):%Y-%m-%dT%H:%M}" for at in (row.start_at, row.end_at))
        values |= {"start": start, "end": end, "hours": clock_hours(actor.program, row.start_at, row.end_at)}
    return {name: value for name, value in values.items() if name in action.fields.model_fields and value is not None}


def _route(model: type[ProgramRecord], record: RecordPage) -> URLPattern:
    @page(record.readers, offered=keeps(model))
    def records(request: HttpRequest, actor: Actor) -> HttpResponseBase:
        context = {"title": record.title, "lead": record.lead, "tabs": tabs(actor, record.name)}
        return listing_of(request, actor, model).respond("markets/records.html", context)

    return path(f"market/{record.name}/", records, name=record.name)


def sums_of_bids(actor: Actor) -> QuerySet[Any, Any]:
    """An IOU reads its zones' sums, though not the bids in them."""
    bids = (
        Bid.of(actor.program).filter(in_own_zones(actor, "enrolment__zone", "day"))
        if actor.role == Role.IOU
        else Bid.visible_to(actor)
    )
    # A month's bid has no hours, and counts once under hour 0.
    template = "unnest(CASE WHEN monthly THEN '{0}' ELSE %(expressions)s END)"
    by_hour = bids.annotate(hour=Func(F("hours"), template=template, output_field=SmallIntegerField()))
    return (
        by_hour.values("day", "enrolment__zone", "hour")
        .annotate(total=Sum("mw"))
        .order_by("-day", "enrolment__zone", "hour")
    )


@page(NOT_ESP, offered=keeps(Bid))
def bid_sums(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    rows = sums_of_bids(actor)
    columns = [
        Column("For", lambda row: row["day"] if row["hour"] else f"{row['day']:%B %Y}", sort="day"),
        Column("Zone", "enrolment__zone"),
        Column("Hour", lambda row: f"HE{row['hour']}" if row["hour"] else "All program hours", sort="hour"),
        Column("MW bid", "total", "mw"),
    ]
    context = {"title": "Bids by zone", "lead": "The sum of the bids that stand.", "tabs": tabs(actor, "bid-sums")}
    listing = Listing(request, "bids-by-zone", rows, columns, ["enrolment__zone"], RECORDS[Bid].empty)
    return listing.respond("markets/records.html", context)


program_pages = [
    *(_route(model, record) for model, record in RECORDS.items()),
    path("market/bids/by-zone/", bid_sums, name="bid-sums"),
]
