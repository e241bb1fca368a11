"""Writing the audit log."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import connection, transaction
from django.db.models import Model

from registration.actors import Actor
from registration.models import AuditEntry, Participant


def record(
    actor: Actor,
    action: str,
    subject: Model,
    *,
    before: Any = None,
    after: Any = None,
    concerns: Participant | None = None,
) -> AuditEntry:
    """Log a change in the transaction that makes it.

    This takes the program's lock until that transaction ends, so slow work records last. The actor's participant
    can read the entry, and so can the one that it `concerns`.
    """
    return record_each(actor, action, [(subject, before, after)], concerns=concerns)[0]


def record_each(
    actor: Actor, action: str, changes: Sequence[tuple[Model, Any, Any]], *, concerns: Participant | None = None
) -> list[AuditEntry]:
    """Log many (subject, before, after) changes of one kind."""
    if not changes:
        return []
    program = actor.program
    with transaction.atomic(savepoint=False), connection.cursor() as cursor:
        cursor.execute(
            "UPDATE registration_program SET sequence = sequence + %s WHERE id = %s RETURNING sequence",
            [len(changes), program.pk],
        )
        (program.sequence,) = cursor.fetchone()
        return AuditEntry.unscoped.bulk_create(
            AuditEntry(
                program=program,
                sequence=sequence,
                at=program.now(),
                participant=actor.participant,
                concerns=concerns,
                username=actor.user.username if actor.user else "",
                via=actor.via,
                action=action,
                subject_type=subject._meta.label_lower,
                subject_id=subject.pk,
                before=before,
                after=after,
            )
            for sequence, (subject, before, after) in enumerate(changes, program.sequence - len(changes) + 1)
        )


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    """The `before` and `after` of an entry, less the fields that did not change."""
    names = [name for name in after if before.get(name) != after[name]]
    return {"before": {name: before.get(name) for name in names}, "after": {name: after[name] for name in names}}
