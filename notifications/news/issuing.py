"""Issuing news."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from datetime import datetime, timedelta
from uuid import uuid4

from drp.common.columns import is_among
from drp.common.hours import DAY
from drp.common.prepared import insert, update
from notifications.models import Notice
from notifications.notices.content import News
from notifications.notices.kinds import Topic
from notifications.notices.news_items import Item
from notifications.notices.wording import one_line
from registration import audit
from registration.actors import Actor
from registration.models import Program

MOST_ITEMS = 200
# Long enough to outlast a weekend's outage, or the wait for a mailbox's daily limit.
LIFE = 7 * DAY
# A notice that gathers waits this long after its latest item, but no longer than the other after its first.
QUIET, LONGEST_GATHERING = timedelta(seconds=10), timedelta(minutes=5)
# A recipient's id, what it is told, and the path of the page that shows it, if there is one.
Told = tuple[int, Item, str]
# Set while an order is taken again, whose news went when it was given.
IS_OLD: ContextVar[bool] = ContextVar("is_old_news", default=False)


def issue_news(
    program: Program, told: Iterable[Told], *, list_page: str = "", key: str = "", subject: str = ""
) -> None:
    """Store each recipient's notice of one topic, in the caller's transaction and under the program's lock.

    A recipient's items share a notice, which leads to the `list_page`. No carrier is called.
    """
    notices = store_news(program, told, list_page=list_page, key=key, subject=subject)
    changes = [(notice, None, {"kind": notice.kind}) for notice in notices]
    recipients = [notice.recipient_id for notice in notices]
    audit.record_each(Actor.system(program), "issue-news", changes, each_concerns=recipients)


def store_news(
    program: Program, told: Iterable[Told], *, list_page: str = "", key: str = "", subject: str = ""
) -> list[Notice]:
    """`issue_news` without the lock or the audit log, for what the operator must not learn."""
    groups: dict[tuple[int, str], list[tuple[Item, str]]] = defaultdict(list)
    for recipient, item, page in told:
        groups[recipient, item.plural].append((item, page))
    if not groups or IS_OLD.get():
        return []
    now, (first, _) = program.now(), next(iter(groups.values()))[0]
    gathering = _gathering(program, first.topic, [recipient for recipient, _ in groups], now) if first.gathers else {}
    # A sandbox's clock stands still, so a notice that waited for it would never go.
    wait = QUIET if first.gathers and not program.is_sandbox else timedelta()
    notices, key = [], key or uuid4().hex
    for (recipient, plural), items in groups.items():
        notice = gathering.get((recipient, plural)) or Notice(
            program=program,
            recipient_id=recipient,
            kind=first.topic.value,
            key=f"{key} {plural}" if first.gathers else key,
            occasion=plural,
            due_at=now,
            expires_at=now + LIFE,
        )
        news = _news(notice, items, list_page, subject)
        notice.facts, notice.summary, notice.next_step_at = news.model_dump(mode="json"), news.subject, now + wait
        notices.append(notice)
    update([notice for notice in notices if notice.pk], ["facts", "summary", "next_step_at"])
    insert(notice for notice in notices if not notice.pk)
    return notices


def _gathering(program: Program, topic: Topic, recipients: list[int], now: datetime) -> dict[tuple[int, str], Notice]:
    """Those that have gone to nobody yet. Routing passes over them until the transaction ends."""
    unsent = Notice.of(program).filter(is_among("recipient", recipients), kind=topic, rank=0)
    unsent = unsent.filter(next_step_at__isnull=False, due_at__gt=now - LONGEST_GATHERING)
    return {(each.recipient_id, each.occasion): each for each in unsent.select_for_update(no_key=True)}


def _news(notice: Notice, items: Sequence[tuple[Item, str]], list_page: str, subject: str) -> News:
    earlier = News.model_validate(notice.facts) if notice.pk else News()
    count, (item, page) = earlier.count + len(items), items[0]
    added = [each.model_dump(mode="json") for each, _ in items[: MOST_ITEMS - len(earlier.items)]]
    remark = item.text if count == 1 else f"{count:,} {item.plural}."
    return News(
        subject=subject or one_line(remark),
        remark=remark,
        count=count,
        items=[*earlier.items, *added],
        page=page if count == 1 else list_page,
    )
