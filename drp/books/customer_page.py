"""The statements on a customer's page."""

from typing import Any

from drp.books.documents import statements_seen
from drp.books.models import GIVEN, may_open_books
from registration.actors import Actor
from registration.customer_sections import Section
from registration.models import Customer
from registration.roles import Role

MOST_LISTED = 6


def statements(actor: Actor, customer: Customer) -> dict[str, Any] | None:
    """A customer that has none gets no section, since its aggregator may keep its books elsewhere."""
    given = statements_seen(actor).filter(GIVEN, customer=customer).defer("details").order_by("-payout_list__number")
    rows, is_keeper = list(given[: MOST_LISTED + 1]), actor.role == Role.AGGREGATOR and may_open_books(actor)
    if not (rows or is_keeper):
        return None
    return {"statements": rows[:MOST_LISTED], "has_more": len(rows) > MOST_LISTED, "is_keeper": is_keeper}


SECTIONS = [Section("books/customer_section.html", statements, rank=50)]
