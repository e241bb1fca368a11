"""Writing the audit log."""

import json
from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import Model

from drp.common.prepared import Statement
from registration.actors import Actor
from registration.models import Participant

# Set while changes that are in the log already are made again, for one that logs the outcome itself.
IS_SILENT = ContextVar("audit_is_silent", default=False)

_APPEND = """
    WITH numbered AS ({numbering}), written AS (
        INSERT INTO registration_auditentry (
            program_id, sequence, at, participant_id, concerns_id, username, via, action,
            subject_type, subject_id, before, after
        )
        SELECT %(program)s, sequence - %(count)s + place, %(at)s, %(participant)s, (change ->> 4)::bigint,
            %(username)s, %(via)s, %(action)s, change ->> 0, (change ->> 1)::bigint,
            nullif(change -> 2, 'null'), nullif(change -> 3, 'null')
        FROM numbered, jsonb_array_elements(%(rows)s) WITH ORDINALITY AS changes (change, place)
    )
    SELECT sequence FROM numbered
"""
_FROM_THE_ROW = (
    "UPDATE registration_program SET sequence = sequence + %(count)s WHERE id = %(program)s RETURNING sequence"
)
# One statement, since every change writes here while it holds the program's lock.
_append = Statement("audit", _APPEND.format(numbering=_FROM_THE_ROW))
_append_held = Statement("audit_held", _APPEND.format(numbering="SELECT %(last)s::bigint + %(count)s AS sequence"))


def record(
    actor: Actor,
    action: str,
    subject: Model,
    *,
    before: Any = None,
    after: Any = None,
    concerns: Participant | None = None,
) -> int:
    """Log a change in the transaction that makes it, and give its sequence number.

    This takes the program's lock until that transaction ends, so slow work records last. The actor's participant
    can read the entry, and so can the one that it `concerns`.
    """
    return record_each(actor, action, [(subject, before, after)], concerns=concerns)[0]


def record_each(
    actor: Actor,
    action: str,
    changes: Sequence[tuple[Model, Any, Any]],
    *,
    concerns: Participant | None = None,
    each_concerns: Sequence[int] = (),
) -> range:
    """Log many (subject, before, after) changes of one kind, and give their sequence numbers.

    Where they concern different participants, `each_concerns` has the id for each.
    """
    program = actor.program
    if not changes or IS_SILENT.get():
        return range(program.sequence, program.sequence + len(changes))
    parties: Sequence[int | None] = each_concerns or [concerns.pk if concerns else None] * len(changes)
    rows = [
        (subject._meta.label_lower, subject.pk, before, _with_approver(actor, after), party)
        for (subject, before, after), party in zip(changes, parties, strict=True)
    ]
    values: dict[str, Any] = {
        "program": program.pk,
        "count": len(changes),
        "at": program.now(),
        "participant": actor.participant and actor.participant.pk,
        "username": actor.user.username if actor.user else "",
        "via": actor.via,
        "action": action,
        "rows": json.dumps(rows, cls=DjangoJSONEncoder),
    }
    if holder := program.held_as():
        [(holder.sequence,)] = _append_held.run(**values, last=holder.sequence)
        program.sequence = holder.sequence
    else:
        [(program.sequence,)] = _append.run(**values)
    return range(program.sequence - len(changes) + 1, program.sequence + 1)


def _with_approver(actor: Actor, after: Any) -> Any:
    return {**after, "approved_by": actor.approver.username} if actor.approver and isinstance(after, dict) else after


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    """The `before` and `after` of an entry, less the fields that did not change."""
    names = [name for name in after if before.get(name) != after[name]]
    return {"before": {name: before.get(name) for name in names}, "after": {name: after[name] for name in names}}
