"""Reading, saving and discarding a program's draft."""

from drp.common.clock import wall_now
from drp.common.refusals import Refusal
from drp.designer.models import Draft
from drp.tariffs.reading import MOST_BYTES, TOO_LARGE
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Program
from registration.roles import Role
from registration.rulebooks.tariff import versions

MOVED = "Nothing was changed, because the draft has changed since this page was opened. Check it, and try again."


def has_tariff(program: Program) -> bool:
    return program.rulebook.is_designed


def published_text(program: Program) -> str:
    """The latest version, which is the one in force unless another is to come."""
    return versions(program.calendar)[-1].text


def draft_text(program: Program) -> str:
    """The draft, which may have mistakes. With no draft, the latest version."""
    draft = Draft.of(program).first()
    return draft.text if draft else published_text(program)


def save_draft(actor: Actor, text: str, *, was: str, what: str) -> None:
    """Replace the draft, if it still reads as it `was`. `what` names the part that changed, for the audit log."""
    actor.require(Role.OPERATOR, to="design the tariff")
    program = actor.program
    if len(text.encode()) > MOST_BYTES:
        raise Refusal("bad-file", TOO_LARGE)
    if "\x00" in text:
        raise Refusal("bad-file", "A tariff file is text, and has no NUL character.")
    with locked(program):
        if draft_text(program) != was:
            raise Refusal("changed", MOVED)
        if text == published_text(program):
            discard_draft(actor)
        elif text != was:
            saved = {"text": text, "saved_at": wall_now(), "saved_by": actor.user.username if actor.user else ""}
            draft, _ = Draft.unscoped.update_or_create(program=program, defaults=saved)
            audit.record(actor, "change-tariff-draft", draft, after={"changed": what})


def discard_draft(actor: Actor) -> None:
    actor.require(Role.OPERATOR, to="design the tariff")
    with locked(actor.program):
        if draft := Draft.of(actor.program).first():
            audit.record(actor, "close-tariff-draft", draft)
            draft.delete()
