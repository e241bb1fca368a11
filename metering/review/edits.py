"""The operator accepts, rejects or estimates readings. Each edit is planned, then stored as a source on top."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from drp.common.refusals import Refusal
from metering.formats import MeterFile
from metering.formats.batches import SettledBatches
from metering.formats.readings import ESTIMATED, REJECTED, Collector, instant_of, minute_of
from metering.imports.meter_files import record_source
from metering.imports.summaries import meter_summary
from metering.local_time import local_time
from metering.models import Finding, Source
from metering.readings import event_hours
from metering.readings.changes import NO_EFFECT, changing_readings, effect_of_storing
from metering.readings.days import MeterDays, cut_into_days, store_days
from metering.readings.effects import Effect
from metering.readings.overlay import intervals
from metering.readings.ownership import rights_of
from metering.review.approvals import checked_reason
from metering.review.estimation import SEARCH_DAYS, estimate
from metering.validation.findings import close, remaining_spans
from registration.actors import Actor
from registration.models import EnrolledMeter, Meter, Program
from registration.roles import Role

LONGEST_EDIT = timedelta(days=31, hours=1)
GAPS_AT_ONCE = 100

Span = tuple[int, int]  # In minutes since 1970.


@dataclass(frozen=True)
class Edit:
    """An estimate or a rejection that is not stored yet. Plan it and store it within one `changing_readings`."""

    meter: Meter
    kind: Source.Kind
    days: MeterDays
    effect: Effect
    method: str = ""
    finding: Finding | None = None  # The one that it decides.

    @property
    def is_received(self) -> bool:
        return self.days.is_received

    @property
    def start_at(self) -> datetime:
        return instant_of(self.days.readings.start[0])

    @property
    def end_at(self) -> datetime:
        return instant_of(self.days.readings.start[-1] + self.days.readings.minutes[-1])

    def minutes_within(self, start_at: datetime, end_at: datetime) -> int:
        starts = self.days.readings.start
        ends = np.minimum(starts + self.days.readings.minutes, minute_of(end_at))
        return int(np.maximum(ends - np.maximum(starts, minute_of(start_at)), 0).sum())


def accept_finding(actor: Actor, finding: Finding, reason: str) -> None:
    """The readings, or the gap, stand as they are."""
    actor.require(Role.OPERATOR, to="accept readings")
    with changing_readings(actor.program):
        _check_open(actor, finding, "accepted")
        close(actor, [finding], Finding.Status.ACCEPTED, checked_reason(reason), None)


def reject_readings(
    actor: Actor, meter: Meter, start_at: datetime, end_at: datetime, reason: str, *, is_received: bool = False
) -> Source:
    with changing_readings(actor.program):
        return store_edit(actor, plan_rejection(actor, meter, start_at, end_at, is_received=is_received), reason)


def estimate_readings(
    actor: Actor,
    meter: Meter,
    start_at: datetime,
    end_at: datetime,
    reason: str,
    *,
    in_event: bool = False,
    is_received: bool = False,
) -> Source:
    with changing_readings(actor.program):
        edit = plan_estimate(actor, meter, start_at, end_at, in_event=in_event, is_received=is_received)
        return store_edit(actor, edit, reason)


def plan_rejection(
    actor: Actor, meter: Meter, start_at: datetime, end_at: datetime, *, is_received: bool = False
) -> Edit:
    """The readings that touch a span become missing, until a later file or estimate fills them."""
    return _rejection(actor, meter, is_received, [_checked_span(actor, meter, start_at, end_at, "reject readings")])


def plan_estimate(
    actor: Actor,
    meter: Meter,
    start_at: datetime,
    end_at: datetime,
    *,
    in_event: bool = False,
    is_received: bool = False,
) -> Edit:
    """Fill or replace a span: by a line up to two hours, by like days beyond. An event hour needs `in_event`."""
    span = _checked_span(actor, meter, start_at, end_at, "estimate readings")
    return _estimate(actor, meter, is_received, [span], in_event)


def plan_for_finding(actor: Actor, finding: Finding, kind: Source.Kind, *, in_event: bool = False) -> Edit:
    """Only what is left of the finding is edited: never a reading that another source gives in its span."""
    is_estimate = kind == Source.Kind.ESTIMATE
    act = "estimate readings" if is_estimate else "reject readings"
    _checked_span(actor, finding.meter, finding.start_at, finding.end_at, act)
    _check_open(actor, finding, "estimated" if is_estimate else "rejected")
    if not (spans := remaining_spans(actor.program, finding)):
        raise Refusal(
            "no-estimate" if is_estimate else "no-readings", "Other sources have readings for the whole of this span."
        )
    if is_estimate:
        return _estimate(actor, finding.meter, finding.is_received, spans, in_event, finding)
    return _rejection(actor, finding.meter, finding.is_received, spans, finding)


@dataclass
class GapPlan:
    edits: list[Edit] = field(default_factory=list)
    left: list[str] = field(default_factory=list)  # The code of the refusal for each of the other gaps.

    @property
    def estimated(self) -> int:
        return len(self.edits)

    @property
    def effect(self) -> Effect:
        return sum((edit.effect for edit in self.edits), NO_EFFECT)

    def store(self, actor: Actor, reason: str) -> None:
        reason = checked_reason(reason)
        for edit in self.edits:
            store_edit(actor, edit, reason)


def estimate_gaps(actor: Actor, reason: str) -> GapPlan:
    with changing_readings(actor.program):
        plan = plan_gaps(actor)
        plan.store(actor, reason)
    return plan


def plan_gaps(actor: Actor) -> GapPlan:
    """A batch of the open gaps. One that has an event hour is always left for a decision of its own."""
    actor.require(Role.OPERATOR, to="estimate readings")
    program, plan = actor.program, GapPlan()
    gaps = Finding.open_in(program).filter(kind=Finding.Kind.GAP).select_related("meter").order_by("start_at", "pk")
    for gap in gaps[: 10 * GAPS_AT_ONCE]:
        try:
            is_planned = any(
                (edit.meter, edit.is_received) == (gap.meter, gap.is_received)
                and edit.minutes_within(gap.start_at, gap.end_at)
                for edit in plan.edits
            )
            if is_planned or remaining_spans(program, gap) != [(minute_of(gap.start_at), minute_of(gap.end_at))]:
                raise Refusal("no-estimate", "Another source has readings in part of the gap.")
            plan.edits.append(plan_for_finding(actor, gap, Source.Kind.ESTIMATE))
        except Refusal as refusal:
            plan.left.append(refusal.code)
        if plan.estimated == GAPS_AT_ONCE:
            break
    return plan


def _check_open(actor: Actor, finding: Finding, decided: str) -> None:
    if not Finding.open_in(actor.program).filter(pk=finding.pk).exists():
        raise Refusal("wrong-status", f"Only an open finding can be {decided}.")


def _checked_span(actor: Actor, meter: Meter, start_at: datetime, end_at: datetime, act: str) -> Span:
    actor.require(Role.OPERATOR, to=act)
    if not EnrolledMeter.of(actor.program).filter(meter=meter).exists():
        raise Refusal("not-permitted", "The meter is in no facility of this program.")
    if not timedelta() < end_at - start_at <= LONGEST_EDIT or not 1971 < start_at.year < 2199:
        raise Refusal("bad-field", f"The span must end after it starts, and last at most {LONGEST_EDIT.days} days.")
    start = minute_of(start_at)
    return start, max(minute_of(end_at), start + 1)


def _rejection(
    actor: Actor, meter: Meter, is_received: bool, spans: list[Span], finding: Finding | None = None
) -> Edit:
    stored = intervals(actor.program, [meter.pk], spans[0][0], spans[-1][1], is_received=is_received).usable()
    rows = [
        row
        for found in (stored.touching(*span) for span in spans)
        for row in zip(found.start.tolist(), found.minutes.tolist(), found.wh.tolist(), strict=True)
    ]
    if not rows:
        which = "received readings" if is_received else "readings"
        raise Refusal("no-readings", f"Meter {meter.code} has no {which} to reject in that span.")
    return _edit(actor, meter, is_received, Source.Kind.REJECTION, rows, "", finding)


def _event_starts(program: Program, meter: Meter, start: int, end: int) -> set[int]:
    first_date, last_date = (local_time(minute, program.zone).date() for minute in (start, end))
    return event_hours.of_meters(program, first_date, last_date, meter.pk).get(meter.pk, set())


def has_event_hour(program: Program, meter: Meter, spans: list[Span]) -> bool:
    """Whether an estimate of the spans needs `in_event`."""
    event_starts = _event_starts(program, meter, spans[0][0], spans[-1][1]) if spans else set()
    return any(event_hours.touches(event_starts, *span) for span in spans)


def _estimate(
    actor: Actor, meter: Meter, is_received: bool, spans: list[Span], in_event: bool, finding: Finding | None = None
) -> Edit:
    program, margin = actor.program, (SEARCH_DAYS + 1) * 1440
    start, end = spans[0][0], spans[-1][1]
    if instant_of(end) > program.now():
        raise Refusal("bad-field", "A time that is still to come cannot be estimated.")
    event_starts = _event_starts(program, meter, start - margin, end + margin)
    if not in_event and any(event_hours.touches(event_starts, *span) for span in spans):
        raise Refusal(
            "event-hour", "The span has an event hour, whose estimate decides a payment. Confirm that it is meant."
        )
    around = intervals(program, [meter.pk], start - margin, end + margin, is_received=is_received)
    made = [estimate(around, *span, event_starts, program.zone, program.calendar.is_business_day) for span in spans]
    # An estimate is of whole intervals, which may reach into the readings beside a finding.
    if finding and [(each.start, each.end) for each in made] != spans:
        raise Refusal(
            "no-estimate",
            "The span does not fit the meter's intervals, so an estimate would replace readings beside it. "
            "If that is meant, estimate it on the facility's page.",
        )
    rows = [(each.start + at * each.minutes, each.minutes, wh) for each in made for at, wh in enumerate(each.wh)]
    method = ", and by ".join(dict.fromkeys(each.method for each in made))
    return _edit(actor, meter, is_received, Source.Kind.ESTIMATE, rows, method, finding)


def _edit(
    actor: Actor,
    meter: Meter,
    is_received: bool,
    kind: Source.Kind,
    rows: list[tuple[int, int, int]],
    method: str,
    finding: Finding | None,
) -> Edit:
    """`rows` are each interval's start, minutes and watt-hours."""
    program, collector = actor.program, Collector(meter.code)
    for start, minutes, wh in rows:
        collector.add(meter.code, start, minutes, wh, ESTIMATED if kind == Source.Kind.ESTIMATE else REJECTED, 0)
    days = cut_into_days(collector.readings(), [meter], is_received=is_received)
    if not rights_of(program, days.meter_id, days.ordinal).may_replace.all():
        raise Refusal(
            "not-permitted", "The span has days on which the meter belongs to another of the sponsor's programs."
        )
    return Edit(meter, kind, days, effect_of_storing(program, days, program.now()), method, finding)


