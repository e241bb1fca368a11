"""Setting and removing customers' terms, and finding those in force."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, model_validator

from drp.books.log import JOB, books_locked, entry, require_bookkeeper
from drp.books.models import BookEntry, PayoutList, Terms
from drp.common.columns import is_among
from drp.common.hours import month_of
from drp.common.refusals import Refusal
from drp.common.validation import Fields, Month
from registration.actors import Actor
from registration.clock_jobs import ask_for
from registration.models import Customer, Participant, Program
from settlement.rulebook import settlement_rules

_BATCH = 2000


class NewTerms(Fields):
    """Give a `percent` or a `rate`. With neither, the customer goes back to the default terms."""

    customer: int | None = Field(default=None, ge=1, le=2**53, description="Its id. Null for the default terms.")
    first_month: Month
    percent: Annotated[Decimal, Field(ge=0, le=100, decimal_places=3)] | None = Field(
        default=None, description="Of earnings."
    )
    rate: Annotated[Decimal, Field(ge=0, le=9999, decimal_places=4)] | None = Field(
        default=None, description="Dollars for each kW, each month."
    )
    passes_penalties: bool = False

    @model_validator(mode="after")
    def _has_one_basis(self) -> Self:
        if self.percent is not None and self.rate is not None:
            raise ValueError("Give a percent or a rate, not both")
        if self.percent is None and self.rate is None and (self.customer is None or self.passes_penalties):
            raise ValueError("Give a percent or a rate")
        return self

    def row(self, aggregator: Participant) -> Terms:
        values = self.model_dump(exclude={"customer"})
        return Terms(program_id=aggregator.program_id, aggregator=aggregator, customer_id=self.customer, **values)


def kw_kind(program: Program, month: date | None = None) -> str:
    """Which kW a rate is paid for. Blank where nothing is committed or measured."""
    rules = settlement_rules(program, month)
    return "committed" if rules.committed_kw else "reduced" if rules.uses_meters else ""


def terms_in_force(aggregator: Participant, month: date) -> dict[int | None, Terms]:
    """By the customer's id. Any other customer has those under None, if there are any."""
    begun = Terms.unscoped.filter(aggregator=aggregator, first_month__lte=month)
    latest = begun.order_by("customer_id", "-first_month").distinct("customer_id")
    return {each.customer_id: each for each in latest if each.is_stated}


def plan_terms(actor: Actor, given: Sequence[NewTerms]) -> list[tuple[Terms | None, Terms]]:
    """Each row that would change, after the one of the same month that it would replace."""
    require_bookkeeper(actor, to="set customers' terms")
    program, ids = actor.program, {each.customer for each in given if each.customer}
    own = Customer.visible_to(actor).filter(is_among("pk", ids)).values_list("pk", flat=True)
    if unknown := ids - set(own):
        raise Refusal("bad-field", f"You have no customer with the id {min(unknown)}.")
    first, last = month_of(program.first_date), month_of(program.last_date)
    if outside := [each.first_month for each in given if not first <= each.first_month <= last]:
        raise Refusal("bad-field", f"Terms cannot start in {outside[0]:%B %Y}, which is outside the program's dates.")
    if not all(kw_kind(program, month) for month in {each.first_month for each in given if each.rate is not None}):
        raise Refusal("bad-field", "This program has no kW, committed or measured, to pay a rate for. Give a percent.")
    rows = Terms.visible_to(actor)
    stored = {
        (each.customer_id, each.first_month): each
        for each in (*rows.filter(is_among("customer", ids)), *rows.filter(customer=None))
    }
    planned: dict[tuple[int | None, date], Terms] = {}
    for each in given:
        if (key := (each.customer, each.first_month)) in planned:
            whose = f"The terms of customer {each.customer}" if each.customer else "The default terms"
            raise Refusal("bad-field", f"{whose} from {each.first_month:%B %Y} are given twice.")
        planned[key] = each.row(actor.party)
    return [(stored.get(key), row) for key, row in planned.items() if str(stored.get(key)) != str(row)]


def set_terms(actor: Actor, given: Sequence[NewTerms]) -> list[Terms]:
    """All or none. Gives those that changed anything."""
    with books_locked(actor.party):
        changes = plan_terms(actor, given)
        Terms.unscoped.filter(is_among("pk", [old.pk for old, _ in changes if old])).delete()
        stored = Terms.unscoped.bulk_create([new for _, new in changes], _BATCH)
        entries = [entry(actor, "set-terms", new.first_month, new.customer_id, old, new) for old, new in changes]
        BookEntry.unscoped.bulk_create(entries, _BATCH)
        ask_for(JOB, actor.program)
    return stored


def remove_terms(actor: Actor, terms: Terms) -> None:
    require_bookkeeper(actor, to="remove customers' terms")
    with books_locked(actor.party):
        if not Terms.visible_to(actor).filter(pk=terms.pk).delete()[0]:
            raise Refusal("changed", "Those terms have already been removed or replaced.")
        entry(actor, "remove-terms", terms.first_month, terms.customer_id, before=terms).save()
        ask_for(JOB, actor.program)


def late_warnings(actor: Actor, first_month: date) -> list[str]:
    """What a change of terms from that month does to what customers have been given."""
    issued = PayoutList.visible_to(actor).filter(month__gte=first_month).exclude(issued_at=None)
    if not (months := sorted(set(issued.values_list("month", flat=True)))):
        return []
    span = " to ".join(f"{month:%B %Y}" for month in sorted({months[0], months[-1]}))
    return [f"The statements issued for {span} stay as they are. Any difference goes on a new draft payout list."]
