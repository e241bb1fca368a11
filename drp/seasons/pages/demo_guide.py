"""The demo's guided path from a nomination to a statement. Where a visitor is on it is read from the orders."""

from dataclasses import dataclass
from datetime import date, datetime

from drp.common.hours import DAY, describe_hours
from drp.seasons import sandbox
from drp.seasons.demo.scenarios.california.history import NAME, STARTS_AT
from drp.seasons.models import Simulation
from markets.models import CurtailedHour, HourNomination, ReservedHour
from markets.rulebooks.california import windows
from markets.rulebooks.california.days import operating_days
from registration.access import page_url
from registration.models import Enrolment, Membership, Program


@dataclass(frozen=True)
class GuideStep:
    """`username` does it on the page `url`, or by moving the clock to `move_to`."""

    number: int
    text: str
    username: str
    url: str
    move_to: datetime | None = None


def current_step(program: Program) -> GuideStep | None:
    """None outside the California demo, and once its season is over. A missed deadline starts the path again."""
    if not Simulation.of(program).filter(scenario=NAME).exists():
        return None
    given = HourNomination.of(program).filter(order__given_at__gte=STARTS_AT).select_related("facility")
    nomination = given.order_by("-pk").first()
    return (nomination and _step_after(program, nomination)) or _first_step(program)


def _first_step(program: Program) -> GuideStep | None:
    calendar = program.calendar
    for day in operating_days(calendar, program.today(), program.last_date):
        market = windows.markets_for(calendar, "nomination", "", day)[0]
        if program.now() < market.opens_at:
            text = f"Open the market for {_named(day)}."
            return GuideStep(1, text, "operator", page_url(program, "home"), market.opens_at)
        if market.is_open(program.now()):
            text = f"Nominate: give a facility 1 MW more in HE16, HE17 and HE18 of {_named(day)}, and submit."
            return GuideStep(1, text, "aggregator1", page_url(program, "day-nominations", day=day))
    return None


def _step_after(program: Program, nomination: HourNomination) -> GuideStep | None:
    calendar, now, day, home = program.calendar, program.now(), nomination.day, page_url(program, "home")
    enrolment = Enrolment.in_force(program, day).filter(facility=nomination.facility).first()
    if enrolment is None:
        return None
    zone, block = enrolment.zone, enrolment.details["block"]
    iou, aggregator = (
        _user_of(program, participant__zones__contains=[zone]),
        _user_of(program, participant=enrolment.aggregator_id),
    )
    product = {"day": day, "zone": zone, "block": block}
    reserved = list(ReservedHour.of(program).filter(**product).values_list("hour", flat=True))
    market = windows.markets_for(calendar, "reservation", zone, day)[0]
    notice_at = windows.on_the_eve(calendar, day, windows.RESERVATION_NOTICE)
    if now < market.opens_at:
        return GuideStep(
            2, "Close the nominations, which opens the reservation market.", "operator", home, market.opens_at
        )
    if not reserved:
        text = f"Reserve: in {zone}, tick HE16 to HE18 of block {block}, review and confirm."
        return GuideStep(3, text, iou, page_url(program, "reservations", day=day)) if market.is_open(now) else None
    if now < notice_at:
        morning = calendar.instant(day, sandbox.MORNING)
        return GuideStep(
            4, f"Go to the morning of {_named(day)}. Reservation notices go on the way.", "operator", home, morning
        )
    if not CurtailedHour.of(program).filter(**product).exists():
        text = f"Curtail: in {zone}, tick {describe_hours(reserved)} of block {block}, review and confirm."
        is_open = now < windows.hour_closes_at(calendar, "curtailment", day, max(reserved))
        return GuideStep(5, text, iou, page_url(program, "curtailments", day=day)) if is_open else None
    if program.today() <= day:
        text = "Go to the next morning. Curtailment notices go, and meter data and prices arrive."
        return GuideStep(
            6, text, "operator", page_url(program, "notices"), calendar.instant(day + DAY, sandbox.MORNING)
        )
    text = f"See what {nomination.facility.name} earned on {_named(day)}, hour by hour. That ends the guide."
    return GuideStep(7, text, aggregator, page_url(program, "statements"))


def _user_of(program: Program, **participant: object) -> str:
    members = Membership.of(program).filter(**participant).order_by("pk")
    return members.values_list("user__username", flat=True).first() or "operator"


def _named(day: date) -> str:
    return f"{day:%A} {day.day} {day:%B}"
