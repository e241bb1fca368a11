"""A program's controls, and the changes that wait for a second user's approval."""

from decimal import Decimal
from typing import Annotated, Any

from pydantic import Field

from drp.api.approvals import Approval, Status, shown
from drp.api.operations import operation
from drp.api.paging import Filter
from drp.api.resources import Resource
from drp.api.shapes import Dollars, Reason, Shape, Text, at
from drp.common.validation import Fields
from registration import models
from registration.actors import Actor
from registration.approvals import controls, deciding
from registration.locking import locked
from registration.roles import OVERSEERS

APPROVALS = Resource(
    "approvals",
    models.Approval,
    Approval,
    lambda actor: models.Approval.visible_to(actor).select_related("proposer", "decider").defer("arguments"),
    {"status": Filter(Status, "status")},
    readers=OVERSEERS,
    each=lambda actor, row: shown(row),
)


class SeenVersion(Fields):
    version: Annotated[str, Field(max_length=64, description="The approval's, as you read it.")]


@APPROVALS.change("POST", "approve/", example={"version": "9f2c41d07be3"}, is_slow=True)
def approve_change(actor: Actor, row: models.Approval, body: SeenVersion) -> None:
    """Approve a change and carry it out, as another of the operator's users than the one who asked.

    It is refused as `own-proposal` for that user, and as `changed` if its effects have moved. Then read it again.
    """
    deciding.approve(actor, row, body.version)


@APPROVALS.change("POST", "decline/", example={"reason": "The amount is in cents."})
def decline_change(actor: Actor, row: models.Approval, body: Reason) -> None:
    """Decline a change, as another of the operator's users than the one who asked."""
    deciding.decline(actor, row, body.reason)


@APPROVALS.change("POST", "withdraw/")
def withdraw_change(actor: Actor, row: models.Approval) -> None:
    """Withdraw a change, as the user who asked for it."""
    deciding.withdraw(actor, row)


_LIMIT = "Adjustments and dispute awards above this need a second user. Null if none does."


class Controls(Shape):
    """Exceptions need a second user whenever anything else does."""

    adjustments_above: Dollars | None = at("adjustments_above_cents", description=_LIMIT)
    approves_changes: bool = Field(description="Changes of prices, rules or tariff need a second user.")
    approves_issuing: bool = Field(description="Issuing needs a second user.")
    may_touch_orders: bool = Field(description="The operator may enter, void and correct orders, as exceptions.")
    refuses_outsized: bool = Field(description="A quantity far above a facility's use is refused.")


class ControlsChange(Fields):
    """What is left out stays as it is."""

    adjustments_above: Annotated[Decimal, Field(ge=0, le=controls.MOST_CENTS // 100, decimal_places=2)] | None = Field(
        None, description=_LIMIT
    )
    approves_changes: bool | None = None
    approves_issuing: bool | None = None
    may_touch_orders: bool | None = None
    refuses_outsized: bool | None = None
    reason: Text = Field("", description="Needed to weaken a control when no other user can approve.")


@operation("GET", "controls/", Controls, readers=OVERSEERS)
def get_controls(actor: Actor) -> models.Controls:
    """Read the program's controls."""
    return models.Controls.current(actor.program)


@operation("PUT", "controls/", Controls, readers=OVERSEERS, example={"approves_issuing": True}, may_wait=True)
def change_controls(actor: Actor, body: ControlsChange) -> models.Controls:
    """Change the controls, as the operator's administrator.

    While anything needs approval, so does weakening a control.
    """
    changes: dict[str, Any] = body.model_dump(exclude={"adjustments_above", "reason"}, exclude_none=True)
    if "adjustments_above" in body.model_fields_set:
        limit = body.adjustments_above
        changes["adjustments_above_cents"] = None if limit is None else int(limit * 100)
    with locked(actor.program):
        choices = controls.Choices.of(models.Controls.current(actor.program)).model_copy(update=changes)
        controls.change_controls(actor, choices, body.reason)
    return models.Controls.current(actor.program)
