"""Choosing a program's controls. To weaken them takes two users as well."""

from typing import Annotated, Self

from django.urls import reverse
from pydantic import Field

from drp.common.money import describe_money
from drp.common.refusals import Refusal
from drp.common.validation import Fields
from registration import audit
from registration.actors import Actor
from registration.approvals.approvers import alert_overseers, approvers, held_until, who_is_alerted
from registration.approvals.deciding import checked_reason
from registration.approvals.proposals import Preview, Proposal
from registration.approvals.proposing import submit
from registration.effects import Effects
from registration.locking import locked
from registration.models import Controls, Membership, Program
from registration.people import person
from registration.roles import Role

USUAL_CENTS = 1_000_00
MOST_CENTS = 1_000_000_000_00
# For each switch: its stricter position, and what it means when it is on and when it is off.
_SWITCHES = {
    "approves_changes": (
        True,
        "Changes of prices, rules or tariff need a second user's approval.",
        "One user can change prices, rules or tariff.",
    ),
    "approves_issuing": (True, "Issuing needs a second user's approval.", "One user can issue statements."),
    "may_touch_orders": (
        False,
        "The operator can enter, void and correct a party's orders, as exceptions.",
        "The operator cannot touch a party's orders.",
    ),
    "refuses_outsized": (
        True,
        "A quantity far above a facility's use is refused.",
        "A quantity far above a facility's use is taken, with a warning.",
    ),
}


class Choices(Fields):
    adjustments_above_cents: Annotated[int, Field(ge=0, le=MOST_CENTS)] | None = None
    approves_changes: bool = False
    approves_issuing: bool = False
    may_touch_orders: bool = False
    refuses_outsized: bool = False

    @classmethod
    def of(cls, controls: Controls) -> Self:
        return cls.model_validate(controls, from_attributes=True)

    def effects_after(self, old: "Choices") -> Effects:
        """Each weakening is a warning."""
        effects, was, limit = Effects(), old.adjustments_above_cents, self.adjustments_above_cents
        if limit is None and was is not None:
            effects.warn("One user can post an adjustment or a dispute award of any amount.")
        elif limit is not None and limit != was:
            instead = "" if was is None else f", in place of {describe_money(was)}"
            tell = effects.warn if was is not None and limit > was else effects.say
            tell(f"Adjustments and dispute awards need approval above {describe_money(limit)}{instead}.")
        for name, (stricter, on, off) in _SWITCHES.items():
            if (value := getattr(self, name)) != getattr(old, name):
                (effects.say if value == stricter else effects.warn)(on if value else off)
        return effects


RECOMMENDED = Choices(adjustments_above_cents=USUAL_CENTS, approves_changes=True, approves_issuing=True)


class ControlsChange(Proposal):
    """Only what changes is kept, so that it undoes no other choice that is made while it waits."""

    code = "controls"

    changes: dict[str, bool | int | None]
    reason: str = ""

    def _choices(self, program: Program) -> tuple[Choices, Choices]:
        old = Choices.of(Controls.current(program))
        return old, old.model_copy(update=self.changes)

    def _weakenings(self, program: Program) -> list[str]:
        old, new = self._choices(program)
        return new.effects_after(old).warnings if Controls.current(program).approves_anything else []

    def _is_alone(self, actor: Actor) -> bool:
        """The way out for an operator that has nobody left to approve."""
        return bool(self._weakenings(actor.program)) and not approvers(actor.program, actor.user).exists()

    def needs_approval(self, actor: Actor, controls: Controls) -> bool:
        return bool(self._weakenings(actor.program)) and not self._is_alone(actor)

    def title(self, program: Program) -> str:
        return "Weaken the controls"

    def check(self, actor: Actor) -> None:
        actor.require_administrator(Role.OPERATOR, to="change the controls")
        actor.require_money(Role.OPERATOR, to="change the controls")
        if not self._is_alone(actor):
            return
        program, controls = actor.program, Controls.current(actor.program)
        if (until := held_until(controls, program.now())) and controls.held_user == actor.user:
            raise Refusal(
                "wrong-status",
                "You took away the last other approver, so you cannot weaken the controls alone until "
                f"{program.calendar.describe(until)}. It is quicker to invite another approver.",
            )
        if not self.reason:
            cause = "No other user can approve this, so you may weaken the controls alone"
            raise Refusal("bad-field", f"{cause}. Give a reason. {who_is_alerted(program)}")

    def effects(self, actor: Actor) -> Preview:
        old, new = self._choices(actor.program)
        return Preview([*new.effects_after(old).sentences, *([f"Reason: {self.reason}"] if self.reason else [])])

    def carry_out(self, actor: Actor) -> Effects:
        program, controls = actor.program, Controls.current(actor.program)
        (old, new), is_alone = self._choices(program), self._is_alone(actor)
        effects = new.effects_after(old)
        if old == new and not controls.is_undecided:
            return effects
        for name, value in new:
            setattr(controls, name, value)
        # An operator that is still alone is asked again when a second user joins.
        controls.is_undecided &= not controls.approves_anything and not approvers(program, actor.user).exists()
        controls.save()
        change = audit.differences(dict(old), dict(new))
        change["after"] |= {"reason": self.reason} if self.reason else {}
        number = audit.record(actor, "weaken-controls-alone" if is_alone else "change-controls", controls, **change)
        if is_alone:
            who = person(actor.user) or "The operator"
            remark = f"{who} weakened the controls with no second user. {' '.join(effects.warnings)} {self.reason}"
            alert_overseers(program, f"controls {number}", remark, reverse("controls", args=[program.slug]))
            effects.warn(
                f"No other user can approve this. {who_is_alerted(program)} It says that you did it alone, and why."
            )
        elif controls.approves_anything and not approvers(program, actor.user).exists():
            effects.warn("No other user can approve yet. Invite one, and give it the money permission.")
        return effects


def change_controls(actor: Actor, choices: Choices, reason: str = "") -> Effects:
    with locked(actor.program):
        changes = audit.differences(dict(Choices.of(Controls.current(actor.program))), dict(choices))["after"]
        return submit(actor, ControlsChange(changes=changes, reason=reason.strip() and checked_reason(reason)))


def start_controls(actor: Actor) -> None:
    """For a new live program. An operator with one user has nobody to approve, and is asked when a second joins.

    Its users are those of any of the sponsor's programs that the founder operates.
    """
    program = actor.program
    operated = Membership.unscoped.filter(
        program__sponsor=program.sponsor, user=actor.user, participant__role=Role.OPERATOR
    )
    with locked(program):
        has_two = any(approvers(each.program, actor.user).exists() for each in operated.select_related("program"))
        choices = RECOMMENDED if has_two else Choices()
        controls = Controls.unscoped.create(program=program, **dict(choices), is_undecided=not has_two)
        audit.record(actor, "start-controls", controls, after=dict(choices))


def is_time_to_choose(actor: Actor) -> bool:
    """Whether to prompt an administrator whose program began with one user, and now has a second."""
    if not (actor.role == Role.OPERATOR and actor.is_administrator and actor.may_move_money):
        return False
    return Controls.current(actor.program).is_undecided and approvers(actor.program, actor.user).exists()
