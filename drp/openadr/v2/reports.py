"""EiReport. A VEN offers its series, is asked for those that give a facility's load, and sends them as they come."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal

from django.db import transaction

from drp.common.hours import DAY
from drp.common.refusals import Refusal
from drp.openadr.models import Client, DataPoint, Ven
from drp.openadr.telemetry import SECOND, Load, mean_watts, store_loads
from drp.openadr.v2.payloads import Element, duration, each_of, length_at, response, start_of, tag, text_at
from drp.openadr.v2.registration import id_of, sender_of, ven_id
from drp.openadr.vens import facilities_named

SAMPLED_EVERY = timedelta(minutes=15)
Kind = DataPoint.Kind
# By the item measured and the report's type. Of a resource's series, the first in this order is asked for.
_KINDS = {
    ("energyReal", "usage"): Kind.ENERGY,
    ("powerReal", "avgDemand"): Kind.POWER,
    ("powerReal", "avgUsage"): Kind.POWER,
    ("powerReal", "usage"): Kind.POWER,
    ("powerReal", "demand"): Kind.POWER,
    ("powerReal", "reading"): Kind.POWER,
    ("energyReal", "reading"): Kind.REGISTER,
}
_EXPONENTS = {"p": -12, "n": -9, "micro": -6, "m": -3, "c": -2, "d": -1, "none": 0, "k": 3, "M": 6, "G": 9, "T": 12}
_UNFIT = ("No Quality", "Quality Bad")


def register(client: Client, message: Element) -> Element:
    """The offer replaces the VEN's earlier one."""
    ven = sender_of(client, message)
    offered = [point for _, point in sorted(_offered(ven, message), key=lambda each: each[0])]
    facilities = facilities_named(client, {point.resource for point in offered})
    chosen: dict[str, DataPoint] = {}
    for point in (each for each in offered if each.resource in facilities):
        point.facility_id = facilities[point.resource]
        chosen.setdefault(point.resource, point)
    with transaction.atomic():
        ven.data_points.all().delete()
        DataPoint.unscoped.bulk_create(chosen.values(), ignore_conflicts=True)
    requests = defaultdict(list)
    for point in chosen.values():
        requests[point.specifier, point.period].append(point)
    said = "OK"
    if unplaced := {point.resource for point in offered} - facilities.keys():
        said = f"Not asked for, since they name none of your facilities: {', '.join(sorted(unplaced)[:10])}."
    asked = (_request(f"{ven.registration}-{index}", points) for index, points in enumerate(requests.values()))
    return tag("oadr:oadrRegisteredReport", response(message, 200, said), *asked, ven_id(ven))


def _offered(ven: Ven, message: Element) -> Iterator[tuple[int, DataPoint]]:
    for report in each_of(message, "oadr:oadrReport"):
        if not text_at(report, "ei:reportName").endswith("TELEMETRY_USAGE"):
            continue
        for offer in each_of(report, "oadr:oadrReportDescription"):
            for rank, ((item, report_type), kind) in enumerate(_KINDS.items()):
                scale = text_at(offer, f"power:{item}/scale:siScaleCode")
                is_load = text_at(offer, "ei:readingType") not in ("Peak", "Contract", "Projected")
                if scale and is_load and text_at(offer, "ei:reportType") == report_type:
                    names = (
                        text_at(offer, f"ei:{each}/ei:resourceID") for each in ("reportDataSource", "reportSubject")
                    )
                    point = DataPoint(ven=ven, kind=kind, exponent=_EXPONENTS[scale], period=_period(offer))
                    point.specifier, point.name = text_at(report, "ei:reportSpecifierID"), text_at(offer, "ei:rID")
                    point.resource = next(filter(None, names), ven.name)
                    yield rank, point


def _period(offer: Element) -> timedelta:
    """The nearest to ours that the VEN can sample at."""
    least, most = (length_at(offer, f"oadr:oadrSamplingRate/oadr:oadr{end}Period") for end in ("Min", "Max"))
    return min(max(SAMPLED_EVERY, least), most or DAY, DAY)


def _request(name: str, points: list[DataPoint]) -> Element:
    specifier = tag(
        "ei:reportSpecifier",
        tag("ei:reportSpecifierID", points[0].specifier),
        duration("xcal:granularity", points[0].period),
        duration("ei:reportBackDuration", points[0].period),
        *(
            tag("ei:specifierPayload", tag("ei:rID", each.name), tag("ei:readingType", "x-notApplicable"))
            for each in points
        ),
    )
    return tag("oadr:oadrReportRequest", tag("ei:reportRequestID", name), specifier)


@transaction.atomic
def update(client: Client, message: Element) -> Element:
    ven = sender_of(client, message)
    points = {(each.specifier, each.name): each for each in ven.data_points.select_for_update().order_by("pk")}
    samples = [each for report in each_of(message, "oadr:oadrReport") for each in _samples(report, points)]
    loads = []
    for point, start, length, value in sorted(samples, key=lambda each: each[1]):
        if load := _load(point, start, length, value):
            origin, place = (
                f"{client.client_id} {id_of(ven)} {point.resource}",
                f"{point.name} at {start:%Y-%m-%dT%H:%M:%SZ}",
            )
            loads.append(Load(point.facility_id, origin, *load, place))
    store_loads(client.actor(), loads)
    registers = {point for point, *_ in samples if point.kind == Kind.REGISTER}
    DataPoint.unscoped.bulk_update(registers, ["read_at", "reading"])
    return tag("oadr:oadrUpdatedReport", response(message), ven_id(ven))


def _samples(
    report: Element, points: dict[tuple[str, str], DataPoint]
) -> Iterator[tuple[DataPoint, datetime, timedelta, Decimal]]:
    """In watts or watt-hours. With no start, an interval follows its series' last. With no length, it is a period."""
    specifier, following = text_at(report, "ei:reportSpecifierID"), dict[DataPoint, datetime]()
    for interval in each_of(report, "strm:intervals/ei:interval"):
        for payload in each_of(interval, "oadr:oadrReportPayload"):
            name, figure = text_at(payload, "ei:rID"), text_at(payload, "ei:payloadFloat/ei:value")
            if not (point := points.get((specifier, name))):
                raise Refusal("not-found", f"The rID {name} of {specifier} was not asked for. Register your reports.")
            start, length = start_of(interval) or following.get(point) or start_of(report), length_at(interval)
            if not start or length > DAY:
                raise Refusal("bad-field", f"Each interval of {name} needs a dtstart, and lasts at most a day.")
            following[point] = start + (length or point.period)
            # A figure that the VEN disowns is often 0, which would chart as a total shed.
            if figure and not text_at(payload, "oadr:oadrDataQuality").startswith(_UNFIT):
                # The schema's type is a float, whose range keeps the arithmetic in bounds.
                value = Decimal(repr(float(figure.rstrip("eE+-"))))
                if value.is_finite():
                    yield point, start, length or point.period, value.scaleb(point.exponent)


def _load(
    point: DataPoint, start: datetime, length: timedelta, value: Decimal
) -> tuple[datetime, timedelta, Decimal] | None:
    """A register's load is its rise since its last reading. One that has fallen was reset, and starts afresh."""
    if point.kind != Kind.REGISTER:
        return start, length, value if point.kind == Kind.POWER else mean_watts(value, length)
    since, was = point.read_at, Decimal(point.reading or 0)
    if since and start < since + SECOND:
        return None
    point.read_at, point.reading = start, str(value)
    if not since or value < was or start - since > DAY:
        return None
    return since, start - since, mean_watts(value - was, start - since)
