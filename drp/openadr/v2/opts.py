"""Opting in and out: in answer to an event (oadrCreatedEvent), and of a VEN's own accord (EiOpt)."""

from django.db import transaction
from django.db.models import Q

from drp.common.pages import is_id
from drp.common.refusals import Refusal
from drp.openadr.answers import acknowledge_for, follow_opts, store_opts
from drp.openadr.events import events_of
from drp.openadr.models import Client, Distribution, Opt, Ven
from drp.openadr.rehearsals import note_answer, note_fault
from drp.openadr.v2.payloads import Element, each_of, length_at, name_of, response, start_of, tag, text_at
from drp.openadr.v2.registration import id_of, sender_of, ven_id
from drp.openadr.vens import facilities_named

MOST_PERIODS = 500


def answer_events(client: Client, message: Element) -> Element:
    """Each answer is taken on its own, so that one to a version since replaced loses no other."""
    ven, events, opts, agreed, faults = sender_of(client, message), events_of(client), {}, [], []
    with transaction.atomic():
        for answer in each_of(message, "*/ei:eventResponses/ei:eventResponse"):
            try:
                held, is_current, is_out = _answered(ven, answer)
            except Refusal as refusal:
                faults.append(refusal)
                continue
            # A VEN that could not carry the event out sends an error code, whatever else it says.
            is_in = not is_out and text_at(answer, "ei:responseCode").startswith("2")
            if is_current:
                ven.distributions.filter(pk=held.pk, modification_number=held.modification_number).update(
                    is_answered=True
                )
            if held.event.is_test:
                # Confirming that a test is off is no answer to it.
                if held.is_cancelled:
                    continue
                _note(client, held, answer, is_in=is_in, is_out=is_out)
            if is_in:
                agreed.append(held.notice_id)
            if (is_in or is_out) and not held.is_cancelled:
                opts[held.event_id] = Opt(device=id_of(ven), event_id=held.event_id, is_out=is_out)
        store_opts(client, opts.values())
        for event in events.filter(pk__in=opts):
            follow_opts(client, event)
        for notice in agreed:
            acknowledge_for(client, notice)
    if faults:
        raise faults[0]
    return tag("oadr:oadrResponse", response(message), ven_id(ven))


def _note(client: Client, held: Distribution, answer: Element, *, is_in: bool, is_out: bool) -> None:
    if is_in or is_out:
        note_answer(client, held.notice_id, is_out=is_out)
    else:
        note_fault(client, held.notice_id, f"It answered with the error {text_at(answer, 'ei:responseCode')}.")


def create(client: Client, message: Element) -> Element:
    ven, key, events = sender_of(client, message), text_at(message, "ei:optID"), events_of(client)
    if not key:
        raise Refusal("bad-field", "Give the opt an optID.")
    opt = Opt(device=id_of(ven), key=key, facility_ids=_facilities(client, message), periods=_periods(message))
    opt.is_out, held = text_at(message, "ei:optType") == "optOut", None
    if text_at(message, "ei:qualifiedEventID/ei:eventID"):
        held, _, _ = _answered(ven, message)
        opt.event_id = held.event_id
    elif not opt.periods:
        raise Refusal("bad-field", "Give the opt a qualifiedEventID, or the periods of a vavailability.")
    with transaction.atomic():
        store_opts(client, [opt])
        for event in events.filter(Q(end_at__gt=client.program.now()) | Q(pk=opt.event_id)):
            follow_opts(client, event, is_answer=event.pk == opt.event_id)
        if held:
            note_answer(client, held.notice_id, is_out=opt.is_out)
        if held and not opt.is_out:
            acknowledge_for(client, held.notice_id)
    return tag("oadr:oadrCreatedOpt", response(message), tag("ei:optID", key))


def cancel(client: Client, message: Element) -> Element:
    ven, key, events = sender_of(client, message), text_at(message, "ei:optID"), events_of(client)
    with transaction.atomic():
        if not (key and Opt.unscoped.filter(client=client, device=id_of(ven), key=key).delete()[0]):
            raise Refusal("not-found", "That optID is none of yours.")
        for event in events.filter(end_at__gt=client.program.now()):
            follow_opts(client, event, is_answer=False)
        # It is asked afresh whether it takes part.
        ven.distributions.filter(is_cancelled=False, end_at__gt=client.program.now()).update(is_answered=False)
    return tag("oadr:oadrCanceledOpt", response(message), tag("ei:optID", key))


def _answered(ven: Ven, answer: Element) -> tuple[Distribution, bool, bool]:
    """The event, whether the answer is to it as it stands, and whether it opts out. An older opt-out still holds."""
    pk = text_at(answer, "ei:qualifiedEventID/ei:eventID")
    held = ven.distributions.filter(event=int(pk) if is_id(pk) else 0).select_related("event").first()
    if held is None:
        raise Refusal("not-found", f"You have been sent no event {pk}.")
    number = int(text_at(answer, "ei:qualifiedEventID/ei:modificationNumber"))
    is_out = text_at(answer, "ei:optType") == "optOut"
    if number > held.modification_number or (number < held.modification_number and not is_out):
        raise Refusal("changed", f"Event {pk} is at modification {held.modification_number}, not {number}.")
    return held, number == held.modification_number, is_out


def _facilities(client: Client, message: Element) -> list[int] | None:
    """None for all. A target that we cannot place is refused, and not taken for the whole fleet."""
    targets = [each for each in each_of(message, "ei:eiTarget/*") if name_of(each) != "venID"]
    if client.facility_id or not targets:
        return None
    names = {text_at(each, ".") for each in targets}
    found = facilities_named(client, names)
    if names - found.keys() or any(name_of(each) != "resourceID" for each in targets):
        raise Refusal("not-found", "Each target must be a resourceID that names one of your facilities.")
    return sorted(set(found.values()))


def _periods(message: Element) -> list[list[str]]:
    periods = []
    for each in each_of(message, "xcal:vavailability/xcal:components/xcal:available/xcal:properties"):
        if start := start_of(each):
            # A period with no duration has no end.
            end = start + length if (length := length_at(each)) else start.replace(year=2400)
            periods.append([start.isoformat(), end.isoformat()])
    if len(periods) > MOST_PERIODS:
        raise Refusal("too-many", f"A schedule has at most {MOST_PERIODS} periods.")
    return periods
