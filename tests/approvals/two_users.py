"""An operator with a second user, and every approval on."""

import pytest

from registration.approvals.controls import RECOMMENDED, change_controls
from registration.approvals.deciding import approve, price_pending
from registration.approvals.proposals import amounts_of
from registration.approvals.proposing import ApprovalNeeded
from registration.models import User
from registration.parties.participants import add_member


def colleague_of(world, name="checker", level="trader", actor=None):
    party = (actor or world.operator).participant
    return add_member(world.operator, party, User.objects.create(username=name), level).actor("web")


def with_controls(world, **choices):
    """The second user. Adjustments above $1,000 need approval."""
    second = colleague_of(world)
    change_controls(world.operator, RECOMMENDED.model_copy(update=choices))
    return second


def proposed(act, *arguments, **named):
    """The pending approval, as a worker leaves it."""
    with pytest.raises(ApprovalNeeded) as needed:
        act(*arguments, **named)
    return priced(needed.value.store())


def priced(approval):
    price_pending(approval.program)
    approval.refresh_from_db()
    return approval


def approved(by, approval):
    approve(by, approval, approval.version)
    return approval


def dollars_of(approval, *, is_example=False):
    """By party and the month's number."""
    rows = [each for each in amounts_of(approval) if each.is_example == is_example]
    return {(each.party, each.month.month): each.cents / 100 for each in rows}
