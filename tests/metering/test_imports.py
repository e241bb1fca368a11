from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from django.db import connection

from drp.common.refusals import BadFile, Refusal
from metering.formats import ReadOptions
from metering.imports import meter_files, uploads
from metering.imports.meter_files import import_meter_file
from metering.imports.stored_files import stored_pieces
from metering.models import Chunk, ReadingDay, Source
from metering.readings.hourly_loads import readings_version
from metering.review import approvals
from tests.fixtures.programs import World
from tests.metering.files import day_kwh, load, moved_meter, readings_csv

DAY = "2026-06-10"
FILE = readings_csv("M1", f"{DAY} 15:00", [1, 2])
NO_UNIT = b"meter,start,value\n" + b"".join(b"M1,2026-06-10 15:%02d,4\n" % minute for minute in range(0, 60, 15))


def version(world):
    return readings_version(world.program, date(2026, 6, 1), date(2026, 6, 30))


def test_the_original_is_kept_byte_for_byte(world, monkeypatch):
    monkeypatch.setattr("metering.imports.stored_files.CHUNK_BYTES", 50)
    source = import_meter_file(world.operator, "a.csv", FILE)
    assert Chunk.unscoped.count() > 1
    assert b"".join(stored_pieces(source.original)) == FILE


def test_a_file_goes_in_whole_or_not_at_all(world, monkeypatch):
    with pytest.raises(BadFile, match="line 4"):
        import_meter_file(world.operator, "a.csv", FILE + b"M1,2026-06-10T17:00:00-07:00,60,oops,\n")
    monkeypatch.setattr(meter_files, "record_source", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        import_meter_file(world.operator, "a.csv", FILE)
    assert (Source.unscoped.count(), ReadingDay.unscoped.count(), Chunk.unscoped.count()) == (0, 0, 0)


def test_the_same_file_twice_changes_nothing_not_even_a_later_correction(world):
    import_meter_file(world.operator, "a.csv", FILE)
    load(world.operator, "M1", f"{DAY} 15:00", [9])
    before = version(world)
    again = import_meter_file(world.operator, "copy.csv", FILE)
    assert again.status == "unchanged"
    assert (version(world), day_kwh(world, DAY, "M1")) == (before, {16: 9, 17: 2})


def test_the_same_file_sent_twice_at_once_is_loaded_once(transactional_db):
    world = World()

    def send(_):
        try:
            return import_meter_file(world.operator, "a.csv", FILE).status
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(send, range(2))) == ["accepted", "unchanged"]


def test_the_same_file_read_in_another_unit_is_a_correction(world):
    import_meter_file(world.operator, "a.csv", NO_UNIT, ReadOptions(unit="kWh"))
    import_meter_file(world.operator, "a.csv", NO_UNIT, ReadOptions(unit="kW"))
    assert day_kwh(world, DAY, "M1") == {16: 4}


def test_an_unknown_meter_is_reported_and_loads_once_it_is_enrolled(world):
    data = FILE + b"M9,2026-06-10T15:00:00-07:00,60,5,\n"
    assert "M9" in import_meter_file(world.operator, "a.csv", data).warnings[0]
    world.enrol("Bakery", world.aggregator, "SCE1", ["M9"])
    assert import_meter_file(world.operator, "a.csv", data).summary["new_readings"] == 1
    assert day_kwh(world, DAY, "M1", "M9") == {16: 6}


def test_an_id_that_lost_its_zeros_is_matched_only_if_one_meter_fits(world):
    world.enrol("Bakery", world.aggregator, "SCE1", ["0042", "07", "007"])
    assert "42 as 0042" in load(world.operator, "42", f"{DAY} 15:00", [1]).warnings[0]
    assert load(world.operator, "7", f"{DAY} 15:00", [1]).status == "unchanged"


@pytest.mark.parametrize("party", ["sponsor", "iou", "esp", "iso"])
def test_only_the_operator_and_aggregators_load_meter_data(world, party):
    with pytest.raises(Refusal, match="Only the"):
        import_meter_file(getattr(world, party), "a.csv", FILE)


def test_a_rivals_meter_is_refused_just_as_one_that_does_not_exist(world):
    for meter in ("M2", "M9"):
        with pytest.raises(Refusal, match="none of your meters"):
            load(world.aggregator, meter, f"{DAY} 15:00", [1])
    source = import_meter_file(world.aggregator, "a.csv", FILE + b"M2,2026-06-10T15:00:00-07:00,60,5,\n")
    approvals.approve(world.operator, source)
    assert (day_kwh(world, DAY, "M1"), day_kwh(world, DAY, "M2")) == ({16: 1, 17: 2}, {})


def test_an_aggregator_loads_only_the_days_on_which_the_meter_is_its_own(world):
    moved_meter(world)
    approvals.require_approval(world.operator, False)
    load(world.aggregator, "M3", f"{DAY} 23:00", [1, 2])
    load(world.rival, "M3", f"{DAY} 23:00", [30, 40])
    assert (day_kwh(world, DAY, "M3"), day_kwh(world, "2026-06-11", "M3")) == ({24: 30}, {1: 2})


