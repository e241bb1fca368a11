"""Who gets a notice, and who is next when a curtailment goes unanswered."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from urllib.parse import urlsplit

from django.db import transaction
from django.db.models import QuerySet

from notifications.delivery import queue
from notifications.delivery.patience import waking_time
from notifications.models import Channel, Contact, Delivery, Notice, NoticeSetup
from notifications.models.deliveries import new_token
from notifications.notices.amendments import already_told
from notifications.notices.customers import without_former_customers
from notifications.notices.issuing import alert_operator
from notifications.notices.kinds import TOPICS, URGENT_KINDS, Kind, Topic
from notifications.notices.wording import clipped
from registration import audit
from registration.access import page_url
from registration.actors import Actor
from registration.locking import locked, try_lock
from registration.models import Program
from registration.roles import Role

# Past every contact's rank: the notice's next step is to the operator.
LAST_RANK = 100
LONGEST_PUT_OFF = timedelta(minutes=30)
_BATCH = 500
_HOPEFUL = (Delivery.Status.WAITING, Delivery.Status.SENDING, Delivery.Status.SENT, Delivery.Status.DELIVERED)


def route_due(program: Program) -> int:
    """Take each notice through the steps that are due, making its deliveries. Gives the number of steps."""
    steps, due = 0, _due_steps(program)
    while ranks := {rank for rank, kind in due if kind not in TOPICS}:
        is_put_off = any(ranks) and _put_off(program)
        if not is_put_off:
            moved = _to_contacts(program, _due(program)) if ranks - {LAST_RANK} else _to_operator(program)
            if not moved:
                break
            steps += moved
            # The rest of a long rehearsal waits a second, so that the job gets to send what is real.
            if moved == _BATCH and not (program.is_sandbox or _due(program).filter(rehearsal=None).exists()):
                break
        due = _due_steps(program)
    return steps + (_route_news(program) if any(kind in TOPICS for _, kind in due) else 0)


def _due_steps(program: Program) -> list[tuple[int, str]]:
    return list(Notice.of(program).filter(next_step_at__lte=program.now()).values_list("rank", "kind").distinct())


def _route_news(program: Program) -> int:
    """A live program's job routes one batch, and is back in a second. No event waits for 100,000 statements."""
    news = Notice.of(program).filter(next_step_at__lte=program.now(), kind__in=TOPICS)
    steps = moved = _to_contacts(program, news)
    while program.is_sandbox and moved == _BATCH:
        steps += (moved := _to_contacts(program, news))
    return steps


def _due(program: Program) -> QuerySet[Notice]:
    return Notice.of(program).filter(next_step_at__lte=program.now()).exclude(kind__in=TOPICS)


@transaction.atomic(savepoint=False)
def _put_off(program: Program) -> int:
    """The wait for an answer runs from when a desk's message left the queue, so put off the steps that came too soon.

    None is put off past the start of its reduction, or for long, since a queue can be stuck.
    """
    due, now = _due(program).filter(rank__gt=0), program.now()
    queued = Delivery.unscoped.filter(notice__in=due, was_queued=True, contact__facility=None, status__in=_HOPEFUL)
    if not (rows := list(queued.values_list("notice", "due_at", "starts_at", "sent_at"))):
        return 0
    wait = timedelta(minutes=NoticeSetup.current(program).answer_minutes)
    later: dict[int, datetime] = {}
    for pk, due_at, starts_at, sent_at in rows:
        latest = due_at + wait + LONGEST_PUT_OFF
        later[pk] = max(later.get(pk, now), min((sent_at or now) + wait, starts_at or latest, latest))
    free = due.filter(pk__in=[pk for pk in later if later[pk] > now]).select_for_update(skip_locked=True, no_key=True)
    notices = [Notice(pk=pk, next_step_at=later[pk]) for pk in free.values_list("pk", flat=True)]
    return Notice.unscoped.bulk_update(notices, ["next_step_at"], batch_size=500)


def _step_time(program: Program, notice: Notice) -> datetime:
    """A sandbox's clock jumps, so its steps are dated as they would have come."""
    return notice.next_step_at if program.is_sandbox and notice.next_step_at else program.now()


