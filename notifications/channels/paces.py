"""The operator's setting of how fast the program's Twilio account may be used."""

from typing import Any

from pydantic import Field

from drp.common.validation import Fields, validated
from notifications.models import NoticeSetup
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.roles import Role

LEAST_RATE, MOST_RATE, MOST_AT_ONCE = 0.1, 10_000, 10_000


class Pace(Fields):
    """A field that is left out keeps its value."""

    calls_per_second: float = Field(1, ge=LEAST_RATE, le=MOST_RATE, description="Of the Twilio account.")
    calls_at_once: int | None = Field(None, ge=1, le=MOST_AT_ONCE, description="Of the account. Null is no limit.")
    segments_per_second: float = Field(1, ge=LEAST_RATE, le=MOST_RATE, description="Of the number's texts.")


def set_pace(actor: Actor, **given: Any) -> None:
    actor.require(Role.OPERATOR, to="set up channels")
    after = validated(Pace, given, "bad-setting").model_dump(exclude_unset=True)
    with locked(actor.program):
        setup = NoticeSetup.current(actor.program)
        before = {name: getattr(setup, name) for name in after}
        vars(setup).update(after)
        setup.save()
        audit.record(actor, "set-pace", setup, before=before, after=after)
