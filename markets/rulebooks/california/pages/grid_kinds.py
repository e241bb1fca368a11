"""The two nomination grids: one MW figure for a month, and MW by hour for a day."""

import re
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from drp.common.pages import is_id
from drp.common.units import checked_mw
from markets.deadlines import Deadlines
from markets.models import HourNomination, MonthNomination
from markets.orders.batches import MOST_ORDERS, Orders
from markets.pages.grid import Grid, GridRow, Values
from markets.pages.grid_sheets import SheetLayout
from markets.rulebook import Window
from markets.rulebooks.california import windows
from markets.rulebooks.california.pages.pickers import PickedPeriod
from markets.rulebooks.california.positions import ZERO
from markets.rulebooks.california.status import MarketStatus, status_of
from registration.actors import Actor
from registration.models import Enrolment
from registration.rulebooks.california import Rules


@dataclass(frozen=True)
class Position:
    """A row's capacity in each hour, as it was typed."""

    enrolment: Enrolment
    rules: Rules
    month_mw: Decimal
    extra_mw: dict[int, Decimal]

    def mnc(self, hour: int) -> Decimal:
        return self.month_mw * self.rules.mnc_share(hour, flat=self.enrolment.details["flat"])

    def ahc(self, hour: int) -> Decimal:
        return self.extra_mw.get(hour, ZERO)

    def mw(self, hour: int) -> Decimal:
        return self.mnc(hour) + self.ahc(hour)


@dataclass(kw_only=True)
class MwRow(GridRow):
    unit = "MW"
    example = "1.25"

    enrolment: Enrolment
    note: Decimal | None
    peak_mw: Decimal = ZERO

    def checked(self, figure: Decimal) -> Decimal:
        return checked_mw(figure)


class NominationGrid(Grid[MwRow]):
    action: str
    layout = SheetLayout("facility", "MW", re.compile(r"(?:he)?_?\d+"), MOST_ORDERS)

    def __init__(self, actor: Actor, choice: PickedPeriod, days: Sequence[date]) -> None:
        self.actor, self.choice, self.day = actor, choice, choice.day
        self.calendar, self.now = actor.program.calendar, actor.program.now()
        self.deadlines = Deadlines.of(actor)
        self.rules = self.calendar.rules(days[0], Rules)
        covering = Enrolment.in_force(actor.program, days[0], days[-1])
        first_of_each = covering.order_by("facility", "first_date").distinct("facility").values("pk")
        visible = Enrolment.visible_to(actor).filter(pk__in=first_of_each if len(days) > 1 else covering.values("pk"))
        self.enrolments: QuerySet[Enrolment] = visible.select_related("facility").order_by("facility__name")

    def names(self) -> Collection[str]:
        return set(self.enrolments.values_list("facility__name", flat=True))

    def rows_named(self, names: Collection[str]) -> list[MwRow]:
        return self.rows(list(self.enrolments.filter(facility__name__in=names)))

    def rows_keyed(self, keys: Collection[str]) -> list[MwRow]:
        return self.rows(list(self.enrolments.filter(pk__in=list(filter(is_id, keys)))))

    def orders_of(self, row: MwRow) -> Orders:
        return [(self.action, self.fields_of(row))]

    def _row(self, enrolment: Enrolment, standing: Values, locked: dict[str, str], note: Decimal | None) -> MwRow:
        named: dict[str, Any] = {"key": str(enrolment.pk), "name": enrolment.facility.name, "enrolment": enrolment}
        return MwRow(**named, columns=self.columns, standing=standing, locked=locked, note=note)

    def month_mw(self, month: date | None, enrolments: Sequence[Enrolment]) -> dict[int, Decimal]:
        rows = MonthNomination.visible_to(self.actor).filter(facility__in=[each.facility_id for each in enrolments])
        return dict(rows.filter(month=month).values_list("facility", "mw")) if month else {}

    @abstractmethod
    def stored(self, day: date, enrolments: Sequence[Enrolment]) -> dict[int, Values]:
        """What stands for a day or month, by facility."""

    @abstractmethod
    def rows(self, enrolments: Sequence[Enrolment]) -> list[MwRow]: ...

    @abstractmethod
    def fields_of(self, row: MwRow) -> dict[str, Any]: ...

    @abstractmethod
    def position_of(self, row: MwRow) -> Position: ...

    @abstractmethod
    def status(self) -> MarketStatus: ...


