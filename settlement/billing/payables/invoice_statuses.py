"""Invoices by status, and what each status comes to."""

from typing import Any, NamedTuple

from django.db.models import Case, Count, Q, QuerySet, Sum, Value, When

from registration.actors import Actor
from settlement.models import Invoice

# What a list can be cut down to, and the statuses in each.
GROUPS = {
    "unpaid": ("due", "overdue"),
    **{each: (each,) for each in ("due", "overdue", "paid", "carried-forward", "nothing-due")},
}


class StatusTotal(NamedTuple):
    """The cents that are payable to the participants and by them. Neither has a sign."""

    status: str
    invoices: int
    to_cents: int
    by_cents: int


def invoices_seen(actor: Actor) -> QuerySet[Invoice, Any]:
    """Each with today's `status`, as `Invoice.status_on` gives it."""
    status = Case(
        When(paid_date__isnull=False, then=Value("paid")),
        When(cents=0, then=Value("nothing-due")),
        When(is_carried=True, then=Value("carried-forward")),
        When(due_date__lt=actor.program.today(), then=Value("overdue")),
        default=Value("due"),
    )
    return Invoice.visible_to(actor).select_related("statement__words").annotate(status=status)


def with_status(group: str) -> Q:
    return Q(status__in=GROUPS[group])


def status_totals(invoices: QuerySet[Any]) -> list[StatusTotal]:
    """Of some of `invoices_seen`, for each of `GROUPS`."""
    sums = invoices.order_by().values_list("status")
    found = list(
        sums.annotate(
            count=Count("pk"),
            to=Sum("cents", filter=Q(cents__gt=0), default=0),
            by=-Sum("cents", filter=Q(cents__lt=0), default=0),
        )
    )
    return [
        StatusTotal(group, *(sum(row[at] for row in found if row[0] in statuses) for at in (1, 2, 3)))
        for group, statuses in GROUPS.items()
    ]
