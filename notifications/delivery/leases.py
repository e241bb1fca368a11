"""Claiming due deliveries. A claim is a lease: if its sender dies, the delivery falls due again.

A delivery that waits for its turn at a paced account holds no lease.
"""

import logging
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import F, Prefetch, QuerySet
from pydantic import ValidationError

from drp.common.clock import wall_now
from drp.common.prepared import any_of, insert, prepared
from notifications.channels import transport
from notifications.channels.responses import CarrierResponse
from notifications.delivery import carrier_reports, queue
from notifications.delivery.accounts import accounts_of
from notifications.delivery.pace import Turns
from notifications.delivery.patience import put_off
from notifications.delivery.queue import LANE_WIDTH, Head, due_deliveries
from notifications.delivery.routing import readdress
from notifications.models import Attempt, Channel, Delivery, DeliveryOutcome, Notice, NoticeSetup
from notifications.notices.envelopes import RELATED, Envelope, envelope_of
from notifications.notices.recalls import is_undone
from notifications.notices.segments import count_segments
from notifications.notices.sites import load_facts
from registration.models import Program

logger = logging.getLogger(__name__)
LEASE = timedelta(seconds=15)
MOST_WEBHOOKS = 200
_SET_UP_PAUSE = timedelta(seconds=30)
_OWN_EMAIL = "participant's email"
Lane = tuple[int, str]
# By program and channel. None is an account that another dispatcher is serving.
Paced = Mapping[tuple[int, str], Turns | None]
Status = Delivery.Status


def claim(busy: Counter[Lane], in_hand: Collection[int]) -> list[tuple[Lane, Envelope]]:
    """As many due deliveries as their lanes and accounts have room for, with their attempts saved.

    Each is to be sent at its envelope's `sent_at`, which may be a moment ahead.
    """
    if not (heads := queue.heads(in_hand)):
        return []
    setups = _setups(list({head.program for head in heads}))
    with transaction.atomic():
        now = wall_now()
        paced = _lock_accounts(heads, setups, now)
        ids, full = _fitting(heads, busy.copy(), paced)
        envelopes = _begin(_load(ids, now), setups, paced, now) if ids else []
        for turns in {turns.account.key: turns for turns in paced.values() if turns}.values():
            turns.save()
            if turns.account.key in full or not turns.has_room(is_urgent=True):
                queue.mark_queued(turns.account)
        return envelopes


def renew(ids: Collection[int]) -> None:
    held = Delivery.unscoped.filter(pk__in=ids, status=Status.SENDING).select_for_update(skip_locked=True, no_key=True)
    with transaction.atomic():
        Delivery.unscoped.filter(pk__in=held.values("pk")).update(next_attempt_at=wall_now() + LEASE)


@prepared
def _programs(ids: list[int]) -> QuerySet[Program]:
    return Program.unscoped.filter(any_of("pk", ids))


@prepared
def _stored_setups(programs: list[int]) -> QuerySet[NoticeSetup]:
    return NoticeSetup.unscoped.filter(any_of("program", programs))


def _setups(programs: list[int]) -> dict[int, NoticeSetup]:
    setups = {setup.program_id: setup for setup in _stored_setups(programs)}
    for program in _programs(programs):
        setups.setdefault(program.pk, NoticeSetup()).program = program
    return setups


def _lock_accounts(heads: Sequence[Head], setups: Mapping[int, NoticeSetup], now: datetime) -> Paced:
    accounts = {program: accounts_of(setup) for program, setup in setups.items()}
    used = {
        (program, channel): accounts[program][channel]
        for program, channel in {(head.program, head.channel) for head in heads}
        if channel in accounts[program] and not transport(channel).missing(setups[program])
    }
    by_key = {account.key: account for account in used.values()}
    locked = {key: Turns.lock(by_key[key], now) for key in sorted(by_key)}
    return {lane: locked[account.key] for lane, account in used.items()}


def _fitting(heads: Sequence[Head], busy: Counter[Lane], paced: Paced) -> tuple[list[int], set[str]]:
    """Those that may fit, in order, and the keys of the accounts that have no room for the rest."""
    webhooks = sum(count for (_, lane), count in busy.items() if lane.startswith(Channel.WEBHOOK))
    taken: Counter[str] = Counter()
    ids, full = [], set()
    # The webhooks' servers take turns, since they share one limit.
    for head in sorted(heads, key=lambda head: head.place if head.channel == Channel.WEBHOOK else 0):
        lane, is_webhook = (head.program, head.lane), head.channel == Channel.WEBHOOK
        if busy[lane] >= LANE_WIDTH or (is_webhook and webhooks >= MOST_WEBHOOKS):
            continue
        if (head.program, head.channel) in paced:
            if not (turns := paced[head.program, head.channel]):
                continue
            if not turns.has_room(is_urgent=head.is_urgent, after=taken[turns.account.key]):
                full.add(turns.account.key)
                continue
            taken[turns.account.key] += 1
        busy[lane] += 1
        webhooks += is_webhook
        ids.append(head.pk)
    return ids, full


