"""The operator's set-up of the way to the scheduling system."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from drp.common.hours import HOUR
from drp.common.validation import Fields, Name, validated
from markets.models.trades import Trade, TradeSetup
from notifications.channels import signed_posts
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.roles import Role

MOST_ANSWER_MINUTES = 180


class SetupFields(Fields):
    """With no `secret`, the stored one is kept."""

    method: TradeSetup.Method
    sleeve: Name
    url: str = ""
    secret: str = ""
    answer_minutes: Annotated[int, Field(ge=1, le=MOST_ANSWER_MINUTES)] = 15


def set_up_trades(actor: Actor, given: Mapping[str, Any]) -> TradeSetup:
    """Trades that are still pending go the new way at once."""
    actor.require(Role.OPERATOR, to="set up scheduling")
    program, fields = actor.program, validated(SetupFields, given, "bad-setting")
    with locked(program) as now:
        setup = TradeSetup.current(program)
        is_http = fields.method == TradeSetup.Method.HTTP
        setup.url, setup.secret = (fields.url, fields.secret or setup.secret) if is_http else ("", "")
        if is_http:
            signed_posts.check_url(setup.url)
            signed_posts.check_secret(setup.secret)
        setup.method, setup.sleeve, setup.answer_minutes = fields.method, fields.sleeve, fields.answer_minutes
        setup.save()
        if not program.is_sandbox:
            Trade.of(program).filter(status=Trade.Status.PENDING, start_at__gt=now - HOUR).update(next_attempt_at=now)
        audit.record(actor, "set-up-trades", setup, after=fields.model_dump(mode="json", exclude={"secret", "url"}))
    return setup
