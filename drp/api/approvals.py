"""An approval as the API gives it: on its own routes, and as the 202 of any change that waits for one."""

from typing import Any, Literal

from pydantic import Field

from drp.api.resources import with_more
from drp.api.shapes import Dollars, Instant, Shape, YearMonth, at
from registration import models
from registration.approvals.proposals import amounts_of, unusual_of

Status = Literal[*models.Approval.Status.values]  # type: ignore[valid-type]


class MovedAmount(Shape):
    party: str = Field(examples=["Alder Demand"])
    month: YearMonth
    amount: Dollars = at("cents", description="What the party gains, or if negative loses.")
    is_example: bool = Field(description="That month stays as it is. It would have moved so, under the new rules.")


class Approval(Shape):
    """A change that waits for a second user, or did."""

    id: int
    kind: str = Field(examples=["adjustment"])
    title: str = Field(examples=["Adjust Alder Demand's July 2026 by $25,000.00"])
    status: Status
    effects: list[str] = at("sentences", examples=[["Alder Demand gains $25,000.00 in July 2026."]])
    amounts: list[MovedAmount] | None = at("moved", description="Null until a worker has worked them out.")
    version: str = Field(description="Of `effects` and `amounts`. Send it back to approve.", examples=["9f2c41d07be3"])
    proposed_by: str = at("proposer.username", examples=["operator"])
    proposed_at: Instant
    decided_by: str | None = at("decider.username", default=None, examples=[None])
    decided_at: Instant | None
    reason: str = Field(description="Why it was declined.", examples=[""])
    caution: str = Field(description="What ties the approver's account to the proposer's.", examples=[""])
    unusual: list[str] = Field(description="While an issue waits: what is unusual in its month.", examples=[[]])


def shown(approval: models.Approval) -> Any:
    return with_more(
        approval, moved=amounts_of(approval), unusual=[each.sentence for each in unusual_of(approval) or ()]
    )
