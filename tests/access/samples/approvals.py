from registration.approvals.controls import ControlsChange
from registration.approvals.proposing import propose
from registration.models import User
from registration.parties.participants import add_member
from tests.access.sample import Sample


def samples(world):
    colleague = User.objects.create(username=f"{world.operator.user.username}-colleague")
    asker = add_member(world.operator, world.operator.participant, colleague).actor("web")
    approval = propose(asker, ControlsChange(changes={"refuses_outsized": True}))
    yield Sample("approval", (approval.pk,), (), post={"step": "decline", "reason": "Not this season."})
    own = propose(world.operator, ControlsChange(changes={"may_touch_orders": True}))
    yield Sample("approval", (own.pk,), ())
    yield Sample("controls", post={"approves_issuing": "on"})