def test_an_aggregators_readings_count_only_once_approved(world):
    before, source = version(world), import_meter_file(world.aggregator, "a.csv", FILE)
    assert (source.status, day_kwh(world, DAY, "M1"), version(world)) == ("pending", {}, before)
    with pytest.raises(Refusal, match="operator"):
        approvals.approve(world.aggregator, source)
    load(world.operator, "M1", f"{DAY} 16:00", [20])
    approvals.approve(world.operator, source)
    assert day_kwh(world, DAY, "M1") == {16: 1, 17: 20}


def test_a_declined_file_needs_a_reason_and_never_counts(world, outsider):
    source = import_meter_file(world.aggregator, "a.csv", FILE)
    for actor, reason in ((world.operator, " "), (outsider.operator, "Not mine")):
        with pytest.raises(Refusal):
            approvals.decline(actor, source, reason)
    approvals.decline(world.operator, source, "Not revenue quality")
    with pytest.raises(Refusal):
        approvals.approve(world.operator, source)
    assert day_kwh(world, DAY, "M1") == {}


def test_withdrawing_a_correction_brings_the_old_version_back(world):
    import_meter_file(world.operator, "a.csv", FILE)
    correction, corrected = load(world.operator, "M1", f"{DAY} 15:00", [9]), version(world)
    approvals.withdraw(world.operator, correction, "Another meter's data")
    assert day_kwh(world, DAY, "M1") == {16: 1, 17: 2}
    assert version(world) != corrected


def test_a_preview_stores_no_reading(world):
    load(world.operator, "M1", f"{DAY} 00:00", [7])
    source = uploads.upload_meter_file(world.operator, "a.csv", FILE)
    assert (source.status, source.summary["total_kwh"], source.summary["corrected_days"]) == ("preview", "3.000", 1)
    assert day_kwh(world, DAY, "M1") == {1: 7}
    assert uploads.confirm(world.operator, source).status == "accepted"
    assert day_kwh(world, DAY, "M1") == {1: 7, 16: 1, 17: 2}


def test_only_its_uploader_goes_on_with_a_file(world):
    source = uploads.upload_meter_file(world.aggregator, "a.csv", FILE)
    for actor in (world.rival, world.operator):
        with pytest.raises(Refusal, match="uploaded"):
            uploads.confirm(actor, source)
    uploads.discard(world.aggregator, source)
    assert (Source.unscoped.count(), Chunk.unscoped.count()) == (0, 0)


def test_an_answer_is_remembered_for_its_sender_alone(world):
    source = uploads.upload_meter_file(world.operator, "a.csv", NO_UNIT, sender="Agent")
    assert (source.status, source.asks) == ("question", "unit")
    assert uploads.answer(world.operator, source, {"unit": "kW"}, remember=True).summary["total_kwh"] == "4.000"
    assert uploads.upload_meter_file(world.operator, "b.csv", NO_UNIT, sender="Agent").status == "preview"
    assert uploads.upload_meter_file(world.operator, "b.csv", NO_UNIT, sender="Another").status == "question"
    assert uploads.upload_meter_file(world.aggregator, "b.csv", NO_UNIT, sender="Agent").status == "question"


def test_a_file_that_names_no_known_meter_asks_which_it_is_for(world):
    source = uploads.upload_meter_file(
        world.aggregator, "usage.csv", b"start,kwh\n2026-06-10 15:00,1\n2026-06-10 16:00,1\n"
    )
    assert source.asks == "meter"
    assert uploads.answer(world.aggregator, source, {"meter": "M1"}).summary["new_readings"] == 2


def test_a_large_file_waits_for_the_worker_which_reports_progress(world, monkeypatch):
    monkeypatch.setattr("drp.common.tables.limits.AT_ONCE_BYTES", 10)
    source = uploads.upload_meter_file(world.operator, "a.csv", FILE, with_preview=False)
    assert (source.status, source.progress) == ("loading", 0)
    seen, real = [], meter_files.load
    monkeypatch.setattr(meter_files, "load", lambda *given: (seen.append(Source.unscoped.get().progress), real(*given)))
    uploads.work_on_waiting_files(world.program)
    source.refresh_from_db()
    assert (seen, source.status, source.progress) == ([uploads.READING_SHARE], "accepted", 100)


def test_a_file_that_keeps_breaking_its_worker_is_given_up(world, monkeypatch):
    monkeypatch.setattr(meter_files, "store_days", lambda *_: 1 / 0)
    source = uploads.upload_meter_file(world.operator, "a.csv", FILE, with_preview=False)
    for _ in range(uploads.MOST_ATTEMPTS):
        assert Source.unscoped.get().status == "loading"
        uploads.work_on_waiting_files(world.program)
    source.refresh_from_db()
    assert source.status == "failed"


def test_a_preview_left_for_a_week_is_discarded(world):
    uploads.upload_meter_file(world.aggregator, "a.csv", FILE)
    for now, left in (("2026-06-28 09:00", 1), ("2026-06-30 09:00", 0)):
        world.set_clock(now)
        uploads.discard_old_previews(world.program)
        assert Source.unscoped.count() == left


def test_an_hour_is_not_counted_as_missing_until_its_day_is_over(world, client_of):
    world.set_clock("2026-06-23 09:30")
    url = world.url("facility-readings", world.cold_store.facility_id)
    page = client_of(world.operator).get(url, {"first": "2026-06-22", "last": "2026-06-24"})
    assert page.context["totals"]["missing"] == 24