class MonthGrid(NominationGrid):
    action = "nominate-month"

    def __init__(self, actor: Actor, choice: PickedPeriod) -> None:
        super().__init__(actor, choice, actor.program.calendar.days_of(choice.day))
        self.columns = ["MW"]

    def stored(self, day: date, enrolments: Sequence[Enrolment]) -> dict[int, Values]:
        return {facility: {"MW": mw} for facility, mw in self.month_mw(day, enrolments).items()}

    def rows(self, enrolments: Sequence[Enrolment]) -> list[MwRow]:
        """A row's note is its figure of the month before."""
        standing, before = self.stored(self.day, enrolments), self.month_mw(self.choice.previous, enrolments)
        locked = {} if self.status().is_open else {"MW": "The market is not open."}
        return [
            self._row(each, standing.get(each.facility_id, {}), locked, before.get(each.facility_id))
            for each in enrolments
        ]

    def fields_of(self, row: MwRow) -> dict[str, Any]:
        return {"facility": row.enrolment.facility.name, "month": self.day, "mw": row.values()["MW"]}

    def position_of(self, row: MwRow) -> Position:
        return Position(row.enrolment, self.rules, row.best_values().get("MW", ZERO), {})

    def status(self) -> MarketStatus:
        return status_of(
            self.calendar, self.now, [self.deadlines.extended(windows.month_nomination(self.calendar, self.day))]
        )


class DayGrid(NominationGrid):
    action = "nominate-day"

    def __init__(self, actor: Actor, choice: PickedPeriod) -> None:
        super().__init__(actor, choice, [choice.day])
        self.hour_of = {f"HE{hour}": hour for hour in self.rules.program_hours}
        self.columns = list(self.hour_of)

    def stored(self, day: date, enrolments: Sequence[Enrolment]) -> dict[int, Values]:
        rows = HourNomination.visible_to(self.actor).filter(facility__in=[each.facility_id for each in enrolments])
        found: dict[int, Values] = defaultdict(dict)
        for facility, hour, mw in rows.filter(day=day).values_list("facility", "hour", "mw"):
            found[facility][f"HE{hour}"] = mw
        return found

    def rows(self, enrolments: Sequence[Enrolment]) -> list[MwRow]:
        """A row's note is its monthly figure."""
        standing, monthly = self.stored(self.day, enrolments), self.month_mw(self.day.replace(day=1), enrolments)
        locked = {zone: self._locked(zone) for zone in {each.zone for each in enrolments}}
        return [
            self._row(each, standing.get(each.facility_id, {}), locked[each.zone], monthly.get(each.facility_id))
            for each in enrolments
        ]

    def _locked(self, zone: str) -> dict[str, str]:
        reasons = windows.closed_hours(self.deadlines, "nomination", zone, self.day)
        return {f"HE{hour}": reason for hour, reason in reasons.items()}

    def fields_of(self, row: MwRow) -> dict[str, Any]:
        mw = {self.hour_of[column]: mw for column, mw in row.values().items() if mw or column in row.standing}
        return {"facility": row.enrolment.facility.name, "day": self.day, "mw": mw}

    def position_of(self, row: MwRow) -> Position:
        extra = {self.hour_of[column]: mw for column, mw in row.best_values().items() if column in self.hour_of}
        return Position(row.enrolment, self.rules, row.note or ZERO, extra)

    def status(self) -> MarketStatus:
        zones = self.enrolments.order_by().values_list("zone", flat=True).distinct()
        markets: list[Window] = max(
            (windows.markets_for(self.calendar, "nomination", zone, self.day, self.deadlines) for zone in ["", *zones]),
            key=len,
        )
        return status_of(self.calendar, self.now, markets)
