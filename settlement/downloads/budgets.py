"""A season's budget as a document."""

from drp.common.display import money
from settlement.analysis.budget.outlook import Outlook
from settlement.documents import Cell, Cents, Document, Table

SPENT = "The total of the aggregators' latest issued statements, preliminary or final, whether or not they are paid."
COMMITTED = (
    "What the aggregators get besides if there is no further event: drafts, corrections not yet issued, "
    "and later months as they are now nominated or awarded."
)
_COST = (
    "The cost is what aggregators are paid, less their penalties and fees, whoever funds it. "
    "Late meter data, a new facility, a change of rules or an adjustment can still move it."
)


def _cents(cents: int | None) -> Cell:
    return "Not known" if cents is None else Cents(cents)


def _verdict(outlook: Outlook) -> str:
    if (budget := outlook.budget_cents) is None:
        return "No budget is set."
    if outlook.status == "passed":
        return f"The budget is passed by {money(outlook.owed_cents - budget)}."
    if (most := outlook.most_cents) is None:
        return f"{money(budget - outlook.owed_cents)} is left for the remaining events, whose cost is not known."
    on = "" if outlook.is_upper_bound else ", on the assumptions below"
    if most > budget:
        return f"The budget could be passed by {money(most - budget)}{on}."
    return f"The season stays {money(budget - most)} or more within its budget{on}."


def budget_document(outlook: Outlook) -> Document:
    remaining = outlook.remaining
    is_assumed = bool(remaining.assumptions) and remaining.cents is not None
    events = f"Remaining events, {'as assumed' if is_assumed else 'at most'}"
    basis = f"What days not yet judged could add, called or not. {remaining.basis}"
    rows: list[list[Cell]] = [
        ["Spent", Cents(outlook.spent_cents), SPENT],
        ["Committed", Cents(outlook.committed_cents), COMMITTED],
        [events, _cents(remaining.cents), basis],
    ]
    rows += [["Assumed, since no rule limits it", "", each] for each in remaining.assumptions]
    total: list[Cell] = ["The season", _cents(outlook.most_cents), "No true upper bound exists." * is_assumed]
    months: list[list[Cell]] = [
        [f"{each.month:%B %Y}", Cents(each.spent_cents), Cents(each.committed_cents)] for each in outlook.months
    ]
    sums: list[Cell] = ["Total", Cents(outlook.spent_cents), Cents(outlook.committed_cents)]
    tables = [
        Table("What each figure is", ["Figure", "Amount", "Meaning"], rows, total, _COST),
        Table("By month", ["Month", "Spent", "Committed"], months, sums),
    ]
    budget = "None" if outlook.budget_cents is None else Cents(outlook.budget_cents)
    facts = [("Budget", budget), *((str(name), cents) for name, cents, _ in rows[:3])]
    return Document(f"Budget, {outlook.season} season", _verdict(outlook), tables, facts=facts)
