"""Setting, changing and stopping a standing nomination. Nothing here goes into the program's audit log."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Max, Q

from drp.common.refusals import Refusal
from markets.models import Order, Repetition, StandingNomination
from markets.models.standing import IN_FORCE
from markets.orders.batches import give_orders
from markets.orders.facility_keys import with_current_names
from markets.orders.submission import read_order_of
from markets.rulebook import Repeat, Window
from markets.standing.repeating import nominated_by_hand, order_fields, repeat_nominations, resource_name
from markets.standing.schedule import due_at, last_day, repeats_of, still_to_close, windows_of
from registration.actors import Actor
from registration.locking import locked
from registration.models import Enrolment, Facility
from registration.roles import Role

# These refuse one period's order, and say nothing of the next.
_PASSING = ("market-closed", "program-cap")


@dataclass(frozen=True)
class StandingPlan:
    """`new` is not yet saved. `windows` are those to come that it bears on."""

    new: StandingNomination
    old: StandingNomination | None
    repeat: Repeat
    windows: list[Window]
    # Why the order would be refused, for those that are due.
    refusals: Mapping[date, str]
    # That its quantity is outsized, if it is.
    warnings: list[str]

    @property
    def effects(self) -> list[str]:
        new, program = self.new, self.new.program
        each = "business day" if new.business_days_only else self.repeat.period
        said = [f"{new}: {new.terms}, each {each} until you change it."]
        said += [f"It replaces the standing {self.old.terms}."] if self.old else []
        said += self.warnings
        due = [window for window in self.windows if due_at(program, window) <= program.now()]
        for window in due:
            if nominated_by_hand(program, self.repeat, window.day, [new]):
                said.append(f"{window.period}: your own order stays.")
            elif reason := self.refusals.get(window.day):
                said.append(f"{window.period}: the order will be refused, and any earlier one stays. {reason}")
            else:
                said.append(f"{window.period}: the order is given at once.")
        if later := next((window for window in self.windows if window not in due), None):
            said.append(f"{later.period}: it is next given at {program.calendar.describe(due_at(program, later))}.")
        return said


def _require_owner(actor: Actor) -> None:
    actor.require_orders(Role.AGGREGATOR, to="keep standing nominations")
    if actor.is_playing:
        raise Refusal("not-permitted", "Only the aggregator's own users may keep standing nominations.")


def plan_standing(
    actor: Actor, action: str, fields: Mapping[str, Any], business_days_only: bool = False
) -> StandingPlan:
    """`fields` are the order's, less its month or day. The order is tried against the rules, and nothing is kept."""
    _require_owner(actor)
    program, repeats = actor.program, repeats_of(actor.program)
    if not (repeat := repeats.get(action)):
        raise Refusal("bad-order", f"The orders that can stand here are: {', '.join(repeats) or 'none'}.")
    if repeat.period in fields:
        raise Refusal("bad-order", f"Leave out {repeat.period}, since it repeats each {repeat.period}.")
    _, typed = read_order_of(actor, action, {**fields, repeat.period: program.first_date.replace(day=1)})
    typed = with_current_names(actor, typed)
    stored = typed.model_dump(mode="json", exclude_none=True, exclude={str(repeat.period)})
    new = StandingNomination(
        program=program,
        aggregator=actor.party,
        action=action,
        resource=resource_name(stored),
        terms=typed.summary().rpartition(": ")[2],
        business_days_only=business_days_only and repeat.period == "day",
        set_at=program.now(),
        set_by=_username(actor),
        via=actor.via,
        after_order=Order.visible_to(actor).aggregate(last=Max("pk", default=0))["last"],
    )
    windows = still_to_close(program, windows_of(program, repeat))
    windows = [each for each in windows if program.calendar.is_business_day(each.day) or not new.business_days_only]
    if not windows and (repeat.period == "day" or program.last_date < program.today() or _has_closed(actor, repeat)):
        raise Refusal("market-closed", "No market is still to close for such an order.")
    if name := stored.pop("facility", None):
        new.facility, joins_on = _own_facility(actor, name, windows[0].day if windows else program.today())
        windows = [each for each in windows if joins_on <= last_day(each)]
    new.fields = stored
    refusals, warnings = {}, []
    for window in [*windows[:1], *(each for each in windows[1:] if due_at(program, each) <= program.now())]:
        try:
            (tried,) = give_orders(actor, [(action, order_fields(new, repeat, window.day))], dry_run=True)
            warnings += [tried.outsized.warning] if tried.outsized else []
        except Refusal as refusal:
            if window is windows[0] and refusal.code not in _PASSING:
                raise Refusal(refusal.code, refusal.message) from None
            refusals[window.day] = refusal.message
    same = {"action": action, "facility": new.facility, "resource": new.resource}
    old = StandingNomination.visible_to(actor).filter(IN_FORCE, **same).first()
    return StandingPlan(new, old, repeat, windows, refusals, warnings[:1])


def _has_closed(actor: Actor, repeat: Repeat) -> bool:
    """Whether the program's last month has. One that runs for several years has none in view between seasons."""
    last = actor.program.calendar.months()[-1]
    return any(each.day == last for each in windows_of(actor.program, repeat))


def _own_facility(actor: Actor, name: str, first: date) -> tuple[Facility, date]:
    own = Enrolment.in_force(actor.program, first, date.max).filter(aggregator=actor.party, facility__name=name)
    if not (found := own.select_related("facility").order_by("first_date").first()):
        raise Refusal("not-permitted", f"You have no cleared facility named {name} from {first}.")
    return found.facility, found.first_date


def _username(actor: Actor) -> str:
    return actor.user.username if actor.user else ""


def set_standing(
    actor: Actor, action: str, fields: Mapping[str, Any], business_days_only: bool = False
) -> StandingNomination:
    """In place of any for the same facility or resource. Orders that are due are given at once."""
    with locked(actor.program):
        plan = plan_standing(actor, action, fields, business_days_only)
        if plan.old:
            stop_standing(actor, plan.old)
        plan.new.save()
        plan.new.warnings = plan.warnings
        repeat_nominations(actor.program, Q(pk=plan.new.pk))
    return plan.new


def stopping_effects(actor: Actor, standing: StandingNomination) -> list[str]:
    given = Repetition.visible_to(actor).filter(
        outcome=Repetition.Outcome.GIVEN,
        closes_at__gt=actor.program.now(),
        **{f"standing__{name}": getattr(standing, name) for name in ("action", "facility", "resource")},
    )
    periods = ", ".join(period for _, period in given.order_by("day").values_list("day", "period").distinct())
    kept = f"Orders already given stay. You can still change those for {periods} by hand."
    return [f"{standing}: {standing.terms} will not be given again.", *([kept] if periods else [])]


def stop_standing(actor: Actor, standing: StandingNomination) -> None:
    """The orders that it has given stay."""
    _require_owner(actor)
    with locked(actor.program) as now:
        own = StandingNomination.visible_to(actor).filter(IN_FORCE, pk=standing.pk)
        if not own.update(ended_at=now, ended_by=_username(actor)):
            raise Refusal("wrong-status", "That standing nomination has already been changed or stopped.")
