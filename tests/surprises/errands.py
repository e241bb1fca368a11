"""What users do in a July, each in two ways: by the action itself, and through its pages.

An errand takes a number that no other has, so no two of them ask for the same thing.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from drp.common.refusals import Refusal
from drp.workflows.prices.price_files import import_price_file
from markets.models import ReservedHour
from metering.imports.meter_files import import_meter_file
from registration.models import Participant
from registration.parties.participants import change_participant
from registration.programs.rule_changes import change_rules
from settlement.billing.adjustments import post_adjustment
from settlement.billing.issuing import issue_month
from tests.markets.orders import curtail, nominate_month, reserve
from tests.metering.files import readings_csv
from tests.settlement.july import EVENT, JULY

# Parts of the three hours that are reserved.
RUNS = [slice(1, 2), slice(1, 3), slice(0, 3), slice(0, 2), slice(2, 3)]


@dataclass(frozen=True)
class Errand:
    """An errand that `replaces` what its page showed is undone by an old tab, unless the product stops that."""

    direct: Callable[[], object]
    actor: object
    url: str
    button: str
    typed: dict = field(default_factory=dict)
    file: bytes = b""
    replaces: bool = True


def nominate(world, number):
    mw = Decimal(100 + number) / 100
    url, cell = world.url("month-nominations", day=JULY), f"mw-{world.cold_store.pk}-MW"
    return Errand(lambda: nominate_month(world.aggregator, mw), world.aggregator, url, "Submit", {cell: mw})


def _change_rules(world, overrides, typed):
    def direct():
        change_rules(world.operator, JULY, overrides)

    return Errand(direct, world.operator, world.url("change-rules"), "Save the change", typed)


def raise_price(world, number):
    price = 9000 + number
    return _change_rules(world, {"monthly_capacity_price": {"1-3": price}}, {"rules-monthly_capacity_price_1": price})


def raise_fee(world, number):
    return _change_rules(world, {"schedule_fee": number}, {"rules-schedule_fee": number})


def _board(world, name, direct, hours):
    ticks = {"hour": [f"1-3 {hour}" for hour in hours]}
    return Errand(direct, world.iou, world.url(name, day=EVENT), "Review", ticks)


def reserve_hours(world, number):
    hours = [13 + number % 5 + later for later in range(3)]
    return _board(world, "reservations", lambda: reserve(world.iou, {"1-3": hours}, day=EVENT), hours)


def curtail_hours(world, number):
    hours = sorted(ReservedHour.of(world.program).values_list("hour", flat=True))[RUNS[number % len(RUNS)]]
    return _board(world, "curtailments", lambda: curtail(world.iou, hours, day=EVENT), hours)


def _load(world, name, load, file):
    def direct():
        load(world.operator, "upload.csv", file)

    return Errand(direct, world.operator, world.url(name), "Preview", file=file, replaces=False)


def correct_readings(world, number):
    file = readings_csv("M1", f"{EVENT} 14:00", [900 + 40 * number, 1500 - number, 1000 + 10 * number])
    return _load(world, "meter-files", import_meter_file, file)


def correct_price(world, number):
    # In every hour that may be curtailed, and above the energy price, so that it moves a shortfall's penalty.
    rows = "".join(f"SP15,real-time,{EVENT}T{hour}:00-07:00,{150 + number}\n" for hour in range(12, 19))
    return _load(world, "prices", import_price_file, f"location,market,start,price\n{rows}".encode())


def adjust(world, number):
    party = world.aggregator.participant

    def direct():
        post_adjustment(world.operator, JULY, party, None, 100 * number, "Agreed.")

    typed = {"month": date.isoformat(JULY), "participant": party.pk, "amount": number, "reason": "Agreed."}
    return Errand(direct, world.operator, world.url("new-adjustment"), "Post", typed, replaces=False)


def rename(world, number):
    party, name = Participant.unscoped.get(pk=world.aggregator.participant.pk), f"Alder Demand {number}"

    def direct():
        change_participant(world.operator, party, name=name, zones=[], email=party.email, details=party.details)

    return Errand(direct, world.operator, world.url("edit-participant", party.pk), "Save", {"name": name})


def issue(world, number):
    def direct():
        # The page has no button when there is nothing to issue.
        with suppress(Refusal):
            issue_month(world.operator, JULY)

    return Errand(direct, world.operator, world.url("settlement-month", "2026-07"), "Issue")
