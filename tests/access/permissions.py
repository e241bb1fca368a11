"""What the walk asks of a request that moved money or gave an order: it needs its permission, and any approval."""

import re

from django.db import transaction

from registration.models import Controls, Membership

_APPROVED = (
    r"settlement_adjustment$|markets_(price|espload|temperature|inputline)$|metering_pricelocation$"
    r"|registration_(rulechange|holiday)$"
)
TABLES = {
    "money_permission": re.compile(
        rf"{_APPROVED}|settlement_(dispute|statement|invoice|payment|batch)|books_"
        r"|metering_(priceupload|seriesupload)$|registration_(controls|approval)$"
    ),
    "orders_permission": re.compile(r"markets_(order|standingnomination)$"),
}
APPROVED = re.compile(_APPROVED)
STRICTEST = {"adjustments_above_cents": 0, "approves_changes": True, "approves_issuing": True}
# Moving a sandbox's clock does the clock's own work, and a new program's first rules move nobody's money.
EXEMPT = re.compile(r"/clock/|/program/new/")


def unpermitted_in(answer, actor, url, again):
    """`again` repeats the request that gave the answer. Few write to these tables, so few are repeated."""
    if EXEMPT.search(url):
        return
    for permission, tables in TABLES.items():
        if any(map(tables.match, answer.kept)):
            with transaction.atomic():
                Membership.of(actor.program).filter(user=actor.user).update(**{permission: False})
                yield from _writes_in(again(), tables, f"with no {permission}")
                transaction.set_rollback(True)
    if any(map(APPROVED.match, answer.kept)):
        with transaction.atomic():
            Controls.unscoped.update_or_create(program=actor.program, defaults=STRICTEST)
            yield from _writes_in(again(), APPROVED, "with no approval")
            transaction.set_rollback(True)


def _writes_in(answer, tables, how):
    if (wrong := sorted(filter(tables.match, answer.kept))) or answer.status >= 500:
        yield f"{how} answers {answer.status} and writes to {wrong}"
