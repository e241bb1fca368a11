"""A sponsor's programs share a meter's readings, and each changes only those of its own days."""

from datetime import date

import pytest

from drp.common.refusals import Refusal
from metering.imports.meter_files import import_meter_file
from metering.review import edits
from tests.fixtures.programs import World, pacific
from tests.metering.files import day_kwh, load, meter_of, readings_csv
from tests.rulebooks.seasons import Season

DAY = "2026-06-10"


@pytest.fixture
def sibling(world):
    return World("Second Reserves", prefix="second-", sponsor=world.program.sponsor, meters=("M3", "M4"))


@pytest.fixture
def moved(world, sibling):
    """Meter M5 is in the first program until 10 June, and in the second from the next day."""
    world.enrol("Foundry", world.aggregator, "SCE1", ["M5"], last_date=date(2026, 6, 10))
    sibling.enrol("Foundry", sibling.aggregator, "SCE1", ["M5"], first_date=date(2026, 6, 11))


@pytest.mark.parametrize("day", [DAY, "2026-05-20"])
def test_a_file_skips_a_sibling_programs_meter_and_its_history(world, sibling, day):
    load(world.operator, "M1", f"{day} 15:00", [50])
    both = readings_csv("M1", f"{day} 15:00", [5, 6]) + readings_csv("M3", f"{day} 15:00", [7]).partition(b"\n")[2]
    source = import_meter_file(sibling.operator, "all.csv", both)
    assert (day_kwh(world, day, "M1"), day_kwh(world, day, "M3")) == ({16: 50}, {16: 7})
    assert source.warnings == [
        "all.csv: for M1, skipped 2 readings of days that belong to another of the sponsor's programs."
    ]


def test_a_moved_meters_new_program_fills_its_history_and_replaces_none_of_it(world, sibling, moved):
    load(world.operator, "M5", f"{DAY} 23:00", [1, 2])
    load(sibling.operator, "M5", f"{DAY} 22:00", [30, 40, 50])
    load(world.operator, "M5", f"{DAY} 23:00", [3, 4])
    assert (day_kwh(world, DAY, "M5"), day_kwh(world, "2026-06-11", "M5")) == ({23: 30, 24: 3}, {1: 50})


@pytest.mark.parametrize("edit", [edits.reject_readings, edits.estimate_readings])
def test_an_operator_edits_no_day_of_a_sibling_programs(world, sibling, moved, edit):
    load(world.operator, "M5", f"{DAY} 14:00", [1, 90, 3])
    span = (meter_of(world, "M5"), pacific(f"{DAY} 15:00"), pacific(f"{DAY} 16:00"), "A fault")
    with pytest.raises(Refusal, match="another of the sponsor's programs"):
        edit(sibling.operator, *span)
    assert edit(world.operator, *span).status == "accepted"


def test_a_generators_meter_belongs_to_the_program_whose_facility_names_it(db):
    season = Season("pjm-emergency")
    season.enrol(
        "Hospital", season.aggregator, "BGE", ["M7"], generator_meter="G7", generator_fuel="Gas", generator_permit="P-1"
    )
    other = World("Second Reserves", prefix="second-", sponsor=season.program.sponsor, meters=("M3", "M4"))
    assert [load(each.operator, "G7", f"{DAY} 15:00", [5]).status for each in (other, season)] == [
        "unchanged",
        "accepted",
    ]
