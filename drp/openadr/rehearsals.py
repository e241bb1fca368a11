"""Keeping subscribers up with a rehearsal's event, and noting what controllers do with it, for its report."""

from collections.abc import Collection

from django.db.models import QuerySet

from drp.openadr.models import Client, RehearsedClient, Subscription


def follow_afresh(clients: QuerySet[Client]) -> None:
    """Have their subscriptions looked at again, since a test event comes and goes with no new notice."""
    Subscription.unscoped.filter(client__in=clients).update(last_notice=0)


def _rows(client: Client, notice_ids: Collection[int]) -> QuerySet[RehearsedClient]:
    rows = RehearsedClient.unscoped.filter(client=client, rehearsal__notices__in=notice_ids)
    return rows if client.takes_rehearsals else rows.none()


def note_fetch(client: Client, notice_ids: Collection[int]) -> None:
    """It has been given those notices' events. It may have opted in since the rehearsal began."""
    _rows(client, notice_ids).filter(fetched_at=None).update(fetched_at=client.program.now(), takes_part=True)


def note_answer(client: Client, notice_id: int, *, is_out: bool) -> None:
    """The time is its first answer's, and the word its latest."""
    rows = _rows(client, [notice_id])
    rows.filter(answered_at=None).update(answered_at=client.program.now())
    rows.update(is_out=is_out, takes_part=True, fault="")


def note_fault(client: Client, notice_id: int, fault: str) -> None:
    _rows(client, [notice_id]).filter(answered_at=None).update(fault=fault[:300])
