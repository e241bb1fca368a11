"""What one facility is paid for one event hour, as its reduction goes from nothing to more than was asked."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

from drp.common.hours import clock_hours
from drp.tariffs.description import with_unit
from drp.tariffs.examples import one_row
from drp.tariffs.tables import OTHER
from drp.tariffs.tariff import Tariff
from drp.tariffs.values import NoValue

MARKET_PRICE = Decimal(100)
# As shares of the target: a load above the baseline, and a reduction well beyond what was asked.
SHARES = [Decimal(tenths) / 10 for tenths in range(-2, 16)]
# A bend or a jump is found to within a 256th of a step, unless there are very many.
HALVINGS = 8
MOST_POINTS = 160
Given = dict[str, Decimal | str]


@dataclass(frozen=True)
class PayCurve:
    """`points` are kW reduced and dollars paid. There are none if `lacking` says why the pay has no value."""

    target_kw: Decimal
    assumptions: list[str]
    uses_load: bool
    points: list[tuple[Decimal, Decimal]]
    lacking: str = ""

    @property
    def is_flat(self) -> bool:
        return len({paid for _, paid in self.points}) == 1


class _Lacking(Exception):
    pass


@lru_cache(maxsize=32)
def pay_curve(tariff: Tariff) -> PayCurve:
    terms = tariff.file.nomination
    target = max(Decimal(100), terms.minimum_kw if terms else Decimal(0))
    given = _assumed(tariff, target)
    paid: dict[Decimal, Decimal] = {}

    def pay(kw: Decimal) -> Decimal:
        if kw not in paid:
            found, paid[kw] = one_row(tariff, given | {"load": 2 * target - kw}), Decimal(0)
            for name in tariff.file.charges:
                if isinstance(amount := found[name], NoValue):
                    raise _Lacking(f"{name} has no value: {amount.cause}")
                paid[kw] += Decimal(amount)
        return paid[kw]

    about = (target, list(_assumptions(tariff, given)), any(map(tariff.mentions, ("load", "reduction"))))
    try:
        steps = [share * target for share in SHARES]
        tolerance = (max(map(pay, steps)) - min(map(pay, steps))) / 400
        spans = list(pairwise(steps)) if tolerance else []
        for _ in range(HALVINGS):
            bent = []
            for low, high in spans[: max(0, MOST_POINTS - len(paid))]:
                middle = (low + high) / 2
                if abs(pay(middle) - (pay(low) + pay(high)) / 2) > tolerance:
                    bent += [(low, middle), (middle, high)]
            spans = bent
    except _Lacking as lacking:
        return PayCurve(*about, [], str(lacking))
    return PayCurve(*about, sorted(paid.items()))


def _assumed(tariff: Tariff, target: Decimal) -> Given:
    """The facility would have used twice the target, so that a promise of the target's kW is met at the target."""
    file = tariff.file
    kind, rules = next(iter(file.events.items()))
    tables = [each.value for each in file.parameters.values() if each.by == "zone" and isinstance(each.value, dict)]
    zones = [OTHER] if all(OTHER in table for table in tables) else [key for table in tables for key in table]
    given: Given = {"kind": kind, "zone": next(iter(rules.zones or zones), OTHER)}
    given |= {"hour": Decimal(min(rules.hours or [17])), "nominated": target if file.nomination else Decimal(0)}
    given |= dict.fromkeys(("baseline", "usual_load"), 2 * target)
    given |= dict.fromkeys(("day_ahead_price", "real_time_price"), MARKET_PRICE)
    given |= dict.fromkeys(("length", "position", "business_day", "last_month", "months_enrolled"), Decimal(1))
    given["opted_out"] = Decimal(0)
    for name, each in (*file.fields.items(), *file.inputs.items()):
        unit, default, choices = tariff.names[name].unit, each.default, file.choices_of(name)  # type: ignore[attr-defined]
        guess = choices[0] if choices else target if unit in ("kW", "kWh") else Decimal(1)
        given[name] = guess if default is None else default
    return given


def _assumptions(tariff: Tariff, given: Given) -> Iterator[str]:
    """Only those that the tariff's money rests on."""
    file = tariff.file
    choosers = {each.by for name, each in file.parameters.items() if tariff.mentions(name)}

    def matters(*names: str) -> bool:
        return any(name in choosers or tariff.mentions(name) for name in names)

    hour = f", from {clock_hours([int(given['hour'])])}" if matters("hour") else ""
    kind = f" “{given['kind']}”" if matters("kind") else ""
    yield f"it has one{kind} event of one hour{hour}{' on a business day' * matters('business_day')}"
    if matters("baseline", "reduction", "load", "usual_load"):
        yield f"it would have used {with_unit(given['baseline'], 'kW')}"
    if matters("nominated"):
        yield f"{with_unit(given['nominated'], 'kW')} is nominated"
    if matters("last_month", "months_enrolled"):
        yield "that month is its first and the season's last"
    if matters("opted_out"):
        yield "it does not opt out"
    if matters("day_ahead_price", "real_time_price"):
        yield f"market prices are {with_unit(MARKET_PRICE, '$/MWh')}"
    if matters("zone"):
        yield "its zone has no rate of its own" if given["zone"] == OTHER else f"it is in {given['zone']}"
    for name in filter(matters, (*file.fields, *file.inputs)):
        yield f"{name} is {with_unit(given[name], tariff.names[name].unit)}"
