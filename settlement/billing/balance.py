"""The sponsor's view of a month, in which money in equals money out."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from registration.models import Participant
from settlement.ledger import holdings_by_charge
from settlement.models import Settlement


class Flow(NamedTuple):
    """With no participant, it is the sponsor's own money."""

    participant: Participant | None
    cents: int


@dataclass(frozen=True)
class Balance:
    money_in: list[Flow]
    money_out: list[Flow]

    @property
    def cents_in(self) -> int:
        return sum(flow.cents for flow in self.money_in)

    @property
    def cents_out(self) -> int:
        return sum(flow.cents for flow in self.money_out)


def balance_of(settlement: Settlement) -> Balance:
    """The sponsor funds the entries that no participant pays, and keeps the fees that none receives."""
    net: Counter[int | None] = Counter()
    for _, (holder, cents, is_passed_on) in holdings_by_charge(settlement):
        if not is_passed_on:
            net[holder] += cents
    parties = Participant.unscoped.filter(pk__in=list(filter(None, net))).order_by("role", "name")
    flows = [*(Flow(each, net[each.pk]) for each in parties), Flow(None, net[None])]
    return Balance(
        [flow._replace(cents=-flow.cents) for flow in flows if flow.cents < 0],
        [flow for flow in flows if flow.cents > 0],
    )
