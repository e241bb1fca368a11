"""Claiming due deliveries. A claim is a lease: if its sender dies, the delivery falls due again."""

import logging
from collections import Counter
from collections.abc import Collection, Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import F, Prefetch, QuerySet, Window
from django.db.models.functions import RowNumber

from drp.common.clock import wall_now
from notifications.channels import transport
from notifications.channels.responses import CarrierResponse
from notifications.delivery import carrier_reports
from notifications.delivery.routing import readdress
from notifications.models import Attempt, Channel, Delivery, DeliveryOutcome, Notice, NoticeSetup
from notifications.notices.envelopes import RELATED, Envelope, envelope_of
from notifications.notices.sites import load_facts
from registration.models import Program

logger = logging.getLogger(__name__)
LEASE = timedelta(seconds=15)
LANE_WIDTH = 16
MOST_WEBHOOKS = 200
_SET_UP_PAUSE = timedelta(seconds=30)
Lane = tuple[int, str]
Status = Delivery.Status


def due_deliveries() -> QuerySet[Delivery]:
    """The due deliveries of every live program."""
    return Delivery.unscoped.filter(next_attempt_at__lte=wall_now())


def claim(busy: Counter[Lane], in_hand: Collection[int]) -> list[tuple[Lane, Envelope]]:
    """As many due deliveries as each lane has room for, with their attempts saved."""
    ids = _fitting(busy.copy(), in_hand)
    if not ids:
        return []
    with transaction.atomic():
        now = wall_now()
        rows = due_deliveries().filter(pk__in=ids).select_for_update(skip_locked=True, of=["self"], no_key=True)
        notices = Prefetch("notice", Notice.unscoped.select_related("recipient").defer("facts"))
        deliveries = list(rows.select_related(*RELATED).prefetch_related(notices))
        load_facts(deliveries)
        programs = Program.unscoped.filter(pk__in={delivery.program_id for delivery in deliveries})
        setups = {program.pk: NoticeSetup.current(program) for program in programs}
        ready = [delivery for delivery in deliveries if _can_go(delivery, setups[delivery.program_id], now)]
        _begin_attempts(ready, now)
        built = [(each, _built(each, setups[each.program_id], now)) for each in ready]
        return [((each.program_id, each.lane), envelope) for each, envelope in built if envelope]


def renew(ids: Collection[int]) -> None:
    held = Delivery.unscoped.filter(pk__in=ids, status=Status.SENDING).select_for_update(skip_locked=True, no_key=True)
    with transaction.atomic():
        Delivery.unscoped.filter(pk__in=held.values("pk")).update(next_attempt_at=wall_now() + LEASE)


def _fitting(busy: Counter[Lane], in_hand: Collection[int]) -> list[int]:
    place = Window(RowNumber(), partition_by=["program", "lane"], order_by=["-is_urgent", "next_attempt_at", "pk"])
    heads = due_deliveries().exclude(pk__in=in_hand).annotate(place=place).filter(place__lte=LANE_WIDTH)
    webhooks = sum(count for (_, lane), count in busy.items() if lane.startswith(Channel.WEBHOOK))
    ids = []
    for pk, program, lane, channel in heads.order_by("place").values_list("pk", "program", "lane", "channel"):
        if busy[program, lane] < LANE_WIDTH and (channel != Channel.WEBHOOK or webhooks < MOST_WEBHOOKS):
            busy[program, lane] += 1
            webhooks += channel == Channel.WEBHOOK
            ids.append(pk)
    return ids


def _built(delivery: Delivery, setup: NoticeSetup, now: datetime) -> Envelope | None:
    """The delivery's message. If it cannot be built, that delivery alone fails, and a newer worker may retry it."""
    try:
        return envelope_of(delivery, setup, now)
    except Exception as error:
        logger.exception("Delivery %s could not be built", delivery.pk)
        cause = f"The message could not be built ({type(error).__name__}); the worker's log has more."
        carrier_reports.record(
            [
                carrier_reports.CarrierReport(
                    delivery.pk, delivery.attempt_count, CarrierResponse(DeliveryOutcome.PASSING, cause), now
                )
            ]
        )
        return None


def _can_go(delivery: Delivery, setup: NoticeSetup, now: datetime) -> bool:
    """Whether the delivery can be sent. If not, it is put aside with the reason, and no attempt is logged."""
    if reason := _why_withdrawn(delivery):
        Delivery.unscoped.filter(pk=delivery.pk).update(status=Status.WITHDRAWN, answer=reason, next_attempt_at=None)
        return False
    readdress(delivery)
    missing = transport(delivery.channel).missing(setup)
    if missing:
        expires_at = delivery.notice.expires_at
        again = now + _SET_UP_PAUSE if expires_at and now < expires_at else None
        Delivery.unscoped.filter(pk=delivery.pk).update(status=Status.NOT_SET_UP, answer=missing, next_attempt_at=again)
    return not missing


def _why_withdrawn(delivery: Delivery) -> str:
    if not delivery.current_address:
        return "The contact was removed." if delivery.contact else "The participant's email was removed."
    if delivery.notice.replaced_at:
        return "A later notice replaced it."
    is_redial = delivery.channel == Channel.CALL and delivery.status == Status.RETRYING
    if is_redial and delivery.notice.is_answered and not delivery.site_id:
        answer = "acknowledged" if delivery.notice.acknowledged_at else "opted out of"
        return f"Not called again, since the notice is {answer}."
    return ""


def _begin_attempts(deliveries: Sequence[Delivery], now: datetime) -> None:
    # Still `sending` after its lease ran out: the sender died, before or after the carrier took it.
    if orphans := [delivery for delivery in deliveries if delivery.status == Status.SENDING]:
        Delivery.unscoped.filter(pk__in=[orphan.pk for orphan in orphans]).update(may_have_arrived=True)
        Attempt.unscoped.filter(delivery__in=orphans, finished_at=None).update(answer="The sender was cut off.")
    Delivery.unscoped.filter(pk__in=[delivery.pk for delivery in deliveries]).update(
        status=Status.SENDING, next_attempt_at=now + LEASE, attempt_count=F("attempt_count") + 1
    )
    for delivery in deliveries:
        delivery.may_have_arrived |= delivery.status == Status.SENDING
        delivery.attempt_count += 1
    Attempt.unscoped.bulk_create(
        Attempt(
            program_id=delivery.program_id,
            delivery=delivery,
            number=delivery.attempt_count,
            started_at=now,
            is_repeat=delivery.may_have_arrived,
        )
        for delivery in deliveries
    )