def _load(ids: Sequence[int], now: datetime) -> list[Delivery]:
    """Those that no other dispatcher has taken, in the order given."""
    rows = due_deliveries().filter(pk__in=ids).select_for_update(skip_locked=True, of=["self"], no_key=True)
    notices = Prefetch("notice", Notice.unscoped.select_related("recipient").defer("facts"))
    found = {delivery.pk: delivery for delivery in rows.select_related(*RELATED).prefetch_related(notices)}
    for pk in queue.drop_if_stale(found, now):
        del found[pk]
    load_facts(list(found.values()))
    return [found[pk] for pk in ids if pk in found]


def _begin(
    deliveries: Sequence[Delivery], setups: Mapping[int, NoticeSetup], paced: Paced, now: datetime
) -> list[tuple[Lane, Envelope]]:
    begun, envelopes, failures = [], [], []
    for delivery in deliveries:
        setup, turns = setups[delivery.program_id], paced.get((delivery.program_id, delivery.channel))
        if not _can_go(delivery, setup, now) or (turns and not turns.has_room(is_urgent=delivery.is_urgent)):
            continue
        if delivery.notice.is_news and (later := put_off(delivery.channel, now, setup.program.zone, turns)):
            _put_aside(delivery, *later)
            continue
        # Still `sending` after its lease ran out: the sender died, before or after the carrier took it.
        delivery.may_have_arrived |= delivery.status == Status.SENDING
        delivery.attempt_count += 1
        at = turns.free_at if turns else now
        begun.append((delivery, at))
        try:
            envelope = envelope_of(delivery, setup, at)
            if turns:
                turns.take(size_of(envelope))
            envelopes.append(((delivery.program_id, delivery.lane), envelope))
        except Exception as error:
            failures.append(_unbuilt(delivery, error, now))
    _save_attempts(begun, now)
    carrier_reports.record(failures)
    return envelopes


def _put_aside(delivery: Delivery, until: datetime, reason: str) -> None:
    if delivery.notice.expires_at and until >= delivery.notice.expires_at:
        queue.drop([delivery.pk], queue.EXPIRED)
    else:
        Delivery.unscoped.filter(pk=delivery.pk).update(next_attempt_at=until, answer=reason)


def size_of(envelope: Envelope) -> int:
    """In the units of its account's pace."""
    return count_segments(transport(Channel.TEXT).compose(envelope).text) if envelope.channel == Channel.TEXT else 1


def _unbuilt(delivery: Delivery, error: Exception, now: datetime) -> carrier_reports.CarrierReport:
    """That delivery alone fails, and a newer worker may retry it."""
    logger.error("Delivery %s could not be built", delivery.pk, exc_info=error)
    cause = f"The message could not be built ({type(error).__name__}); the worker's log has more."
    answer = CarrierResponse(DeliveryOutcome.PASSING, cause)
    return carrier_reports.CarrierReport(delivery.pk, delivery.attempt_count, answer, now)


def _can_go(delivery: Delivery, setup: NoticeSetup, now: datetime) -> bool:
    """Whether the delivery can be sent. If not, it is put aside with the reason, and no attempt is logged."""
    if not delivery.current_address:
        queue.drop([delivery.pk], f"The {'contact' if delivery.contact else _OWN_EMAIL} was removed.")
        return False
    # A message that cannot be built fails alone, and further on.
    with suppress(ValidationError):
        if is_undone(delivery, now):
            queue.drop([delivery.pk], "A later notice called the same hours again.")
            return False
    readdress(delivery)
    missing = transport(delivery.channel).missing(setup)
    if missing:
        expires_at = delivery.notice.expires_at
        again = now + _SET_UP_PAUSE if expires_at and now < expires_at else None
        Delivery.unscoped.filter(pk=delivery.pk).update(status=Status.NOT_SET_UP, answer=missing, next_attempt_at=again)
    return not missing


def _save_attempts(begun: Sequence[tuple[Delivery, datetime]], now: datetime) -> None:
    if orphans := [delivery.pk for delivery, _ in begun if delivery.status == Status.SENDING]:
        Delivery.unscoped.filter(pk__in=orphans).update(may_have_arrived=True)
        Attempt.unscoped.filter(delivery__in=orphans, finished_at=None).update(answer="The sender was cut off.")
    Delivery.unscoped.filter(pk__in=[delivery.pk for delivery, _ in begun]).update(
        status=Status.SENDING, next_attempt_at=now + LEASE, attempt_count=F("attempt_count") + 1
    )
    insert(
        Attempt(
            program_id=delivery.program_id,
            delivery_id=delivery.pk,
            number=delivery.attempt_count,
            started_at=at,
            is_repeat=delivery.may_have_arrived,
        )
        for delivery, at in begun
    )