@transaction.atomic(savepoint=False)
def _to_contacts(program: Program, due: QuerySet[Notice]) -> int:
    # The program's lock is not needed, so an order or a settlement that holds it delays no notice.
    claimed = due.exclude(rank=LAST_RANK).select_for_update(skip_locked=True, of=["self"], no_key=True)
    first = claimed.select_related("recipient").order_by("pk")
    # A rehearsal's messages are made in a transaction of their own, for which no real notice waits.
    notices = list(first.filter(rehearsal=None)[:_BATCH]) or list(first[:_BATCH])
    contacts = contacts_by_recipient(program, notices)
    wait = timedelta(minutes=NoticeSetup.current(program).answer_minutes)
    deliveries: list[Delivery] = []
    steps: dict[tuple[int, datetime | None], list[int]] = defaultdict(list)
    routed: set[tuple[int, str]] = set()
    now = program.now()
    for notice in notices:
        notice.program = program
        at = _step_time(program, notice) if program.is_sandbox else now
        if notice.rank and _is_settled(notice, at):
            steps[notice.rank, None].append(notice.pk)
            continue
        reached, rank = next_contacts(notice, contacts[notice.recipient_id])
        # The deliveries of an earlier notice in this batch are not stored yet, so nothing is known of them.
        occasion = notice.recipient_id, notice.occasion
        told = set() if occasion in routed else already_told(notice, reached)
        routed.add(occasion)
        deliveries += [new_delivery(program, notice, contact, at) for contact in reached if contact not in told]
        ends = notice.routed_as != Kind.CURTAILMENT or (rank == LAST_RANK and notice.recipient.role == Role.OPERATOR)
        steps[rank, None if ends else at + wait].append(notice.pk)
    Delivery.unscoped.bulk_create(deliveries, batch_size=1000, ignore_conflicts=True)
    for (rank, next_at), ids in steps.items():
        Notice.unscoped.filter(pk__in=ids).update(rank=rank, next_step_at=next_at)
    return len(notices)


def contacts_by_recipient(program: Program, notices: Sequence[Notice]) -> dict[int, list[Contact]]:
    contacts: dict[int, list[Contact]] = defaultdict(list)
    listed = Contact.of(program).filter(participant__in={notice.recipient_id for notice in notices}, removed_at=None)
    for contact in listed.defer("secret").order_by("pk"):
        contacts[contact.participant_id].append(contact)
    if customers := [notice.recipient_id for notice in notices if notice.kind == Topic.CUSTOMER_STATEMENT]:
        theirs = Contact.of(program).filter(customer__in=customers, removed_at=None).defer("secret")
        for contact in theirs.order_by("pk"):
            contacts[contact.customer_id or 0].append(contact)
    return contacts


def _is_settled(notice: Notice, at: datetime) -> bool:
    return bool(notice.is_answered or notice.replaced_at or (notice.expires_at and notice.expires_at <= at))


def next_contacts(notice: Notice, contacts: Sequence[Contact]) -> tuple[list[Contact | None], int]:
    """Who hears at this step, and the rank that the notice has then reached. None is the participant's own email."""
    if notice.only_contact_id:
        return [contact for contact in contacts if contact.pk == notice.only_contact_id], LAST_RANK
    if notice.is_news:
        return _news_contacts(notice, contacts), LAST_RANK
    # One that takes only news, such as a finance office's, has no part in events.
    contacts = [contact for contact in contacts if contact.kinds]
    willing = [contact for contact in contacts if notice.routed_as in (*contact.kinds, Kind.TEST)]
    own = [contact for contact in willing if not contact.facility_id and contact.rank > notice.rank]
    ranks = sorted({contact.rank for contact in own}) if notice.routed_as == Kind.CURTAILMENT else []
    reached: list[Contact | None] = [contact for contact in own if not ranks or contact.rank == ranks[0]]
    if not notice.rank:
        has_others = any(not contact.facility_id for contact in contacts)
        if (
            all(contact.has_opted_out for contact in own)
            and notice.recipient.email
            and falls_back(notice.routed_as, has_others)
        ):
            reached.append(None)
        named = {line.get("facility_id") for line in notice.facts.get("facilities", ())}
        reached += without_former_customers(notice, [contact for contact in willing if contact.facility_id in named])
    return reached, ranks[0] if len(ranks) > 1 else LAST_RANK


