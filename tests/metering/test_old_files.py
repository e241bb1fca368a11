"""Contents that were loaded before change nothing, unless the sender says to load them again."""

import gzip
import os
import re
from datetime import timedelta
from decimal import Decimal

import pytest

from drp.common.clock import wall_now
from drp.workflows.prices.esp_loads import LOADS
from drp.workflows.prices.price_files import import_price_file, map_zones
from drp.workflows.prices.temperatures import WEATHER
from markets.models import EspLoad, Price, Temperature
from metering.exchange.collecting import collect_files
from metering.exchange.endpoints import save_endpoint
from metering.exchange.folders import folder_of
from metering.imports import uploads
from metering.imports.meter_files import import_meter_file
from metering.models import Finding, PriceUpload, ReadingDay, Source
from metering.review import approvals, edits
from tests.fixtures.api import api_of
from tests.fixtures.programs import World, pacific
from tests.metering.files import day_kwh, load, meter_of, prices_csv, readings_csv, upload, zipped
from tests.rulebooks.seasons import Season
from tests.support.browsing import Tab

DAY = "2026-06-10"
FILE = readings_csv("M1", f"{DAY} 15:00", [41, 2])
COPIES = {
    "zipped": zipped(FILE),
    "gzipped": gzip.compress(FILE),
    "re-saved": "Meter;Start;Minutes;kWh\r\nm1;2026-06-10T23:00Z;60;2,0\r\nm1;2026-06-10T22:00Z;60;41,0\r\n".encode(
        "utf-16"
    ),
}


def corrected(world):
    import_meter_file(world.operator, "first.csv", FILE)
    load(world.operator, "M1", f"{DAY} 15:00", [52])


def prices(world):
    return dict(Price.of(world.program).filter(is_current=True).values_list("location", "price"))


@pytest.mark.parametrize("copy", COPIES)
def test_an_old_meter_file_undoes_no_correction_however_it_is_saved(world, copy):
    corrected(world)
    again = import_meter_file(world.operator, "copy", COPIES[copy])
    assert (again.status, day_kwh(world, DAY, "M1")) == ("unchanged", {16: 52, 17: 2})
    assert "loaded before as first.csv" in again.warnings[-1]
    import_meter_file(world.operator, "copy", COPIES[copy], load_again=True)
    assert day_kwh(world, DAY, "M1") == {16: 41, 17: 2}


NEXT_DAY, DAY_AFTER = "2026-06-11", "2026-06-12"


@pytest.mark.parametrize(("was_packed", "is_packed"), [(False, True), (True, True), (True, False)])
def test_an_old_meter_file_is_known_in_an_archive_whose_other_files_are_loaded(world, was_packed, is_packed):
    other = readings_csv("M2", f"{NEXT_DAY} 15:00", [7])
    import_meter_file(world.operator, "first", zipped(old=FILE, other=other) if was_packed else FILE)
    load(world.operator, "M1", f"{DAY} 15:00", [52])
    load(world.operator, "M1", f"{DAY_AFTER} 15:00", [8])
    new = readings_csv("M1", f"{DAY_AFTER} 15:00", [9])
    data = zipped(new=new, old=FILE.replace(b",41,", b",41.0,")) if is_packed else FILE
    again = import_meter_file(world.operator, "sent", data)
    assert day_kwh(world, DAY, "M1") == {16: 52, 17: 2}
    assert day_kwh(world, DAY_AFTER, "M1") == {16: 9 if is_packed else 8}
    assert again.warnings[-1].startswith(f"sent{'/old.csv' * is_packed}: its contents were loaded before")
    import_meter_file(world.operator, "sent", data, load_again=True)
    assert day_kwh(world, DAY, "M1") == {16: 41, 17: 2}


def test_a_member_with_the_same_total_but_other_readings_is_a_correction(world):
    import_meter_file(world.operator, "first.csv", FILE)
    swapped, new = (readings_csv("M1", f"{day} 15:00", [2, 41]) for day in (DAY, NEXT_DAY))
    import_meter_file(world.operator, "both.zip", zipped(swapped=swapped, new=new))
    assert day_kwh(world, DAY, "M1") == {16: 2, 17: 41}


