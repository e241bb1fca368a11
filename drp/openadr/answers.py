"""What controllers say of an event, in either version, as answers to its notice."""

from collections.abc import Collection, Iterable

from django.db.models import Q

from drp.common.columns import is_among
from drp.common.refusals import Refusal
from drp.openadr.models import Client, Event, Opt, spans_of
from notifications.models import Notice, NoticeOptOut
from notifications.notices.acknowledgements import acknowledge
from notifications.notices.opt_outs import opt_in, opt_out
from registration.locking import locked

MOST_OPTS = 20_000


def store_opts(client: Client, opts: Collection[Opt]) -> None:
    """Each replaces its device's earlier one with the same key, or with no key that for the same event."""
    own = Opt.unscoped.filter(client=client)
    for key, event in {(opt.key, opt.event_id) for opt in opts}:
        devices = [opt.device for opt in opts if (opt.key, opt.event_id) == (key, event)]
        own.filter(Q() if key else Q(event=event), key=key, device__in=devices).delete()
    if any(opt.key for opt in opts) and own.exclude(key="").count() >= MOST_OPTS:
        raise Refusal("too-many", f"A client has at most {MOST_OPTS:,} opts. Cancel some first.")
    for opt in opts:
        opt.program, opt.client = client.program, client
    Opt.unscoped.bulk_create(opts, batch_size=2000)


def follow_opts(client: Client, event: Event, *, is_answer: bool = True) -> None:
    """Bring the notice's opt-outs into line for the event's targets, which are those that `events_of` gave it.

    A facility is out while any device in it is, so no controller can opt in for another. Unless the client has just
    spoken, and so `is_answer`, an opt-out that the notice already has is not given again.
    """
    targets = {target.facility_id for target in event.targets.all()}
    if not _differences(client, event, targets, is_answer):
        return
    with locked(client.program):
        notice = Notice.unscoped.get(pk=event.notice_id)
        # The controller is about to be given the later notice's event, and answers that.
        if notice.replaced_at or not (differences := _differences(client, event, targets, is_answer)):
            return
        going, back = differences
        if back:
            opt_in(client.actor(), notice, back, by=client.name, for_site=bool(client.facility_id))
        if going:
            opt_out(client.actor(), notice, going, by=client.name, for_site=bool(client.facility_id))


def acknowledge_for(client: Client, notice_id: int) -> None:
    """Only a client with no facility speaks for its aggregator, and not while that has answered with an opt-out."""
    unanswered = Notice.unscoped.filter(pk=notice_id, acknowledged_at=None, opted_out_at=None)
    if not client.facility_id and (notice := unanswered.defer("facts").first()):
        acknowledge(client.actor(), notice)


def _differences(client: Client, event: Event, targets: set[int], is_answer: bool) -> tuple[set[int], set[int]] | None:
    """The facilities that this client has out, and those of the notice's that no controller has out any more."""
    opts = Opt.unscoped.filter(Q(event=event) | Q(event=None), client__aggregator=client.aggregator_id)
    if client.facility_id:
        opts = opts.filter(Q(client__facility=None) | Q(client__facility=client.facility_id))
    out = _out(opts.filter(client__revoked_at=None).select_related("client"), event, targets)
    recorded = NoticeOptOut.unscoped.filter(is_among("facility", targets), notice=event.notice_id)
    vias = dict(recorded.values_list("facility", "via"))
    going = {facility for facility, by in out if by == client.pk and (is_answer or facility not in vias)}
    back = {facility for facility, via in vias.items() if via == client.actor().via} - {each for each, _ in out}
    return (going, back) if going or back else None


def _out(opts: Iterable[Opt], event: Event, targets: set[int]) -> set[tuple[int, int]]:
    """(facility, client). A device's opt for the event outranks its answer, and that outranks its schedules."""
    words: dict[tuple[int, int, str], bool] = {}
    for opt in sorted(opts, key=lambda opt: (bool(opt.event_id), bool(opt.key), opt.pk)):
        if opt.event_id or _overlaps(opt, event):
            named = [opt.client.facility_id] if opt.client.facility_id else opt.facility_ids
            for facility in targets if named is None else targets.intersection(named):
                words[facility, opt.client_id, opt.device] = opt.is_out
    return {(facility, client) for (facility, client, _), is_out in words.items() if is_out}


def _overlaps(opt: Opt, event: Event) -> bool:
    return any(start < until and since < end for start, end in event.spans for since, until in spans_of(opt.periods))