def store_edit(actor: Actor, edit: Edit, reason: str) -> Source:
    is_estimate, program, days = edit.kind == Source.Kind.ESTIMATE, actor.program, edit.days
    batches = SettledBatches.of(days.readings, is_received=edit.is_received)
    file = MeterFile(batches, [], {"Method": edit.method} if is_estimate else {})
    first_date, last_date = days.span()
    source = Source.unscoped.create(
        program=program,
        kind=edit.kind,
        name=f"{edit.kind.label} for {'the received energy of ' * edit.is_received}{edit.meter.code}"[:255],
        status=Source.Status.ACCEPTED,
        participant=actor.participant,
        user=actor.user,
        via=actor.via,
        arrived_at=program.now(),
        summary=meter_summary(file),
        effect=edit.effect.as_json(),
        first_date=first_date,
        last_date=last_date,
        has_delivered=not edit.is_received,
        has_received=edit.is_received,
        reason=checked_reason(reason),
        is_reviewed=True,
    )
    store_days(source, days)
    status = Finding.Status.ESTIMATED if is_estimate else Finding.Status.REJECTED
    close(actor, _decided_by(actor, edit), status, source.reason, source)
    record_source(actor, "estimate-readings" if is_estimate else "reject-readings", source)
    return source


def _decided_by(actor: Actor, edit: Edit) -> list[Finding]:
    """The edit's own finding, and those that it covers. A rejection fills no gap."""
    within = Finding.open_in(actor.program).filter(
        meter=edit.meter, is_received=edit.is_received, start_at__gte=edit.start_at, end_at__lte=edit.end_at
    )
    if edit.kind == Source.Kind.REJECTION:
        within = within.exclude(kind=Finding.Kind.GAP)
    if not edit.finding:
        return list(within)
    covered = (
        each
        for each in within.exclude(pk=edit.finding.pk)
        if timedelta(minutes=edit.minutes_within(each.start_at, each.end_at)) == each.end_at - each.start_at
    )
    return [edit.finding, *covered]
