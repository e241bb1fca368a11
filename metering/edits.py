"""The operator accepts, rejects or estimates readings. Each edit is a new source, on top of the old ones."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.db import transaction

from drp.common.refusals import Refusal
from metering import events
from metering.approvals import checked_reason
from metering.estimates import SEARCH_DAYS, estimate
from metering.findings import close
from metering.formats import MeterFile
from metering.formats.readings import ESTIMATED, REJECTED, Collector, instant_of, minute_of
from metering.imports import record_source
from metering.models import Finding, Source
from metering.overlay import intervals
from metering.reading_days import cut_into_days, store_days
from metering.summaries import meter_summary
from metering.zones import local_time
from registration.actors import Actor
from registration.models import EnrolledMeter, Meter
from registration.roles import Role

LONGEST_EDIT = timedelta(days=31, hours=1)
GAPS_AT_ONCE = 100


@transaction.atomic
def accept_finding(actor: Actor, finding: Finding, reason: str) -> None:
    """The readings, or the gap, stand as they are."""
    actor.require(Role.OPERATOR, to="accept readings")
    current = list(Finding.open_in(actor.program).select_for_update(of=["self"]).filter(pk=finding.pk))
    if not current:
        raise Refusal("wrong-status", "Only an open finding can be accepted.")
    close(actor, current, Finding.Status.ACCEPTED, checked_reason(reason), None)


def reject_readings(actor: Actor, meter: Meter, start_at: datetime, end_at: datetime, reason: str) -> Source:
    """The readings that touch a span become missing, until a later file or estimate fills them."""
    start, end = _checked_span(actor, meter, start_at, end_at, "reject readings")
    found = intervals(actor.program, [meter.pk], start, end).usable()
    if not len(found):
        raise Refusal("no-readings", f"Meter {meter.code} has no readings to reject in that span.")
    rows = list(zip(found.start.tolist(), found.minutes.tolist(), found.wh.tolist(), strict=True))
    return _store(actor, meter, Source.Kind.REJECTION, rows, reason, {})


def estimate_readings(
    actor: Actor, meter: Meter, start_at: datetime, end_at: datetime, reason: str, *, in_event: bool = False
) -> Source:
    """Fill or replace a span: by a line up to two hours, by like days beyond. An event hour needs `in_event`."""
    start, end = _checked_span(actor, meter, start_at, end_at, "estimate readings")
    program, margin = actor.program, (SEARCH_DAYS + 1) * 1440
    if end_at > program.now():
        raise Refusal("bad-field", "A time that is still to come cannot be estimated.")
    first_date, last_date = (local_time(minute, program.zone).date() for minute in (start - margin, end + margin))
    event_starts = events.of_meters(program, first_date, last_date, meter.pk).get(meter.pk, set())
    if events.touches(event_starts, start, end) and not in_event:
        raise Refusal(
            "event-hour", "The span has an event hour, whose estimate decides a payment. Confirm that it is meant."
        )
    around = intervals(program, [meter.pk], start - margin, end + margin)
    made = estimate(around, start, end, event_starts, program.zone, program.calendar.is_business_day)
    rows = [(made.start + index * made.minutes, made.minutes, wh) for index, wh in enumerate(made.wh)]
    return _store(actor, meter, Source.Kind.ESTIMATE, rows, reason, {"Method": made.method})


@dataclass
class GapsEstimated:
    estimated: int = 0
    left: list[str] = field(default_factory=list)  # Why each of the others was.


def estimate_gaps(actor: Actor, reason: str) -> GapsEstimated:
    """Estimate a batch of the open gaps. One that has an event hour is always left for a decision of its own."""
    actor.require(Role.OPERATOR, to="estimate readings")
    reason, program, done = checked_reason(reason), actor.program, GapsEstimated()
    gaps = Finding.open_in(program).filter(kind=Finding.Kind.GAP).select_related("meter").order_by("start_at", "pk")
    for gap in gaps[: 10 * GAPS_AT_ONCE]:
        try:
            if len(intervals(program, [gap.meter_id], minute_of(gap.start_at), minute_of(gap.end_at)).usable()):
                raise Refusal("no-estimate", "Another source has readings in part of the gap.")
            estimate_readings(actor, gap.meter, gap.start_at, gap.end_at, reason)
            done.estimated += 1
        except Refusal as refusal:
            done.left.append(refusal.code)
        if done.estimated == GAPS_AT_ONCE:
            break
    return done


def _checked_span(actor: Actor, meter: Meter, start_at: datetime, end_at: datetime, act: str) -> tuple[int, int]:
    actor.require(Role.OPERATOR, to=act)
    if not EnrolledMeter.of(actor.program).filter(meter=meter).exists():
        raise Refusal("not-permitted", "The meter is in no facility of this program.")
    if not timedelta() < end_at - start_at <= LONGEST_EDIT or not 1971 < start_at.year < 2199:
        raise Refusal("bad-field", f"The span must end after it starts, and last at most {LONGEST_EDIT.days} days.")
    start = minute_of(start_at)
    return start, max(minute_of(end_at), start + 1)


@transaction.atomic
def _store(
    actor: Actor, meter: Meter, kind: Source.Kind, rows: list[tuple[int, int, int]], reason: str, understood: dict
) -> Source:
    """`rows` are each interval's start, minutes and watt-hours."""
    is_estimate, program = kind == Source.Kind.ESTIMATE, actor.program
    collector = Collector(meter.code)
    for start, minutes, wh in rows:
        collector.add(meter.code, start, minutes, wh, ESTIMATED if is_estimate else REJECTED, 0)
    days = cut_into_days(collector.readings(), [meter])
    start_at, end_at = instant_of(rows[0][0]), instant_of(sum(rows[-1][:2]))
    first_date, last_date = days.span()
    source = Source.unscoped.create(
        program=program,
        kind=kind,
        name=f"{kind.label} for {meter.code}"[:255],
        status=Source.Status.ACCEPTED,
        participant=actor.participant,
        user=actor.user,
        via=actor.via,
        arrived_at=program.now(),
        summary=meter_summary(MeterFile(days.readings, [], understood)),
        first_date=first_date,
        last_date=last_date,
        reason=checked_reason(reason),
        is_reviewed=True,
    )
    store_days(source, days)
    settled = Finding.open_in(program).filter(meter=meter, start_at__gte=start_at, end_at__lte=end_at)
    if not is_estimate:
        settled = settled.exclude(kind=Finding.Kind.GAP)
    close(
        actor,
        list(settled),
        Finding.Status.ESTIMATED if is_estimate else Finding.Status.REJECTED,
        source.reason,
        source,
    )
    record_source(actor, "estimate-readings" if is_estimate else "reject-readings", source)
    return source
