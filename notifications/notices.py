"""Issuing notices."""

from collections.abc import Mapping
from datetime import datetime

from notifications.content import Content
from notifications.models import Notice
from registration import audit
from registration.actors import Actor
from registration.models import Participant, Program


def issue_notices(
    program: Program, kind: str, key: str, due_at: datetime, contents: Mapping[Participant, Content]
) -> list[Notice]:
    """Store each recipient's notice, in the caller's transaction and under the program's lock. No carrier is called."""
    told = set(Notice.of(program).filter(kind=kind, key=key).values_list("recipient", flat=True))
    notices = Notice.unscoped.bulk_create(
        Notice(program=program, recipient=to, kind=kind, key=key, due_at=due_at, facts=content.model_dump(mode="json"))
        for to, content in contents.items()
        if to.pk not in told
    )
    changes = [(notice, None, {"kind": kind, "to": notice.recipient.name}) for notice in notices]
    audit.record_each(Actor.system(program), "issue-notice", changes)
    return notices
