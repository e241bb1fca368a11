"""What every exception has: its reason, its record, its audit entry and its alert."""

from collections.abc import Iterable, Sequence
from typing import Any

from drp.common.hours import month_of
from markets.exceptions.rework import Reworked
from markets.models import ExceptionRecord, Order
from markets.orders.history import lapsed_ids
from markets.scopes import Touched
from notifications.party_alerts import alert_party
from registration import audit
from registration.access import page_url
from registration.actors import Actor
from registration.effects import day_in_words, listed
from registration.models import Enrolment, Facility, FormerFacilityName, Participant, Program
from registration.roles import Role

Kind = ExceptionRecord.Kind
# The change feed reads this as a change to the lists that orders fill.
REWORK = "rework-market"
MOST_LISTED = 20
_LOGGED = ("summary", "reason")


def put_on_record(actor: Actor, kind: str, told: Iterable[Participant] = (), **values: Any) -> ExceptionRecord:
    """Store it, log it, and alert its participant or those who are `told`. The caller holds the program's lock."""
    program = actor.program
    if values.get("month") and "lapsed_ids" not in values:
        values["lapsed_ids"] = sorted(lapsed_ids(program))
    values.setdefault("made_at", program.now())
    record: ExceptionRecord = ExceptionRecord.unscoped.create(
        program=program,
        kind=kind,
        username=actor.user.username if actor.user else "",
        approved_by=actor.approver.username if actor.approver else "",
        **values,
    )
    audit.record(actor, kind, record, after={name: values[name] for name in _LOGGED}, concerns=record.participant)
    # The ISO reads every notice, so the reason stays on the page.
    remark, page = f"An exception by the operator. {record.summary}", page_url(program, "exception", record.pk)
    for party in [record.participant] if record.participant else told:
        alert_party(program, party, f"exception {record.pk}", remark, page)
    return record


def first_order_id(order: Order) -> int:
    earlier = ExceptionRecord.of(order.program).filter(new_order=order).values_list("first_order_id", flat=True)
    return earlier.first() or order.pk


def record_rework(
    actor: Actor, kind: str, touched: Touched, reworked: Reworked, effects: Sequence[str], **values: Any
) -> ExceptionRecord:
    """For an exception that changed the markets' past. Whoever else it reaches is told only of its own part."""
    program = actor.program
    values |= {"month": month_of(touched.first), "lapsed_ids": sorted(reworked.lapsed_ids), "trades": reworked.trades}
    record = put_on_record(actor, kind, effects=[*effects, *_described(reworked)], **values)
    for order, mended in reworked.mended:
        put_on_record(
            actor,
            Kind.CORRECT,
            participant=order.participant,
            summary=f"Order {order.pk}, {order.summary}, is corrected to {mended.summary}.",
            reason="Another exception has left it naming a facility that could not be called.",
            order=order,
            new_order=mended,
            first_order_id=first_order_id(order),
            month=values["month"],
        )
    _tell_others(program, record, touched, reworked)
    return record


def _described(reworked: Reworked) -> list[str]:
    def named(order: Order) -> str:
        return f"{order.participant}'s order for {order.summary}"

    sentences = [
        *(f"{named(order)} lapses, since it would have been refused: {why.message}" for order, why in reworked.lapses),
        *(f"{named(order)} had lapsed, and stands again." for order in reworked.revived),
        *(f"{named(order)} is corrected to {mended.summary}." for order, mended in reworked.mended),
    ]
    if len(sentences) > MOST_LISTED:
        sentences[MOST_LISTED:] = [f"{len(sentences) - MOST_LISTED:,} more orders lapse or change."]
    if days := sorted({day for own in reworked.called_days.values() for day in own}):
        sentences.append(
            f"What facilities were called for changes on {listed([day_in_words(day) for day in days])}. "
            "The notices that went at the time stay on record."
        )
    return [*sentences, *reworked.sentences]


def _tell_others(program: Program, record: ExceptionRecord, touched: Touched, reworked: Reworked) -> None:
    said: dict[int, list[str]] = {}
    for party_id, days in reworked.called_days.items():
        when = listed([day_in_words(day) for day in sorted(days)])
        said[party_id] = [f"The hours or quantities for which your facilities were called have changed on {when}."]
    if (order := record.order or record.new_order) and order.participant.role != Role.AGGREGATOR:
        # Such as the ISO's award, which moves an aggregator's money though it calls nothing.
        named = Enrolment.in_force(program, touched.first, touched.last).filter(facility__in=touched.facility_ids)
        for party_id, name in named.values_list("aggregator", "facility__name").order_by("facility__name").distinct():
            said.setdefault(party_id, []).append(f"An order of {order.participant} for {name} has changed.")
    changed = [*(order for order, _ in reworked.lapses), *reworked.revived]
    for party_id in {order.participant_id for order in changed}:
        own = listed([str(order.pk) for order in changed if order.participant_id == party_id])
        said.setdefault(party_id, []).append(f"These orders of yours have lapsed, or stand again: {own}.")
    for party in Participant.of(program).filter(pk__in=[*said, record.participant_id]).order_by("pk"):
        audit.record(Actor.system(program), REWORK, program, concerns=party)
        if party != record.participant:
            remark = " ".join(["An exception by the operator reaches you.", *said[party.pk]])
            alert_party(program, party, f"exception {record.pk}", remark, "")


def names_of(program: Program, facility_ids: Sequence[int]) -> list[str]:
    """Orders keep the name that a facility had when they were given."""
    now = Facility.of(program).filter(pk__in=facility_ids).values_list("name", flat=True)
    return [*now, *FormerFacilityName.of(program).filter(facility__in=facility_ids).values_list("name", flat=True)]
