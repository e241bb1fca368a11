"""How notices and trades leave. Carriers' secrets are set only on a page."""

from typing import Any, Literal

from pydantic import Field

from drp.api.operations import operation
from drp.api.resources import Resource, visible
from drp.api.shapes import Shape
from drp.common.validation import Fields
from markets.models.trades import TradeSetup
from notifications import models
from notifications.channels import paces, setups
from notifications.delivery import problems
from registration.actors import Actor
from registration.roles import OVERSEERS


class Channels(Shape):
    answer_minutes: int = Field(description="The wait before each escalation.")
    twilio_account: str
    twilio_number: str
    not_set_up: dict[str, str] = Field(description="What is missing, for each channel in use that cannot send.")
    trade_method: Literal["collected", "http", "file"]
    sleeve: str = Field(description="The program's own scheduling coordinator.")
    calls_per_second: float = Field(description="Of the Twilio account.")
    calls_at_once: int | None = Field(description="Of the Twilio account. Null is no limit.")
    segments_per_second: float = Field(description="Of the Twilio number's texts.")


@operation("GET", "channels/", Channels, readers=OVERSEERS)
def get_channels(actor: Actor) -> dict[str, Any]:
    """Read how the program's notices and trades leave."""
    trades = TradeSetup.current(actor.program)
    more = {"not_set_up": problems.channels_not_set_up(actor.program), "sleeve": trades.sleeve}
    return vars(models.NoticeSetup.current(actor.program)) | more | {"trade_method": str(trades.method)}


class Escalation(Fields):
    answer_minutes: int = Field(ge=1, le=setups.MOST_ANSWER_MINUTES)


@operation("PUT", "channels/escalation/", Channels, readers=OVERSEERS, example={"answer_minutes": 10})
def set_escalation(actor: Actor, body: Escalation) -> dict[str, Any]:
    """Set how long a curtailment notice waits for an answer, as the operator."""
    setups.set_answer_minutes(actor, body.answer_minutes)
    return get_channels(actor)


@operation("PUT", "channels/pace/", Channels, readers=OVERSEERS, example={"calls_per_second": 5, "calls_at_once": 100})
def set_pace(actor: Actor, body: paces.Pace) -> dict[str, Any]:
    """Set how fast the Twilio account takes calls and texts, as the operator."""
    paces.set_pace(actor, **body.model_dump(exclude_unset=True))
    return get_channels(actor)


class Gateway(Shape):
    """A service that turns an email into a page or a fax."""

    id: int
    name: str
    channel: Literal["pager", "fax"]
    pattern: str
    most_characters: int


GATEWAYS = Resource("gateways", models.Gateway, Gateway, visible(models.Gateway))
_GATEWAY = {"name": "Metro Paging", "channel": "pager", "pattern": "{number}@pager.example.com"}


@GATEWAYS.create(example=_GATEWAY)
def add_gateway(actor: Actor, body: setups.GatewayFields) -> models.Gateway:
    """Add a gateway, as the operator."""
    return setups.save_gateway(actor, dict(body))


@GATEWAYS.change("PUT", example=_GATEWAY, resets=("most_characters",))
def change_gateway(actor: Actor, row: models.Gateway, body: setups.GatewayFields) -> None:
    """Replace a gateway's fields, as the operator."""
    setups.save_gateway(actor, dict(body), row)


@GATEWAYS.on_row("DELETE")
def remove_gateway(actor: Actor, row: models.Gateway) -> None:
    """Remove a gateway that no contact uses, as the operator."""
    setups.remove_gateway(actor, row)
