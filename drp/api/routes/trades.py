"""Trades, and the scheduling system's answers."""

from datetime import date
from typing import Annotated, Literal
from uuid import UUID

from pydantic import Field

from drp.api.paging import Filter, by_day, by_text
from drp.api.resources import Resource, visible
from drp.api.shapes import Hour, Instant, Mw, Named, Shape
from drp.common.refusals import Refusal
from drp.common.validation import Fields
from markets import models
from markets.trades import responses
from registration.actors import Actor

Status = Literal[*models.Trade.Status.values]  # type: ignore[valid-type]


class Trade(Shape):
    """One curtailed hour's energy, in two legs: from the ESP to the program's sleeve, and from there to the IOU."""

    id: int
    reference: UUID = Field(description="Names it to the scheduling system. It changes if the trade is sent again.")
    day: date
    hour: Hour
    start_at: Instant
    zone: str = Field(description="The congestion zone.", examples=["SP15"])
    source: Named
    sleeve: str
    sink: Named
    mw: Mw
    status: Status
    answer: str
    sent_at: Instant | None
    answered_at: Instant | None
    alerted_at: Instant | None = Field(description="When its silence alerted the operator.")


class TradeAnswer(Fields):
    status: Literal["accepted", "rejected"]
    reason: Annotated[str, Field(max_length=300)] = ""
    reference: UUID | None = Field(None, description="If given, the answer is refused once the trade has another.")


TRADES = Resource(
    "trades",
    models.Trade,
    Trade,
    visible(models.Trade, "source", "sink"),
    by_day() | by_text("zone") | {"status": Filter(Status, "status"), "reference": Filter(UUID, "reference")},
)


@TRADES.change("POST", "answer/", example={"status": "accepted"})
def answer_trade(actor: Actor, row: models.Trade, body: TradeAnswer) -> None:
    """Confirm or reject a trade, as the operator or the ISO.

    The same answer again changes nothing.
    """
    if body.reference not in (None, row.reference):
        raise Refusal("changed", "The trade was sent again under another reference. Read it afresh.")
    responses.answer_trade(actor, row, body.status, body.reason)


@TRADES.change("POST", "resend/")
def resend_trade(actor: Actor, row: models.Trade) -> None:
    """Send a rejected trade again, as the operator."""
    responses.resend_trade(actor, row)
