"""What the walk asks of a request that moved money or gave an order: it needs its permission, and any approval."""

import re

from django.db import transaction

from registration.models import Controls, Membership

_TERMS = r"markets_(price|espload|temperature|inputline)$|metering_pricelocation$|registration_(rulechange|holiday)$"
_EXCEPTIONS = r"markets_exceptionrecord$"
# The tables that a user who lacks these permissions cannot change.
TABLES = {
    ("money_permission",): re.compile(
        rf"{_TERMS}|settlement_(adjustment|dispute|statement|invoice|payment|batch|budget|purchaseorder|finance)|books_"
        r"|metering_(priceupload|seriesupload)$|registration_(controls|approval)$"
    ),
    ("orders_permission",): re.compile(r"markets_(order|standingnomination)$"),
    ("money_permission", "orders_permission"): re.compile(_EXCEPTIONS),
}
APPROVED = re.compile(rf"{_TERMS}|{_EXCEPTIONS}|settlement_adjustment$")
STRICTEST = {"adjustments_above_cents": 0, "approves_changes": True, "approves_issuing": True}
# Moving a sandbox's clock does the clock's own work, and a new program's first rules move nobody's money.
# A user who has lost a permission may still withdraw what it asked for.
EXEMPT = re.compile(r"/clock/|/program/new/|/approvals/.*/withdraw/")


def unpermitted_in(answer, actor, url, again):
    """`again` repeats the request that gave the answer. Few write to these tables, so few are repeated."""
    if EXEMPT.search(url):
        return
    for permissions, tables in TABLES.items():
        if any(map(tables.match, answer.kept)):
            with transaction.atomic():
                Membership.of(actor.program).filter(user=actor.user).update(**dict.fromkeys(permissions, False))
                yield from _writes_in(again(), tables, f"with no {' or '.join(permissions)}")
                transaction.set_rollback(True)
    if any(map(APPROVED.match, answer.kept)):
        with transaction.atomic():
            Controls.unscoped.update_or_create(program=actor.program, defaults=STRICTEST)
            yield from _writes_in(again(), APPROVED, "with no approval")
            transaction.set_rollback(True)


def _writes_in(answer, tables, how):
    if (wrong := sorted(filter(tables.match, answer.kept))) or answer.status >= 500:
        yield f"{how} answers {answer.status} and writes to {wrong}"