def _news_contacts(notice: Notice, contacts: Sequence[Contact]) -> list[Contact | None]:
    """All that take the topic, at once. A customer with one address at several sites gets one message."""
    takers = {(each.channel, each.address, each.gateway_id): each for each in contacts if notice.kind in each.topics}
    # Other news goes only where it was asked for, but an announcement is of no use unless it is read.
    if not takers and notice.kind == Topic.ANNOUNCEMENT and notice.recipient.email:
        return [None]
    return list(takers.values())


def falls_back(kind: str, has_own_contacts: bool) -> bool:
    """Whether a kind that no contact takes goes to the participant's own email."""
    return kind in URGENT_KINDS or not has_own_contacts


def new_delivery(program: Program, notice: Notice, contact: Contact | None, at: datetime) -> Delivery:
    channel, address = (contact.channel, contact.address) if contact else (Channel.EMAIL, notice.recipient.email)
    due_at = at if notice.rank else notice.due_at
    if notice.is_news:
        due_at = waking_time(channel, at, program.zone)
    is_rehearsed = bool(notice.facts.get("rehearsal"))
    precedence = queue.precedence_of(contact, is_escalation=notice.rank > 0) + queue.REHEARSALS * is_rehearsed
    return Delivery(
        program=program,
        notice=notice,
        contact=contact,
        channel=channel,
        address=address,
        lane=lane_of(channel, address),
        is_urgent=notice.kind in URGENT_KINDS and not is_rehearsed,
        is_escalation=notice.rank > 0,
        precedence=queue.NEWS if notice.is_news else precedence,
        starts_at=None if program.is_sandbox or is_rehearsed else notice.starts_at,
        due_at=due_at,
        status=Delivery.Status.SIMULATED if program.is_sandbox else Delivery.Status.WAITING,
        next_attempt_at=None if program.is_sandbox else due_at,
    )


def readdress(delivery: Delivery) -> None:
    """Point it at the address that its contact has today, with a link that the former address never had."""
    address = delivery.current_address
    if address and address != delivery.address:
        delivery.token = new_token() if delivery.is_revoked else delivery.token
        delivery.address, delivery.lane = address, lane_of(delivery.channel, address)
        delivery.save(update_fields=["token", "address", "lane"])


def lane_of(channel: str, address: str) -> str:
    """Each webhook's server is a carrier of its own."""
    return f"{channel} {urlsplit(address).netloc}"[:300] if channel == Channel.WEBHOOK else channel


@transaction.atomic(savepoint=False)
def _to_operator(program: Program) -> int:
    """One alert for each key, which names all who have not answered."""
    # The job comes back in a second, rather than keep one of the worker's few processes waiting.
    if not try_lock(program):
        return 0
    with locked(program):
        notices = list(_due(program).filter(rank=LAST_RANK).select_related("recipient").defer("facts").order_by("pk"))
        by_key: dict[str, list[Notice]] = defaultdict(list)
        for notice in notices:
            if notice.recipient.role != Role.OPERATOR and not _is_settled(notice, _step_time(program, notice)):
                by_key[notice.key].append(notice)
        for silent in by_key.values():
            first, at = silent[0], _step_time(program, silent[0])
            names = clipped(", ".join(notice.recipient.name for notice in silent), 600)
            due = f"{first.due_at.astimezone(program.zone):%H:%M %Z}"
            remark = f"No answer to the curtailment notice of {due} from {names}. Reach them another way."
            page = page_url(program, "notice-board")
            if first.rehearsal_id:
                remark = f"No answer to the rehearsal's notice of {due} from {names}."
                page = page_url(program, "rehearsal", first.rehearsal_id)
            alert_operator(program, f"unanswered {first.pk}", at, remark, page, rehearsal=first.rehearsal_id)
            Notice.unscoped.filter(pk__in=[notice.pk for notice in silent]).update(escalated_at=at)
            audit.record_each(Actor.system(program), "escalate-notice", [(notice, None, None) for notice in silent])
        Notice.unscoped.filter(pk__in=[notice.pk for notice in notices]).update(next_step_at=None)
    return len(notices)
