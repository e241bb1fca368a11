"""Answering a notice with an opt-out, for some or all of its facilities, and opting in again."""

from collections.abc import Collection, Sequence
from datetime import datetime

from drp.common.columns import is_among
from drp.common.refusals import Refusal
from notifications.models import Notice, NoticeOptOut
from notifications.notices.acknowledgements import REPLACED
from notifications.notices.customers import speaks_for
from notifications.notices.kinds import Kind
from registration import audit
from registration.actors import Actor
from registration.locking import locked

_ACKNOWLEDGEMENT = {"acknowledged_at": None, "acknowledged_by": "", "acknowledged_via": ""}
_ANSWER = ["replaced_at", "opted_out_at", "opted_out_count", "is_opted_out", *_ACKNOWLEDGEMENT]


def called_by(notice: Notice) -> set[int]:
    """The ids of the facilities that it asks to reduce."""
    if notice.rehearsal_id:
        return {line["facility_id"] for line in notice.facts["facilities"]}
    if notice.kind not in (Kind.CURTAILMENT, Kind.AWARD) or notice.facts.get("cancelled"):
        return set()
    lines = notice.facts.get("facilities", ())
    return {line["facility_id"] for line in lines if line["hours"] and not line.get("cancelled")}


def opt_out(
    actor: Actor, notice: Notice, facility_ids: Collection[int] | None = None, *, by: str, for_site: bool = False
) -> None:
    """Say that some facilities, or with None all, will not take part. A facility's first opt-out stands.

    It answers the notice, unless it comes `for_site` and leaves other facilities in. The recipient's opt-out of
    every facility takes back its acknowledgement.
    """
    called, named = _checked(actor, notice, facility_ids)
    with locked(actor.program) as now:
        fresh = sorted(named - _standing(notice))
        if not fresh and (for_site or notice.opted_out_at or not named):
            return
        given = {"program": actor.program, "notice": notice, "given_at": now, "given_by": by[:200], "via": actor.via}
        NoticeOptOut.unscoped.bulk_create((NoticeOptOut(**given, facility_id=pk) for pk in fresh), batch_size=2000)
        _count(notice, called, now, is_recipients=not for_site)
        audit.record(
            actor, "opt-out-of-notice", notice, after={"by": by, "facilities": fresh}, concerns=notice.recipient
        )


def opt_in(
    actor: Actor, notice: Notice, facility_ids: Collection[int] | None = None, *, by: str, for_site: bool = False
) -> None:
    """Take back the opt-outs of some facilities, or with None of all. This acknowledges nothing.

    If it leaves the notice with no answer, escalation goes on from where it stopped.
    """
    called, named = _checked(actor, notice, facility_ids)
    with locked(actor.program) as now:
        if back := sorted(named & _standing(notice)):
            notice.opt_outs.filter(is_among("facility", back)).delete()
            was_answered = notice.is_answered
            if for_site and notice.is_opted_out:
                notice.opted_out_at = None
            _count(notice, called, now)
            if was_answered and not notice.is_answered and notice.routed_as == Kind.CURTAILMENT:
                Notice.unscoped.filter(pk=notice.pk, next_step_at=None, escalated_at=None).update(next_step_at=now)
            audit.record(
                actor, "opt-in-to-notice", notice, after={"by": by, "facilities": back}, concerns=notice.recipient
            )


def carry_opt_outs(replaced: Sequence[Notice], notices: Sequence[Notice]) -> None:
    """A facility stays out when its event changes, for as long as it is called. Call it under the program's lock."""
    replacing = {notice.recipient_id: notice for notice in notices}
    for earlier in replaced:
        notice = replacing[earlier.recipient_id]
        called = called_by(notice)
        rows = [row for row in earlier.opt_outs.all() if row.facility_id in called]
        for row in rows:
            row.pk, row.notice = None, notice
        NoticeOptOut.unscoped.bulk_create(rows, batch_size=2000, ignore_conflicts=True)
        _count(notice, called, notice.due_at)


def _checked(actor: Actor, notice: Notice, facility_ids: Collection[int] | None) -> tuple[set[int], set[int]]:
    is_own = actor.party.pk == notice.recipient_id or speaks_for(actor, notice, facility_ids)
    if notice.program_id != actor.program.pk or not actor.may_write or not is_own:
        raise Refusal("not-permitted", "Only a notice's recipient may opt out or in, and not with read-only access.")
    called = called_by(notice)
    named = called if facility_ids is None else set(facility_ids)
    if not called or named - called:
        raise Refusal("not-eligible", f"{notice} does not call {'that' if called else 'any'} facility to reduce.")
    return called, named


def _standing(notice: Notice) -> set[int]:
    notice.refresh_from_db(fields=_ANSWER)
    if notice.replaced_at:
        raise Refusal("not-eligible", REPLACED)
    return set(notice.opt_outs.values_list("facility", flat=True))


def _count(notice: Notice, called: set[int], now: datetime, *, is_recipients: bool = False) -> None:
    count = notice.opt_outs.count()
    is_whole = 0 < count == len(called)
    answered_at = notice.opted_out_at or (now if is_whole or is_recipients else None)
    answer = {"opted_out_count": count, "is_opted_out": is_whole, "opted_out_at": answered_at if count else None}
    stored = Notice.unscoped.filter(pk=notice.pk)
    stored.update(**answer, **(_ACKNOWLEDGEMENT if is_whole and is_recipients else {}))
    if answer["opted_out_at"]:
        # One that has not gone to its first contacts yet still does.
        stored.filter(rank__gt=0).update(next_step_at=None)
    notice.refresh_from_db(fields=_ANSWER)
