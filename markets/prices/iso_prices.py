"""Storing and reading the ISO's prices."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Protocol

from django.db.models import Max, QuerySet

from drp.common.hours import DAY
from drp.common.prepared import insert_values
from drp.common.refusals import Refusal
from markets.clock import catch_up
from markets.models import Price
from markets.rulebook import market_rules
from registration import audit
from registration.actors import Actor
from registration.approvals.proposing import require_terms_approved
from registration.locking import locked
from registration.models import Program
from registration.roles import Role

MOST_PRICE = 1_000_000


class HourlyPrice(Protocol):
    @property
    def location(self) -> str: ...
    @property
    def market(self) -> str: ...
    @property
    def start_at(self) -> datetime: ...
    @property
    def price(self) -> Decimal: ...


def store_prices(actor: Actor, rows: Iterable[HourlyPrice]) -> int:
    """Store the prices that are new or corrected, and say how many there were."""
    actor.require_money(Role.OPERATOR, to="load prices")
    program = actor.program
    given = {(row.location, row.market, row.start_at): row.price for row in rows}
    if not given:
        return 0
    require_terms_approved(actor, to="load prices")
    if wild := [price for price in given.values() if abs(price) > MOST_PRICE]:
        raise Refusal("bad-quantity", f"A price is at most ${MOST_PRICE:,} a MWh either way, not {wild[0]}.")
    starts = [start_at for _, _, start_at in given]
    with locked(program) as now:
        # Bids that were due to clear do so on the prices of that instant, whether or not the job has run.
        catch_up(program, now)
        stored = Price.of(program).filter(is_current=True, start_at__range=(min(starts), max(starts)))
        current = {row[:3]: row[3:] for row in stored.values_list("location", "market", "start_at", "price", "pk")}
        changed = {
            key: price for key, price in given.items() if key not in current or current[key][0] != round(price, 9)
        }
        if changed:
            stored.filter(pk__in=[current[key][1] for key in changed.keys() & current.keys()]).update(is_current=False)
            columns = ["program_id", "location", "market", "start_at", "price", "arrived_at", "is_current"]
            insert_values(Price, columns, ((program.pk, *key, price, now, True) for key, price in changed.items()))
            after = {"prices": len(changed), "first": min(starts), "last": max(starts)}
            audit.record(actor, "load-prices", program, after=after)
            market_rules(program).after_prices(program, now)
    return len(changed)


def _current(program: Program, first: date, last: date) -> QuerySet[Price]:
    start, end = program.calendar.instant(first), program.calendar.instant(last + DAY)
    return Price.of(program).filter(is_current=True, start_at__gte=start, start_at__lt=end)


def prices_by_hour(program: Program, market: str, first: date, last: date) -> dict[tuple[str, datetime], Decimal]:
    """$/MWh by location and the hour's start."""
    rows = _current(program, first, last).filter(market=market).values_list("location", "start_at", "price")
    return {(location, start_at): price for location, start_at, price in rows}


def prices_version(program: Program, first: date, last: date) -> int:
    """Changes whenever a price of those days does."""
    return _current(program, first, last).aggregate(latest=Max("pk"))["latest"] or 0


def missing_price(market: str, location: str, day: date, hour: int) -> str:
    return f"The {market} price of {location} for HE{hour} on {day} is missing."


def price_zones(program: Program) -> list[str]:
    """The names under which the program's rulebook looks prices up."""
    return sorted(set(market_rules(program).price_zones(program)))
