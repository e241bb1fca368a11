"""The last stage: a list of parts becomes the month's current settlement, in one transaction."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

from django.db import transaction

from drp.common.columns import as_json
from registration import audit
from registration.actors import Actor
from registration.models import Program
from settlement.engine import inputs, storing
from settlement.engine.causes import causes_of
from settlement.engine.plan import Plan
from settlement.engine.shares import Share, added_up
from settlement.models import Part, Settlement, Statement, Status


@transaction.atomic
def publish(plan: Plan, parts: Sequence[Part], carried: Mapping[str, Any]) -> Settlement:
    """A settlement that stands, or the last that was issued, is kept if the parts come to the same."""
    program, month = plan.run.program, plan.run.month
    settlements = Settlement.of(program).filter(month=month).order_by("pk")
    current, issued = settlements.filter(is_current=True).first(), settlements.exclude(issued_at=None).last()
    digest = hashlib.sha256(as_json([[part.digest for part in parts], carried]).encode()).hexdigest()
    if issued and issued.digest == digest:
        settlement = issued
    elif current and current.digest == digest:
        settlement = current
        settlement.through, settlement.source_ids = plan.run.through, plan.source_ids
    else:
        holds = _distinct(part.holds for part in parts)
        settlement = Settlement(
            program=program,
            month=month,
            through=plan.run.through,
            settled_at=program.now(),
            part_ids=[part.pk for part in parts],
            causes=_causes(plan, issued, current or issued) if issued else [],
            source_ids=plan.source_ids,
            missing=[*_distinct(part.missing for part in parts), *holds],
            holds=holds,
            carried=carried,
            digest=digest,
        )
    settlements.exclude(pk=settlement.pk).update(is_current=False)
    settlement.inputs, settlement.is_current = plan.versions, True
    settlement.save()
    drafts = _redraft(settlement, added_up(part.shares for part in parts)) if settlement != current else []
    settlements.filter(is_current=False, issued_at=None).delete()
    storing.discard_unused(program, month)
    if settlement != current:
        _record(program, settlement, drafts)
    return settlement


def _distinct(sentences: Iterable[Iterable[str]]) -> list[str]:
    return list(dict.fromkeys(chain.from_iterable(sentences)))


def _causes(plan: Plan, issued: Settlement, last: Settlement) -> list[str]:
    """What has changed since the month was issued, less what is known to have moved no amount."""
    program, month = plan.run.program, plan.run.month
    since_issued, since_last = (inputs.changes_since(program, each, plan.versions) for each in (issued, last))
    had_moved = Statement.of(program).filter(month=month, issued_at=None).exists()
    suspects = {*since_last, *(causes_of(last) if had_moved else ())}
    return [cause for cause in since_issued if cause in suspects] or since_issued


def _redraft(settlement: Settlement, shares: Mapping[int, Share]) -> list[Statement]:
    """Give a draft to each participant whose entries differ from those last issued. Returns the changed drafts."""
    statements = Statement.unscoped.filter(program=settlement.program_id, month=settlement.month).order_by("version")
    statements = statements.select_related("participant")
    issued = {each.participant_id: each for each in statements if each.issued_at}
    drafts = {each.participant_id: each for each in statements if not each.issued_at}
    changed = []
    for participant in sorted({*shares, *issued, *drafts}):
        share, last, draft = shares.get(participant, Share()), issued.get(participant), drafts.get(participant)
        if share.digest == (last or Share()).digest:
            if draft:
                draft.delete()
            continue
        draft = draft or Statement(
            program_id=settlement.program_id,
            participant_id=participant,
            month=settlement.month,
            status=Status.DRAFT,
            version=last.version + 1 if last else 1,
            previous=last,
        )
        if draft.digest != share.digest:
            changed.append(draft)
        draft.settlement, draft.digest = settlement, share.digest
        draft.cents, draft.passed_cents = share.cents, share.passed_cents
        draft.save()
    return changed


def _record(program: Program, settlement: Settlement, drafts: list[Statement]) -> None:
    clock, month = Actor.system(program), {"month": f"{settlement.month:%Y-%m}"}
    audit.record(clock, "settle-month", settlement, after=month)
    for draft in drafts:
        audit.record(clock, "draft-statement", draft, after=month, concerns=draft.participant)