@pytest.mark.parametrize(("was_packed", "is_packed"), [(False, True), (True, True), (True, False)])
def test_an_old_price_file_is_known_in_an_archive_whose_other_files_are_loaded(world, was_packed, is_packed):
    old = prices_csv(SP15=41)
    import_price_file(world.operator, "first", zipped(old=old, other=prices_csv(NP15=1)) if was_packed else old)
    import_price_file(world.operator, "fix.csv", prices_csv(SP15=52, NP15=2))
    data = zipped(old=old, new=prices_csv(NP15=30)) if is_packed else old
    again = import_price_file(world.operator, "sent", data)
    assert prices(world) == {"SP15": 52, "NP15": 30 if is_packed else 2}
    assert again.warnings[0].startswith(f"sent{'/old.csv' * is_packed}: its contents were loaded before")
    import_price_file(world.operator, "sent", data, load_again=True)
    assert prices(world)["SP15"] == 41


def test_a_file_with_the_same_total_but_other_readings_is_a_correction(world):
    import_meter_file(world.operator, "first.csv", FILE)
    load(world.operator, "M1", f"{DAY} 15:00", [2, 41])
    assert day_kwh(world, DAY, "M1") == {16: 2, 17: 41}


def test_the_same_figures_read_for_real_replace_the_senders_estimates(world):
    load(world.operator, "M1", f"{DAY} 15:00", [41, 2], quality="E")
    assert import_meter_file(world.operator, "read.csv", FILE).status == "accepted"


def test_a_withdrawn_file_does_not_come_back_by_being_sent_again(world):
    approvals.withdraw(world.operator, import_meter_file(world.operator, "first.csv", FILE), "Another meter's")
    again = import_meter_file(world.operator, "first.csv", FILE)
    assert (day_kwh(world, DAY, "M1"), "and withdrawn" in again.warnings[-1]) == ({}, True)


def test_an_old_file_fills_a_meter_enrolled_since_but_replaces_none_of_its_readings(world):
    old = FILE + readings_csv("M9", f"{DAY} 15:00", [5, 6, 7]).partition(b"\n")[2]
    import_meter_file(world.operator, "old.csv", old)
    world.enrol("Bakery", world.aggregator, "SCE1", ["M9"])
    load(world.operator, "M9", f"{DAY} 16:00", [60])
    import_meter_file(world.operator, "old.csv", old)
    assert (day_kwh(world, DAY, "M9"), Finding.unscoped.filter(kind="gap").count()) == ({16: 5, 17: 60, 18: 7}, 0)


def test_an_aggregator_is_not_told_the_name_of_the_operators_copy(world):
    corrected(world)
    again = import_meter_file(world.aggregator, "mine.zip", COPIES["zipped"])
    assert (again.status, "first.csv" in str(again.warnings)) == ("unchanged", False)


def test_a_page_offers_to_load_an_old_file_again_and_first_says_what_that_changes(world, client_of):
    corrected(world)
    preview = upload(client_of(world.operator), world.url("meter-files"), COPIES["zipped"])
    assert not preview.has("Load the readings")
    again = preview.press("Load it again")
    assert "Changes 1 stored reading, from 52 to 41 kWh (-11)." in again.text
    assert day_kwh(world, DAY, "M1")[16] == 52
    again.press("Load the readings")
    assert day_kwh(world, DAY, "M1")[16] == 41


