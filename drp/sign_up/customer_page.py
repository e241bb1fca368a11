"""On the page of a customer that is its own aggregator: what the program pays it."""

from typing import Any

from registration.access import page_url
from registration.actors import Actor
from registration.customer_sections import Section
from registration.models import Customer
from registration.pages.menu import menu_of
from settlement.models import Statement

MOST_LISTED = 6


def payments(actor: Actor, customer: Customer) -> dict[str, Any] | None:
    """Only for a user who also acts for the payee."""
    payee = customer.aggregator
    held = payee.memberships.filter(user=actor.user).first() if payee and payee.is_direct else None
    if held is None:
        return None
    as_payee = held.actor(actor.via)
    issued = Statement.visible_to(as_payee).filter(issued_at__isnull=False).order_by("-month", "-version")
    statements = page_url(actor.program, "statements")
    pages = [each for each in menu_of(as_payee, "") if each["group"] == "Markets" or each["url"] == statements]
    return {"statements": issued.distinct("month")[:MOST_LISTED], "pages": pages, "membership": held}


SECTIONS = [Section("sign_up/payments.html", payments, rank=45)]
