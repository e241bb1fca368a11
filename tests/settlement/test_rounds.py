"""Rounds carry a figure from facilities to their pool and back, which no one part could work out."""

from dataclasses import dataclass, replace

import pyarrow as pa
import pytest

from drp.common.exact import Exact
from settlement.charges import Subject, charge
from settlement.engine import plan
from settlement.measuring import hour_by_hour
from settlement.rulebook import Outcome, Round, Stages, settlement_rules
from tests.settlement.engine import install_rules, watch_parts


@dataclass
class Saved:
    kwh: Exact


@charge("energy-payment", "Saved against the pool", "energy", "{kwh} kWh")
def saving(row):
    return row.kwh


def own_baselines(run, measured):
    return Outcome(sums=measured.hours["baseline_wh"].to_pylist())


def pool_baseline(run, sums):
    every = [wh for part in sums for wh in part]
    return Outcome(sums=sum(every) // max(len(every), 1))


def against_the_pool(run):
    measured = run.facility_hours()
    pooled = pa.repeat(pa.scalar(run.totals, pa.int64()), len(measured.hours))
    return replace(measured, hours=measured.hours.drop_columns("baseline_wh").add_column(5, "baseline_wh", pooled))


def price(run, measured):
    hours = hour_by_hour(run, measured).hours
    rows = Saved(Exact.of(hour.baseline_wh - hour.metered_wh for hour in hours) / 1000)
    outcome = Outcome(list(saving.lines([hour.subject for hour in hours], rows)))
    earned = outcome.entries().group_by("participant_id").aggregate([("cents", "sum")])
    return replace(outcome, sums=earned.to_pylist())


def bonus_for_the_best(run, sums):
    earned = sorted((each for part in sums for each in part), key=lambda each: -each["cents_sum"])
    best = [Subject(each["participant_id"]) for each in earned[:1]]
    return Outcome(list(saving.lines(best, Saved(Exact.of([7] * len(best))))))


@pytest.mark.parametrize("part_facilities", [1, 2])
def test_a_pools_figure_reaches_every_parts_baseline(july, monkeypatch, part_facilities):
    stages = Stages([Round(own_baselines, pool_baseline), Round(price, bonus_for_the_best, against_the_pool)])
    install_rules(monkeypatch, replace(settlement_rules(july.program), work_out=stages))
    monkeypatch.setattr(plan, "PART_FACILITIES", part_facilities)

    def dollars():
        july.settle()
        return [july.statement(each).cents / 100 for each in (july.world.aggregator, july.world.rival)]

    july.usual()
    assert dollars() == [1500 + 1300, 1500 + 1500 + 7]

    # The pool's baseline stands, so the mill's part does too, though the bonus leaves it.
    worked = watch_parts(monkeypatch)
    july.correct(500)
    assert dollars() == [1500 + 2000 + 7, 1500 + 1500]
    assert [round for _, round, _ in worked] == [0, 1]

    # The mill's baseline rises by 1,000 kWh, and the cold store gains with no reading of its own changed.
    july.read("M2", 4000, last="2026-07-13", name="higher.csv")
    assert dollars() == [2000 + 2500 + 7, 2000 + 2000]
