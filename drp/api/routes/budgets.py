"""Each season's budget."""

from typing import Any

from pydantic import Field

from drp.api.operations import operation
from drp.api.resources import whole
from drp.api.shapes import Amount, Dollars, Page, Shape, YearMonth, at
from drp.common.validation import Fields
from registration.actors import Actor
from registration.roles import OVERSEERS
from settlement import models
from settlement.analysis.budget import budgets
from settlement.analysis.budget.outlook import BudgetStatus, Outlook, current_season, outlook_of, seasons_of
from settlement.downloads.budgets import COMMITTED, SPENT


class Budget(Shape):
    season: int = Field(description="The year in which it starts.")
    amount: Dollars | None


@operation("GET", "budgets/", Page[Budget], readers=OVERSEERS)
def list_budgets(actor: Actor) -> dict[str, Any]:
    """List the seasons, each with its budget if it has one."""
    cents = dict(models.Budget.visible_to(actor).values_list("season", "cents"))
    return whole([{"season": season, "amount": cents.get(season)} for season in seasons_of(actor.program)])


class NewBudget(Fields):
    season: int = Field(ge=1971, le=2199)
    amount: Amount | None = Field(description="In dollars. Null takes the budget away.")


@operation("POST", "budgets/", Page[Budget], readers=OVERSEERS, example={"season": 2026, "amount": "250000.00"})
def set_budget(actor: Actor, body: NewBudget) -> dict[str, Any]:
    """Set one season's budget, as an operator with the money permission."""
    budgets.set_budget(actor, body.season, body.amount)
    return list_budgets(actor)


class MonthCost(Shape):
    month: YearMonth
    spent: Dollars = at("spent_cents")
    committed: Dollars = at("committed_cents")


class BudgetOutlook(Shape):
    """What the aggregators are paid in a season, whoever funds it."""

    season: int
    budget: Dollars | None = at("budget_cents")
    status: BudgetStatus = Field(description="`at-risk` if only `most` is above the budget.")
    spent: Dollars = at("spent_cents", description=SPENT)
    committed: Dollars = at("committed_cents", description=COMMITTED)
    remaining_events: Dollars | None = at("remaining.cents", description="Null if there is nothing to go by.")
    most: Dollars | None = at("most_cents", description="Those three together.")
    is_upper_bound: bool = Field(description="False if `remaining_events` rests on assumptions.")
    basis: str = at("remaining.basis")
    assumptions: list[str] = at("remaining.assumptions")
    months: list[MonthCost]


class Season(Fields):
    season: int | None = Field(None, ge=1971, le=2199, description="The one under way or the next, unless it is given.")

    def of(self, actor: Actor) -> int:
        return self.season or current_season(actor.program)


@operation("GET", "budgets/outlook/", BudgetOutlook, readers=OVERSEERS)
def get_budget_outlook(actor: Actor, query: Season) -> Outlook:
    """Work out what a season has spent and committed, and the most that its remaining events could cost."""
    return outlook_of(actor, query.of(actor))
