"""Setting a season's budget, and the totals that are kept beside it for the home page."""

from decimal import Decimal
from typing import NamedTuple

from drp.common.display import money
from drp.common.money import dollars
from drp.common.refusals import Refusal
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Program
from registration.roles import Role
from settlement.analysis.budget.outlook import check_season, outlook_of, seasons_of, status_of
from settlement.billing.issuing import due_date
from settlement.models import Budget, Status

MOST_DOLLARS = 10**12


class Overrun(NamedTuple):
    season: int
    is_passed: bool
    sentence: str


def set_budget(actor: Actor, season: int, amount: Decimal | None) -> None:
    """In dollars, or with None the season has no budget. It stops no order and no payment."""
    actor.require_money(Role.OPERATOR, to="set a budget")
    if amount is not None and not (amount.is_finite() and 0 <= amount <= MOST_DOLLARS and amount == round(amount, 2)):
        raise Refusal("bad-quantity", f"A budget is in whole cents, from $0 to ${MOST_DOLLARS:,}, not {amount}.")
    program, cents = actor.program, None if amount is None else int(amount.scaleb(2))
    with locked(program):
        check_season(program, season)
        own = Budget.of(program).filter(season=season)
        before, after = (
            {"season": season, "amount": None if each is None else dollars(each)}
            for each in (own.values_list("cents", flat=True).first(), cents)
        )
        if cents is None:
            own.delete()
        else:
            Budget.unscoped.update_or_create({"cents": cents}, program=program, season=season)
        audit.record(actor, "set-budget", program, before=before, after=after)


def keep_totals(program: Program) -> None:
    for budget in Budget.of(program).filter(season__in=list(seasons_of(program))):
        found = outlook_of(Actor.system(program), budget.season)
        Budget.of(program).filter(pk=budget.pk).update(owed_cents=found.owed_cents, most_cents=found.most_cents)


def overruns(actor: Actor) -> list[Overrun]:
    """By the kept totals. A season drops out once its last month's statements are due to be final."""
    program, found = actor.program, []
    for budget in Budget.visible_to(actor).exclude(owed_cents=None).order_by("season"):
        months, owed, most = seasons_of(program).get(budget.season), budget.owed_cents or 0, budget.most_cents
        if not months or due_date(program, months[-1], Status.FINAL) < program.today():
            continue
        name, status = f"The {budget.season} budget of {money(budget.cents)}", status_of(budget.cents, owed, most)
        if status == "passed":
            found.append(Overrun(budget.season, True, f"{name} is passed: {money(owed)} is spent or committed"))
        elif status == "at-risk":
            found.append(Overrun(budget.season, False, f"{name} could be passed: the season could cost {money(most)}"))
    return found
