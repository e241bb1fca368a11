"""A month's enrolments and nominations, as tables. Quantities are whole kilowatts, as orders give them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from django.db.models import BigIntegerField, BooleanField, F, Value
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce

from drp.common.columns import array_of, for_each_distinct, read_table
from drp.common.exact import Exact
from drp.common.hours import month_end
from markets.models import HourNomination, MonthNomination
from markets.rulebooks.california.days import operating_days
from registration.models import Enrolment, Participant
from registration.parties.participation import ious_of, ious_on
from settlement.rulebook import MonthRun

_KW_PER_MW = 1000
_KW = Cast(F("mw") * _KW_PER_MW, BigIntegerField())
# A nomination counts only while the facility is still with the aggregator who gave it.
_HOLDER = ["facility_id", "participant_id"]
_COVERED = (pc.field("first_date") <= pc.field("day")) & (pc.field("day") <= pc.field("last_date"))
IN_ORDER = [("day", "ascending"), ("facility_id", "ascending"), ("hour", "ascending")]


def payer(ious: Sequence[Participant], zone: str, day: date) -> int | None:
    """A zone's IOU on a day pays that day's entries."""
    iou = ious_on(ious, day).get(zone)
    return iou.pk if iou else None


def _with_payers(rows: pa.Table, ious: Sequence[Participant], day: str) -> pa.Table:
    payers, which = for_each_distinct(rows, partial(payer, ious), "zone", day)
    return rows.append_column("payer_id", pa.array(payers, pa.int64()).take(which))


def mw(kw: pa.ChunkedArray) -> Exact:
    return Exact(array_of(kw), _KW_PER_MW)


@dataclass(frozen=True)
class Nominated:
    """`enrolments` have `mnc_kw`. `hours` are day-ahead nominations, with `ahc_kw` and their enrolments' columns."""

    days: pa.Array
    enrolments: pa.Table
    hours: pa.Table
    ious: Sequence[Participant]

    @classmethod
    def of(cls, run: MonthRun) -> Self:
        program, month, last = run.program, run.month, month_end(run.month)
        days = operating_days(program.calendar, month, last)
        enrolments = read_table(
            run.own(Enrolment.in_force(program, month, last)),
            *("facility_id", "esp_id", "zone", "first_date"),
            last_date=Coalesce("last_date", Value(last)),
            enrolment_id="pk",
            participant_id="aggregator_id",
            block=KT("details__block"),
            flat=Cast(KT("details__flat"), BooleanField()),
        )
        standing = run.own(MonthNomination.of(program)).filter(month=month)
        months = read_table(standing, "facility_id", participant_id="aggregator_id", mnc_kw=_KW)
        if tried := run.undoing.nominated_kw:
            rows = [
                row | {"mnc_kw": int(tried.get((row["participant_id"], row["facility_id"]), row["mnc_kw"])) or None}
                for row in months.to_pylist()
            ]
            months = pa.Table.from_pylist(rows, months.schema)
        enrolments = enrolments.join(months, _HOLDER)
        nominations = run.own(HourNomination.of(program)).filter(day__in=days)
        hours = read_table(nominations, "facility_id", "day", "hour", participant_id="aggregator_id", ahc_kw=_KW)
        hours = hours.join(enrolments, _HOLDER, join_type="inner").filter(_COVERED).sort_by(IN_ORDER)
        ious = ious_of(program)
        return cls(pa.array(days, pa.date32()), enrolments, _with_payers(hours, ious, "day"), ious)

    def months(self) -> pa.Table:
        """In order of facility, each with MNC as it stands on its `first_day`, the first operating day with it."""
        held = self.enrolments.filter(pc.field("mnc_kw").is_valid())
        index = np.searchsorted(self.days.to_numpy(zero_copy_only=False), array_of(held["first_date"]))
        held = held.append_column("first_day", self.days.take(pa.array(index, mask=index == len(self.days))))
        held = held.filter(pc.field("first_day") <= pc.field("last_date")).sort_by("first_day")
        held = held.take(np.unique(array_of(held["facility_id"]), return_index=True)[1])
        return _with_payers(held, self.ious, "first_day")

    def beside(self, hours: pa.Table) -> pa.Table:
        """Those of the hours that are on operating days, with their enrolments' columns and `ahc_kw`."""
        key = ["enrolment_id", "day", "hour"]
        hours = hours.filter(pc.is_in(hours["day"], self.days)).join(self.hours.select([*key, "ahc_kw"]), key)
        hours = hours.join(self.enrolments, ["enrolment_id", "facility_id"], join_type="inner").sort_by(IN_ORDER)
        return _with_payers(hours, self.ious, "day")


def monthly_kw(aggregator: Participant, month: date) -> dict[int, Decimal]:
    """Each of its facilities' MNC, by the enrolment that is paid for it."""
    rows = Nominated.of(MonthRun(aggregator.program, month, month_end(month), None, {})).months()
    own = rows.filter(pc.field("participant_id") == aggregator.pk).to_pydict()
    return dict(zip(own["enrolment_id"], map(Decimal, own["mnc_kw"]), strict=True))