def test_an_old_file_in_a_folder_waits_for_the_operators_word_and_then_counts_as_the_latest(world, settings, tmp_path):
    settings.METER_INBOX = tmp_path
    corrected(world)
    folder = folder_of(save_endpoint(world.operator, {"name": "Agent", "kind": "folder"}))
    folder.mkdir(parents=True)
    (folder / "again.zip").write_bytes(COPIES["zipped"])
    os.utime(folder / "again.zip", (0, 0))
    collect_files(world.program)
    uploads.work_on_waiting_files(world.program)
    world.set_clock("2026-06-23 09:00")
    load(world.operator, "M1", f"{DAY} 16:00", [3])
    collected = Source.unscoped.get(name="again.zip")
    assert (collected.status, day_kwh(world, DAY, "M1")) == ("unchanged", {16: 52, 17: 3})
    assert uploads.load_again(world.operator, collected, with_preview=False).effect["changed"] == 2
    assert day_kwh(world, DAY, "M1") == {16: 41, 17: 2}


@pytest.mark.parametrize(("is_sandbox", "kept"), [(False, 2), (True, 5)])
def test_only_a_live_program_leaves_out_readings_from_the_future(db, is_sandbox, kept):
    world, now = World(sandbox=is_sandbox), wall_now().replace(minute=0, second=0, microsecond=0)
    rows = "".join(f"M1,{(now + timedelta(hours=hour)).isoformat()},60,1\n" for hour in (-2, -1, 1, 2, 48))
    source = import_meter_file(world.operator, "a.csv", f"meter,start,minutes,kwh\n{rows}".encode())
    assert sum(len(bytes(row.quality).replace(b"\0", b"")) for row in ReadingDay.unscoped.all()) == kept
    assert any("left out 3 readings from the future" in each for each in source.warnings) != is_sandbox


def test_an_old_file_does_not_undo_a_rejection(world):
    import_meter_file(world.operator, "first.csv", FILE)
    edits.reject_readings(world.operator, meter_of(world, "M1"), pacific(f"{DAY} 15:00"), pacific(f"{DAY} 16:00"), "No")
    import_meter_file(world.operator, "first.zip", COPIES["zipped"])
    assert day_kwh(world, DAY, "M1") == {17: 2}


@pytest.mark.parametrize(
    "copy",
    [
        prices_csv(SP15=41, NP15=30),
        zipped(prices_csv(NP15="30.00", SP15="41.0").replace(b"15:00-07:00", b"22:00Z")),
    ],
    ids=["the same", "re-saved"],
)
def test_an_old_price_file_undoes_no_correction(world, copy):
    for data in (prices_csv(SP15=41, NP15=30), prices_csv(SP15=52)):
        import_price_file(world.operator, "p.csv", data)
    again = import_price_file(world.operator, "copy", copy)
    assert (again.stored, prices(world)["SP15"], "loaded before" in again.warnings[0]) == (0, 52, True)
    assert import_price_file(world.operator, "copy", copy, load_again=True).stored == 1
    assert prices(world)["SP15"] == 41


def test_a_new_price_file_may_go_back_to_an_earlier_price(world):
    for data in (prices_csv(SP15=41, NP15=30), prices_csv(SP15=52, NP15=35), prices_csv(SP15=41, NP15=35)):
        import_price_file(world.operator, "p.csv", data)
    assert prices(world) == {"SP15": 41, "NP15": 35}


def test_an_old_price_file_prices_a_zone_mapped_to_it_since_and_no_other(world):
    for data in (prices_csv(SP15=41, NP15=30, DLAP=9), prices_csv(SP15=52)):
        import_price_file(world.operator, "p.csv", data)
    map_zones(world.operator, {"NP15": "DLAP"})
    import_price_file(world.operator, "p.csv", prices_csv(SP15=41, NP15=30, DLAP=9))
    assert prices(world) == {"SP15": 52, "NP15": 9, "DLAP": 9}


def test_a_price_file_loaded_before_digests_were_kept_is_known_by_its_prices(world):
    import_price_file(world.operator, "p.csv", prices_csv(SP15=41))
    PriceUpload.unscoped.update(digests=[], last_row_before=None)
    for data in (prices_csv(SP15=52), prices_csv(SP15=41)):
        import_price_file(world.operator, "p.csv", data)
    assert prices(world) == {"SP15": 52}


