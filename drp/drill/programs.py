"""The drill's made-up programs. They are live, and this process's clock is shifted to give their orders."""

import math
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from itertools import cycle
from typing import Any, NamedTuple

from django.conf import settings
from django.db import transaction

from drp.common.hours import DAY, days_from
from markets.clock import run_markets
from markets.orders.submission import give_order
from markets.prices.iso_prices import store_prices
from metering.imports.meter_files import import_meter_file
from notifications.channels.paces import MOST_RATE, set_pace
from notifications.channels.setups import save_gateway, set_twilio
from notifications.contacts.changes import add_contact
from notifications.models import Channel, Contact
from registration.actors import Actor
from registration.enrolling.enrolments import enrol_cleared
from registration.models import Enrolment, Sponsor
from registration.parties.participants import add_participant
from registration.programs.creation import create_program
from registration.roles import Role
from registration.rulebooks.california import Rules

MONTH = date(2026, 7, 1)
ZONE, CONGESTION_ZONE, BLOCK = "SCE1", "SP15", "1-8"
_AGGREGATORS = 8
_OPENING = datetime(2026, 6, 22, 16, tzinfo=UTC)
# Of each twenty messages, how many go on each channel.
_MIX = {Channel.EMAIL: 8, Channel.TEXT: 5, Channel.CALL: 3, Channel.PAGER: 2, Channel.FAX: 1, Channel.WEBHOOK: 1}
_RULES: dict[str, Any] = {
    name: dict.fromkeys(("1-3", "1-5", "1-8"), price)
    for name, price in (("monthly_capacity_price", 12000), ("hourly_capacity_price", 80), ("energy_price", 110))
} | {"grid_management_price": 1, "schedule_fee": 1, "hours_per_month": 100}


class _Price(NamedTuple):
    location: str
    market: str
    start_at: datetime
    price: Decimal


def set_clock(instant: datetime) -> None:
    settings.CLOCK_SHIFT_SECONDS = (instant - datetime.now(UTC)).total_seconds()


class DrillProgram:
    """One month of the California program, with every facility nominated."""

    @transaction.atomic
    def __init__(self, name: str, facilities: int) -> None:
        set_clock(_OPENING)
        self.program = create_program(
            Sponsor.unscoped.create(name=name),
            name=name,
            rulebook="california-drp",
            first_date=MONTH,
            last_date=MONTH.replace(day=31),
            rules=_RULES,
        )
        self.operator = self._party("Operator", Role.OPERATOR)
        self.iou = self._party("Utility", Role.IOU, [ZONE])
        aggregators = cycle(
            [self._party(f"Aggregator {number + 1}", Role.AGGREGATOR) for number in range(_AGGREGATORS)]
        )
        self.enrolments = [self._enrol(number, next(aggregators)) for number in range(1, facilities + 1)]
        self.days = list(filter(self.program.calendar.is_business_day, self.program.calendar.days_of(MONTH)))

    def _party(self, name: str, role: str, zones: Sequence[str] = ()) -> Actor:
        participant = add_participant(Actor.system(self.program, "drill"), name=name, role=role, zones=zones)
        return Actor(self.program, participant, "drill")

    def _enrol(self, number: int, aggregator: Actor) -> Enrolment:
        assert aggregator.participant is not None
        enrolment = enrol_cleared(
            self.operator,
            facility=f"Site {number}",
            customer=f"Customer {number}",
            aggregator=aggregator.participant,
            zone=ZONE,
            meters=[f"M{number}"],
            details={"block": BLOCK, "service": "bundled"},
        )
        give_order(aggregator, "nominate-month", {"facility": f"Site {number}", "month": MONTH, "mw": "0.25"})
        return enrolment

    @transaction.atomic
    def add_contacts(self, count: int, webhook_url: str) -> list[Contact]:
        """Sites' contacts on every channel, each at an address of its own."""
        set_twilio(self.operator, "AC" + "0" * 32, "the-drill's-own-token", "+14155550100")
        set_pace(self.operator, calls_per_second=MOST_RATE, segments_per_second=MOST_RATE)
        gateways = {
            name: save_gateway(self.operator, {"name": name, "channel": name, "pattern": f"{{number}}@{name}.test"}).pk
            for name in ("pager", "fax")
        }
        channels = cycle(channel for turn in range(8) for channel, share in _MIX.items() if turn < share)
        contacts = []
        for number, channel, enrolment in zip(range(count), channels, cycle(self.enrolments)):
            addresses = {Channel.EMAIL: f"contact{number}@email.test", Channel.WEBHOOK: f"{webhook_url}/{number}"}
            fields = {
                "name": f"Contact {number}",
                "address": addresses.get(channel, f"+1415555{number:04}"),
                "kinds": ["curtailment"],
                "facility": enrolment.facility_id,
                "gateway": gateways.get(channel),
                "secret": "the drill's own signing secret",
            }
            contacts.append(add_contact(self.operator, enrolment.aggregator, channel, fields))
        return contacts

    def reserve(self, day: date, hours: Sequence[int]) -> None:
        calendar = self.program.calendar
        set_clock(calendar.instant(calendar.business_day_before(day), time(12)))
        give_order(self.iou, "reserve", {"zone": ZONE, "day": day, "hours": {BLOCK: hours}})

    def curtail(self, day: date, hours: Sequence[int]) -> None:
        give_order(self.iou, "curtail", {"zone": ZONE, "block": BLOCK, "day": day, "hours": hours})

    def closes_at(self, day: date, hour: int) -> datetime:
        lead = timedelta(minutes=self.program.rules(day, Rules).dispatch_lead_minutes)
        return self.program.calendar.hour_start(day, hour) - lead

    def make_history(self, days: Sequence[date], until: datetime) -> None:
        """Whole days of curtailment, and hourly readings since June, so that there is much to settle."""
        for day in days:
            hours = list(self.program.rules(day, Rules).program_hours)
            self.reserve(day, hours)
            set_clock(self.program.calendar.instant(day))
            self.curtail(day, hours)
        set_clock(until)
        run_markets(self.program)
        import_meter_file(self.operator, "readings.csv", self._readings(until.date() - DAY))

    def _readings(self, last: date) -> bytes:
        meters = range(1, len(self.enrolments) + 1)
        lines = ["meter,start,kwh"]
        for day in days_from(MONTH - 20 * DAY, last):
            for hour in range(1, 25):
                start = self.program.calendar.hour_start(day, hour).isoformat()
                kwh = 600 + round(200 * math.sin(hour / 8))
                lines += [f"M{meter},{start},{kwh + (meter + day.day) % 50}" for meter in meters]
        return "\n".join(lines).encode()

    def set_prices(self, days: Sequence[date], price: int) -> None:
        """A new price makes the month due to be settled again."""
        starts = [self.program.calendar.hour_start(day, hour) for day in days for hour in range(1, 25)]
        store_prices(self.operator, [_Price(CONGESTION_ZONE, "real-time", start, Decimal(price)) for start in starts])
