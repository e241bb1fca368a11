"""What each kind of notice says, in the operator's own words."""

from typing import Any

from pydantic import Field

from drp.api.operations import operation
from drp.api.shapes import Shape
from notifications import models
from notifications.channels import wordings
from notifications.notices.kinds import Kind
from notifications.notices.placeholders import PLACEHOLDERS, WordingFields
from registration.actors import Actor
from registration.roles import OVERSEERS

_EXAMPLE = {"short": "Reduce {where} on {time}. Ordered: {ordered_hours}."}


class WordingPreview(Shape):
    """A made-up notice to an aggregator, as one channel gives it."""

    channel: models.Channel
    subject: str
    text: str
    segments: int | None = Field(description="Of a text. Otherwise null.")
    warning: str


class Wording(Shape):
    """A part that is empty has the standard wording."""

    kind: Kind
    subject: str
    letter: str
    short: str
    speech: str
    placeholders: dict[str, str] = Field(description="Each name that may be written in braces, with its meaning.")
    previews: list[WordingPreview]


def _stored(actor: Actor, kind: Kind) -> dict[str, str]:
    return dict(WordingFields()) | models.Wording.current(actor.program, kind).parts


def _shown(actor: Actor, kind: str, parts: dict[str, str]) -> dict[str, Any]:
    previews = wordings.previews(actor.program, kind, parts)
    return parts | {"kind": kind, "placeholders": PLACEHOLDERS, "previews": previews}


@operation("GET", "wordings/{kind}/", Wording, readers=OVERSEERS)
def get_wording(actor: Actor, kind: Kind) -> dict[str, Any]:
    """Read the wording of a kind of notice, with a preview on each channel."""
    return _shown(actor, kind, _stored(actor, kind))


@operation("POST", "wordings/{kind}/preview/", Wording, readers=OVERSEERS, only_reads=True, example=_EXAMPLE)
def preview_wording(actor: Actor, kind: Kind, body: WordingFields) -> dict[str, Any]:
    """See what a change of wording would give, and keep nothing."""
    return _shown(actor, kind, _stored(actor, kind) | body.model_dump(exclude_unset=True))


@operation("PUT", "wordings/{kind}/", Wording, readers=OVERSEERS, example=_EXAMPLE)
def set_wording(actor: Actor, kind: Kind, body: WordingFields) -> dict[str, Any]:
    """Replace the parts that are given, as the operator. Notices that have been issued keep their wording."""
    wordings.set_wording(actor, kind, body.model_dump(exclude_unset=True))
    return get_wording(actor, kind)


@operation("DELETE", "wordings/{kind}/", readers=OVERSEERS)
def restore_wording(actor: Actor, kind: Kind) -> None:
    """Restore the standard wording, as the operator."""
    wordings.restore_wording(actor, kind)
