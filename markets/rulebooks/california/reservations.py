"""Reservations."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from pydantic import Field

from drp.common.hours import describe_hours
from drp.common.prepared import insert, prepared
from drp.common.refusals import Refusal
from drp.common.validation import Name
from markets.days import Hours, OrderForDay
from markets.deadlines import Deadlines
from markets.models import CurtailedHour, Order, ReservedHour
from markets.orders.effects import note_hours
from markets.orders.permissions import require_own_zone
from markets.rulebooks.california import notices, windows
from markets.rulebooks.california.days import require_block, rules_for_hours
from registration.actors import Actor
from registration.models import Program


class Reservation(OrderForDay):
    zone: Name
    hours: dict[Name, Hours] = Field(max_length=50, description="Hours ending by block. It replaces every block's.")

    def summary(self) -> str:
        blocks = "; ".join(f"block {block} {describe_hours(hours)}" for block, hours in self.hours.items() if hours)
        return f"{self.zone}, {self.day}: {blocks or 'nothing reserved'}"


@prepared
def reserved_hours(program: Program, day: date, zone: str) -> QuerySet[Any, Any]:
    return ReservedHour.of(program).filter(day=day, zone=zone).values_list("block", "hour")


@prepared
def curtailed_hours(program: Program, day: date, zone: str) -> QuerySet[Any, Any]:
    return CurtailedHour.of(program).filter(day=day, zone=zone).values_list("block", "hour")


def reserve(actor: Actor, fields: Reservation, order: Order) -> None:
    program, calendar, day, zone = actor.program, actor.program.calendar, fields.day, fields.zone
    require_own_zone(actor, zone, day)
    wanted = {(block, hour) for block, hours in fields.hours.items() for hour in hours}
    rules = rules_for_hours(program, day, (hour for _, hour in wanted))
    stood = set(reserved_hours(program, day, zone))
    changed = {hour for _, hour in wanted ^ stood}
    market = windows.open_market(Deadlines.of_order(order), "reservation", zone, day, changed)
    for block, hours in fields.hours.items():
        require_block(rules, block)
        if len(set(hours)) > rules.blocks[block]:
            raise Refusal(
                "too-many-hours",
                f"Block {block} takes at most {rules.blocks[block]} hours a day, not {len(set(hours))}.",
            )
    curtailed = set(curtailed_hours(program, day, zone))
    if dropped := curtailed - wanted:
        block, hour = min(dropped)
        raise Refusal("not-reserved", f"HE{hour} of block {block} is curtailed, so it must stay reserved.")
    _note_changes(order, fields, stood, wanted)
    if stood:
        ReservedHour.of(program).filter(day=day, zone=zone).delete()
    insert(
        ReservedHour(
            program=program, day=day, hour=hour, start_at=calendar.hour_start(day, hour), zone=zone, block=block
        )
        for block, hour in sorted(wanted)
    )
    # Under an extended deadline too, the day's notices may have gone.
    if windows.is_hourly(market) or windows.on_the_eve(calendar, day, windows.RESERVATION_NOTICE) <= order.given_at:
        notices.retire_reservations(program, zone, day, order.given_at)
        reserved = [(zone, block, hour) for block, hour in wanted]
        notices.announce_reservations(program, reserved, day, order.given_at, key=f"{day} order {order.pk}")


def _note_changes(order: Order, fields: Reservation, stood: set[tuple[str, int]], wanted: set[tuple[str, int]]) -> None:
    if stood == wanted:
        cause = (
            "these hours are already reserved, so this changes nothing"
            if stood
            else "there is no reservation to cancel"
        )
        order.warn(f"{fields.zone}, {fields.day}: {cause}.")
    for block in sorted({block for block, _ in stood ^ wanted}):
        old, new = ([hour for name, hour in each if name == block] for each in (stood, wanted))
        place = f"{fields.zone}, block {block}, {fields.day}"
        if wanted and block not in fields.hours:
            order.warn(
                f"{place}: cancels the reservation of {describe_hours(old)}, since the order leaves the block out."
            )
        else:
            note_hours(order, place, "reservation", old, new)
