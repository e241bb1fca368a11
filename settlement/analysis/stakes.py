"""The money that a flag moves: the month as it is, less the month settled again without what was flagged."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from registration.models import Enrolment, Participant
from settlement.engine.rounds import try_month
from settlement.engine.settling import carried_into
from settlement.ledger import current_settlements
from settlement.measurement.undoing import NOTHING, Undoing
from settlement.models import Settlement
from settlement.rulebook import ALL_FACILITIES, Flag, MonthRun, Outcome, settlement_rules
from settlement.sums import share_out

# Each settles the month again. Flags that are undone in the same one share what it moves of their resource's money.
MOST_TRIALS = 8
LOSES = " Its aggregator loses this money by it."
_OWNER = ["participant_id", "facility_id", "resource"]
# An aggregator, and its facility's id, its resource's name, or neither.
_Owner = tuple[int, int | str | None]


class Doubt(NamedTuple):
    """A flag before it is priced. `wh` is its size, by which it shares money with others."""

    kind: str
    enrolment: Enrolment
    day: date | None
    sentence: str
    undoing: Undoing
    wh: int


def later_months(settlement: Settlement) -> list[Settlement]:
    """Those whose money may rest on this month's performance, as a season's average does."""
    carries = settlement_rules(settlement.program).has_workings and any(settlement.carried.values())
    return list(current_settlements(settlement.program).filter(month__gt=settlement.month)) if carries else []


def priced(settlement: Settlement, doubts: Sequence[Doubt]) -> Iterator[Flag]:
    """A facility's or resource's doubts are undone one after another, so that they add up and count nothing twice."""
    if not doubts:
        return
    group_of = _groups(settlement, doubts)
    by_group = defaultdict(list)
    for number, doubt in enumerate(doubts):
        by_group[group_of(_owner(doubt))].append(number)
    trials = defaultdict(list)
    for numbers in by_group.values():
        for place, number in enumerate(numbers):
            trials[place * MOST_TRIALS // max(len(numbers), MOST_TRIALS)].append(number)
    run, later = _run(settlement, doubts), later_months(settlement)
    undone, before, cents = NOTHING, _pay(run, later), Counter[int]()
    for _, numbers in sorted(trials.items()):
        undone = Undoing.together([undone, *(doubts[number].undoing for number in numbers)])
        after = _pay(replace(run, undoing=undone), later)
        # Money that moves goes to the nearest doubts: its own facility's, its resource's, or else its aggregator's.
        weights: dict[_Owner, dict[tuple[str, int], Decimal]] = defaultdict(dict)
        for number in numbers:
            own = _owner(doubts[number])
            for owner in (own, group_of(own), (own[0], None)):
                weights[owner][doubts[number].kind, number] = Decimal(max(doubts[number].wh, 1))
        for owner in before.keys() | after.keys():
            nearest = weights.get(owner) or weights.get(group_of(owner)) or weights.get((owner[0], None))
            if nearest and (moved := before[owner] - after[owner]):
                cents.update({number: part for (_, number), part in share_out(moved, nearest).items()})
        before = after
    for number, doubt in enumerate(doubts):
        lost = LOSES * (cents[number] < 0)
        yield Flag(doubt.kind, doubt.enrolment, doubt.day, abs(cents[number]), doubt.sentence + lost)


def _owner(doubt: Doubt) -> _Owner:
    return doubt.enrolment.aggregator_id, doubt.enrolment.facility_id


def _groups(settlement: Settlement, doubts: Sequence[Doubt]) -> Callable[[_Owner], _Owner]:
    """From a facility to its resource, where it has one."""
    resources: dict[_Owner, _Owner] = {}
    if members := settlement_rules(settlement.program).resource_members:
        for aggregator in Participant.unscoped.filter(pk__in={each.enrolment.aggregator_id for each in doubts}):
            names = members(aggregator, settlement.month)
            own = Enrolment.unscoped.filter(aggregator=aggregator).values_list("pk", "facility")
            resources |= {(aggregator.pk, facility): (aggregator.pk, names[pk]) for pk, facility in own if pk in names}
    return lambda owner: resources.get(owner, owner)


def _run(settlement: Settlement, doubts: Sequence[Doubt]) -> MonthRun:
    program, month = settlement.program, settlement.month
    rules, ids = settlement_rules(program, month), [each.enrolment.facility_id for each in doubts]
    # With one round and no resources, no facility's pay rests on another's.
    is_apart = len(rules.stages.rounds) == 1 and not rules.resources
    facilities = (min(ids), max(ids)) if is_apart else ALL_FACILITIES
    return MonthRun(program, month, settlement.through, rules.method, carried_into(program, month), None, facilities)


def _pay(run: MonthRun, later: Sequence[Settlement]) -> Counter[_Owner]:
    """Every charge of the month, and of the later ones under what it then carries."""
    cents, carried = Counter[_Owner](), {}

    def add(outcome: Outcome) -> None:
        carried.update(outcome.carried)
        sums = outcome.entries().group_by(_OWNER).aggregate([("cents", "sum")]).select([*_OWNER, "cents_sum"])
        for participant, facility, resource, amount in zip(*sums.to_pydict().values(), strict=True):
            cents[participant, facility or resource] += amount

    try_month(run, add)
    for each in later:
        try_month(replace(run, month=each.month, through=each.through, carried=dict(carried), undoing=NOTHING), add)
    return cents
