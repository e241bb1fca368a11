"""Pricing a month: which rows each charge applies to."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal

from drp.common.exact import Exact, where
from drp.common.units import WH_PER_MWH, mwh
from markets.models import Price
from metering.readings.hourly_loads import hourly_loads
from registration.models import Meter
from registration.rulebooks._pjm import Facility, Rules
from settlement.esp_loads import LoadBook, esp_terms
from settlement.measurement.event_hours import Measurement
from settlement.measuring import (
    Measured,
    MeasuredHour,
    PriceBook,
    differences,
    hour_by_hour,
    known,
    mask,
    results,
)
from settlement.rulebook import MonthRun, Outcome, Round, Stages
from settlement.rulebooks._pjm.claims import Claims
from settlement.rulebooks.pjm_emergency import charges


def _price(run: MonthRun, measurement: Measurement) -> Outcome:
    measured, claims = hour_by_hour(run, measurement), Claims(run)
    hours, missing = measured.hours, set[str]()
    fields = {each.pk: Facility(**each.details) for each in {hour.enrolment for hour in hours}}
    prices, loads = PriceBook(run, Price.Market.REAL_TIME, missing), LoadBook(run, missing)
    real_time_lmp, priced = known([prices.at(hour) for hour in hours])
    generated = _generated(run, measured, fields)
    by_generator = mask(fields[hour.enrolment.pk].generator_meter for hour in hours)
    difference = where(by_generator, Exact.of(wh or 0 for wh in generated) / WH_PER_MWH, differences(hours))
    table = charges.EmergencyHours(
        difference=where(claims.withdrawn(hours), 0, difference),
        loss_factor=Exact.of(fields[hour.enrolment.pk].loss_factor for hour in hours),
        load_management=claims.managed(hours, fields),
        real_time_lmp=real_time_lmp,
        floor_price=Exact.of(run.program.rules(hour.day, Rules).emergency_floor_price for hour in hours),
    )

    cents = (charges.emergency_payment.amount(table).rounded(2) * priced).tolist()
    paid = [(hour, amount) for hour, amount in zip(hours, cents, strict=True) if amount]
    any_of: dict[datetime, MeasuredHour] = {hour.start_at: hour for hour, _ in paid}
    weights = {start_at: _weights(loads, hour) for start_at, hour in any_of.items()}
    lines = [
        *charges.emergency_payment.lines([hour.subject for hour in hours], table, priced),
        *loads.shared(charges.emergency_cost, [(hour, amount, weights[hour.start_at]) for hour, amount in paid]),
    ]
    judged = results(
        hours,
        table.reduction,
        generated=[None if wh is None else f"{mwh(wh):f}" for wh in generated],
        reduction=table.reduction,
        paid_reduction=table.paid_reduction,
    )
    return Outcome(lines, judged, measured.baselines, sorted(missing), holds=claims.holds)


STAGES = Stages([Round(_price)], terms=esp_terms, meter_fields=["generator_meter"])


def _weights(loads: LoadBook, hour: MeasuredHour) -> dict[int, Decimal]:
    """How far each ESP's real-time load in all zones passed its day-ahead load, or else the real-time load itself."""
    real_time, day_ahead = (
        {
            esp: sum((loads.at(hour, market, esp, zone) or Decimal(0) for zone in zones), Decimal(0))
            for esp, zones in loads.served(hour).items()
        }
        for market in loads.MARKETS
    )
    excess = {esp: mwh - day_ahead[esp] for esp, mwh in real_time.items() if mwh > day_ahead[esp]}
    return excess or real_time


def _generated(run: MonthRun, measured: Measured, fields: Mapping[int, Facility]) -> list[int | None]:
    """Each hour's watt-hours on the facility's generator meter. None if it has none, or the hour is missing."""
    codes = {each.generator_meter for each in fields.values() if each.generator_meter}
    if not codes:
        return [None] * len(measured.hours)
    meters = dict(Meter.unscoped.filter(sponsor=run.program.sponsor_id, code__in=codes).values_list("code", "pk"))
    row_of = {code: row for row, code in enumerate(meters)}
    outputs = {
        arrived_by: hourly_loads(
            run.program, [[pk] for pk in meters.values()], run.month, run.through, arrived_by=arrived_by
        )
        for arrived_by in {readings.arrived_by for readings in measured.readings.values()}
    }

    def output(hour: MeasuredHour) -> int | None:
        if (code := fields[hour.enrolment.pk].generator_meter) is None:
            return None
        if (hour.enrolment.facility_id, hour.day, hour.hour) in run.undoing.levels:
            return 0
        loads = outputs[measured.readings[hour.day].arrived_by]
        at = row_of[code], loads.index(hour.day), hour.hour - 1
        return int(loads.wh[at]) if loads.present[at] else None

    return [output(hour) for hour in measured.hours]
