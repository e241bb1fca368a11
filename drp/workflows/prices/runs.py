"""Which stored prices a file may replace: never those of a better run than its own."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime
from decimal import Decimal

from markets.models import Price
from metering.formats.prices import RUN_RANKS
from registration import audit
from registration.actors import Actor
from registration.models import Program

# For each hour's start, zone and market, a price and its run.
Key = tuple[datetime, str, str]
Offered = Mapping[Key, tuple[Decimal, str]]


def outranked(program: Program, offered: Offered) -> set[Key]:
    provisional = {key: given for key, given in offered.items() if given[1]}
    stored = _stored(program, provisional)
    return {key for key, _, _, run in stored if RUN_RANKS[run] < RUN_RANKS[provisional[key][1]]}


def note_runs(actor: Actor, offered: Offered, *, is_recorded: bool) -> None:
    """Once a file's prices are stored. One that it only confirms takes its run too. None may be outranked."""
    moved = defaultdict(list)
    for key, pk, price, run in _stored(actor.program, offered):
        if price == offered[key][0] and run != offered[key][1]:
            moved[offered[key][1]].append(pk)
    for run, pks in moved.items():
        Price.of(actor.program).filter(pk__in=pks).update(provisional_run=run)
    if moved and not is_recorded:
        starts = [key[0] for key in offered]
        audit.record(
            actor, "load-prices", actor.program, after={"prices": 0, "first": min(starts), "last": max(starts)}
        )


def _stored(program: Program, offered: Offered) -> Iterator[tuple[Key, int, Decimal, str]]:
    if not offered:
        return
    starts = [key[0] for key in offered]
    rows = Price.of(program).filter(is_current=True, start_at__range=(min(starts), max(starts)))
    for start_at, zone, market, *rest in rows.values_list(
        "start_at", "location", "market", "pk", "price", "provisional_run"
    ):
        if (start_at, zone, market) in offered:
            yield (start_at, zone, market), *rest  # type: ignore[misc]
