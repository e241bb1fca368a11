"""The tested and curtailed hours in which facilities take part, with their nominations and prices."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from drp.common.columns import array_of, exact_for, for_each_distinct, json_objects
from drp.common.exact import Exact, Mask
from drp.common.units import WH_PER_MWH
from markets.models import Price
from markets.prices.iso_prices import prices_by_hour
from registration.rulebooks.california import Rules
from settlement.rulebook import MonthRun
from settlement.rulebooks.california.nominated import Nominated, mw
from settlement.rulebooks.california.performance import JudgedHours

_FIGURES = ("mnc", "ahc", "curtailed", "toward_mnc", "mnc_mark", "toward_ahc", "ahc_mark")


@dataclass(frozen=True)
class Judged:
    """`rows` say whose each hour of `table` is. `unpriced` has each (day, hour, congestion zone) that lacks a price."""

    rows: pa.Table
    table: JudgedHours
    is_priced: Mask
    unpriced: list[tuple[date, int, str]]

    @classmethod
    def of(cls, run: MonthRun, nominated: Nominated, hours: pa.Table) -> Self:
        def rules(day: date) -> Rules:
            return run.program.rules(day, Rules)

        rows = nominated.beside(hours)
        share = exact_for(rows, lambda day, hour, flat: rules(day).mnc_share(hour, flat=flat), "day", "hour", "flat")
        mnc, ahc = mw(rows["mnc_kw"]) * share, mw(rows["ahc_kw"])
        takes_part = mnc + ahc > 0
        rows = rows.filter(takes_part)
        is_curtailed = array_of(rows["is_event"])

        places, place = for_each_distinct(rows, lambda d, h, zone: (d, h, rules(d).zones[zone]), "day", "hour", "zone")
        prices = _real_time_prices(run, places)
        is_priced = np.array([price is not None for price in prices], bool)[place]
        has_baseline, has_reading = (array_of(pc.is_valid(rows[name])) for name in ("baseline_wh", "metered_wh"))
        table = JudgedHours(
            is_curtailed=is_curtailed,
            measured=has_reading & (has_baseline | ~is_curtailed),
            mnc=mnc[takes_part],
            ahc=ahc[takes_part],
            baseline=Exact(array_of(rows["baseline_wh"]), WH_PER_MWH),
            metered=Exact(array_of(rows["metered_wh"]), WH_PER_MWH),
            pass_share=exact_for(rows, lambda day: rules(day).pass_share, "day"),
            hourly_capacity_price=exact_for(
                rows, lambda d, block: rules(d).hourly_capacity_price[block], "day", "block"
            ),
            energy_price=exact_for(rows, lambda day, block: rules(day).energy_price[block], "day", "block"),
            real_time_price=Exact.of(price or 0 for price in prices)[place],
            grid_management_price=exact_for(rows, lambda day: rules(day).grid_management_price, "day"),
            schedule_fee=exact_for(rows, lambda day: rules(day).schedule_fee, "day"),
        )
        return cls(rows, table, is_priced, sorted({places[at] for at in np.unique(place[is_curtailed & ~is_priced])}))

    @property
    def has_mnc(self) -> Mask:
        return array_of(self.rows["mnc_kw"]) > 0

    def results(self) -> pa.Table:
        """With the columns of `HourResult`."""
        table, rows = self.table, self.rows
        details = {name: getattr(table, name) for name in _FIGURES} | {
            "mnc_passes": pa.array(table.mnc_passes, mask=~self.has_mnc),
            "ahc_passes": pa.array(table.ahc_passes, mask=table.ahc <= 0),
        }
        for name, mwh in (("called_wh", table.mnc + table.ahc), ("delivered_wh", table.curtailed)):
            rows = rows.append_column(name, pa.array((mwh * WH_PER_MWH).rounded(), mask=~table.is_curtailed))
        return rows.append_column("details", json_objects(len(rows), details))

    def used(self, baselines: pa.Table) -> pa.Table:
        """The baselines of the days on which their facilities take part in a curtailed hour."""
        key = ["day", "enrolment_id"]
        called = self.rows.select(key).filter(self.table.is_curtailed)
        return baselines.join(called, key, join_type="left semi").sort_by([(name, "ascending") for name in key])


def _real_time_prices(run: MonthRun, places: list[tuple[date, int, str]]) -> list[Decimal | None]:
    prices = prices_by_hour(run.program, Price.Market.REAL_TIME, run.month, run.through) if places else {}
    return [prices.get((zone, run.program.calendar.hour_start(day, hour))) for day, hour, zone in places]
