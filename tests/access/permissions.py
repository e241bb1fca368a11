"""What the walk asks of the permissions: a request that moved money or gave an order must not, without its own."""

import re

from django.db import transaction

from registration.models import Membership

TABLES = {
    "money_permission": re.compile(
        r"settlement_(adjustment|dispute|statement|invoice|payment|batch)|books_"
        r"|markets_(price|espload|temperature|inputline)$|metering_(priceupload|seriesupload|pricelocation)$"
        r"|registration_(rulechange|holiday|controls|approval)$"
    ),
    "orders_permission": re.compile(r"markets_(order|standingnomination)$"),
}
# Moving a sandbox's clock does the clock's own work, and a new program's first rules move nobody's money.
EXEMPT = re.compile(r"/clock/|/program/new/")


def unpermitted_in(answer, actor, url, again):
    """`again` repeats the request that gave the answer. Few write to these tables, so few are repeated."""
    for permission, tables in TABLES.items():
        if any(map(tables.match, answer.kept)) and not EXEMPT.search(url):
            with transaction.atomic():
                Membership.of(actor.program).filter(user=actor.user).update(**{permission: False})
                without = again()
                transaction.set_rollback(True)
            if (wrong := sorted(filter(tables.match, without.kept))) or without.status >= 500:
                yield f"with no {permission} answers {without.status} and writes to {wrong}"