def test_an_old_price_files_page_loads_it_again_only_when_asked_to(world, client_of):
    client = client_of(world.operator)
    first = upload(client, world.url("prices"), prices_csv(SP15=41))
    first.press("Load the prices")
    import_price_file(world.operator, "fix.csv", prices_csv(SP15=52))
    reopened = Tab(client, first.url)
    assert "?again=yes" in reopened.text
    assert not reopened.has("Load the prices")
    assert prices(world) == {"SP15": 52}
    again = Tab(client, f"{first.url}?again=yes")
    assert "Changes 1 stored price, from 52 to 41 $/MWh (-11)." in again.text
    again.press("Load the prices")
    assert prices(world) == {"SP15": 41}


@pytest.mark.parametrize(
    ("series", "model", "field", "row"),
    [
        (LOADS, EspLoad, "real_time_mwh", "Delta Supply,BGE,2026-07-15 15:00,10,{}"),
        (WEATHER, Temperature, "fahrenheit", "Airport,2026-07-15 15:00,{}"),
    ],
    ids=["loads", "temperatures"],
)
def test_an_old_file_of_loads_or_temperatures_undoes_no_correction(db, series, model, field, row):
    season = Season("pjm-economic")

    def send(figure, **options):
        text = f"{','.join(series.columns)}\n{row.format(figure)}\n"
        series.import_file(season.operator, "a.csv", text.encode(), **options)
        return getattr(model.of(season.program).get(is_current=True), field)

    assert [send(41), send(52), send("41.0"), send(41, load_again=True)] == [41, 52, 52, Decimal(41)]


def test_the_api_loads_at_once_reports_the_effect_and_takes_the_word_to_load_again(world):
    def send(path, data, **fields):
        return api_of(world.operator).upload(path, "a.csv", data, **fields).json()

    corrected(world)
    old = send("meter-files/", COPIES["zipped"])
    assert (old["status"], old["effect"]["changed"]) == ("unchanged", 0)
    effect = api_of(world.operator).post(f"meter-files/{old['id']}/load-again/").json()["effect"]
    assert (effect["changed"], effect["total_before"], effect["total_after"]) == (1, "52", "41")
    assert send("meter-files/", readings_csv("M1", f"{DAY} 15:00", [52]), load_again="true")["effect"]["changed"] == 1
    assert [send("prices/", prices_csv(SP15=price))["effect"]["changed"] for price in (41, 52, 41)] == [0, 1, 0]
    assert send("prices/", prices_csv(SP15=41), load_again="true")["effect"]["total_after"] == "41"


@pytest.mark.parametrize(("last_day", "gaps"), [([4], []), ([4, None, 6], [f"{DAY_AFTER} 01:00"])])
def test_an_old_file_that_is_left_out_of_an_archive_leaves_no_gap(world, last_day, gaps):
    approvals.require_approval(world.operator, True)
    waiting = readings_csv("M1", f"{NEXT_DAY} 00:00", range(1, 25))
    import_meter_file(world.aggregator, "waiting.csv", waiting)
    before, after = readings_csv("M1", f"{DAY} 23:00", [3]), readings_csv("M1", f"{DAY_AFTER} 00:00", last_day)
    week = import_meter_file(world.aggregator, "week.zip", zipped(before=before, waiting=waiting, after=after))
    assert week.summary["repeated_readings"] == 24
    assert [each.start_at for each in Finding.unscoped.all()] == [pacific(each) for each in gaps]


def test_a_price_file_with_nothing_new_offers_no_load_but_can_be_mapped_to_a_zone(world, client_of):
    import_price_file(world.operator, "p.csv", prices_csv(DLAP=41))
    again = upload(client_of(world.operator), world.url("prices"), prices_csv(DLAP=41))
    assert ("nothing to load" in again.text, again.has("Load the prices")) == (True, False)
    zone = re.search(r'for="id_(zone_\d+)">SP15', again.text)[1]
    again.press("Change the locations", {zone: "DLAP"}).press("Load the prices")
    assert prices(world) == {"DLAP": 41, "SP15": 41}
