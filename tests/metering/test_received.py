"""The received channel: stored beside the delivered one, and subtracted from it under a tariff."""

import json
from datetime import date

import pytest
from click.testing import CliRunner

from drp.commands import inspect
from drp.common.refusals import BadFile
from drp.common.tables import Question
from metering.exchange.daily_files import write_daily_files
from metering.imports.meter_files import import_meter_file
from metering.imports.stored_files import stored_pieces
from metering.models import DailyFile, Finding
from metering.readings.coverage import incomplete_enrolments
from metering.readings.effects import Effect
from metering.readings.facilities import FacilityReadings
from metering.readings.hourly_loads import readings_version
from metering.review import approvals, edits
from metering.review.event_checks import review_new_readings
from tests.fixtures.api import api_of
from tests.fixtures.programs import pacific
from tests.metering.files import add_event, channels_csv, day_kwh, load_channels, meter_of, upload, zipped
from tests.metering.shapes import read
from tests.support.browsing import Tab
from tests.tariffs.season import TariffSeason

DAY = "2026-06-10"
NOON = f"{DAY} 12:00"
THAT_DAY = date(2026, 6, 10)


@pytest.fixture
def solar(db):
    return TariffSeason()


def net(world, day=DAY):
    return list(day_kwh(world, day, "M1").values())


def that_day(world):
    return FacilityReadings(world.operator, world.cold_store.facility, THAT_DAY, THAT_DAY)


def sentences(source):
    return " ".join(Effect.model_validate(source.effect).sentences())


def test_each_channel_is_corrected_and_withdrawn_by_itself(solar):
    load_channels(solar.operator, NOON, [5, 1], [2, 4])
    assert net(solar) == [3, -3]
    delivered = load_channels(solar.operator, NOON, [6, 1])
    assert net(solar) == [4, -3]
    received = load_channels(solar.operator, NOON, received=[2, 9])
    assert net(solar) == [4, -8]
    assert sentences(received) == "Changes 1 stored received reading, from 4 to 9 kWh (+5). Restates no issued month."
    both = load_channels(solar.operator, NOON, [7, 7], [1, 1])
    assert net(solar) == [6, 6]
    withdrawn = approvals.withdraw(solar.operator, both, "Wrong site")
    assert "2 stored readings, in all from 14 to 7 kWh" in sentences(withdrawn)
    assert "2 stored received readings, in all from 2 to 11 kWh" in sentences(withdrawn)
    approvals.withdraw(solar.operator, delivered, "Wrong site")
    assert net(solar) == [3, -8]


def test_an_older_rulebook_stores_received_energy_and_counts_none_of_it(world):
    load_channels(world.operator, NOON, [5, 1, 2], [2, None, 4])
    version = readings_version(world.program, THAT_DAY, THAT_DAY)
    load_channels(world.operator, NOON, received=[3, 3, 3])
    assert net(world) == [5, 1, 2]
    assert that_day(world).intervals(is_received=True).wh.tolist() == [3000] * 3
    assert readings_version(world.program, THAT_DAY, THAT_DAY) == version
    assert not Finding.of(world.program).exists()
    write_daily_files(world.program)
    assert daily_file(world).splitlines()[:2] == [
        "meter,start,end,kwh,quality",
        "M1,2026-06-10T12:00:00-07:00,2026-06-10T13:00:00-07:00,5.000,actual",
    ]


def daily_file(world):
    return b"".join(stored_pieces(DailyFile.visible_to(world.aggregator).get().content)).decode()


def test_from_its_first_received_day_a_meter_has_no_load_without_that_channel(solar):
    load_channels(solar.operator, "2026-06-01", [5, 6] * 12 * 21)
    assert not incomplete_enrolments(solar.operator, THAT_DAY, THAT_DAY).filter(pk=solar.cold_store.pk)
    first = load_channels(solar.operator, "2026-06-05 12:00", received=[2, None, 3])
    assert (len(net(solar, "2026-06-04")), net(solar, "2026-06-05"), net(solar)) == (24, [3, 2], [])
    assert incomplete_enrolments(solar.operator, THAT_DAY, THAT_DAY).filter(pk=solar.cold_store.pk)
    assert not incomplete_enrolments(solar.operator, date(2026, 6, 1), date(2026, 6, 4)).filter(pk=solar.cold_store.pk)
    later = load_channels(solar.operator, NOON, [7])
    assert (
        "received energy is lacking for 1 day of meters that have that channel, first for M1 on 2026-06-10"
        in later.warnings[0]
    )
    approvals.withdraw(solar.operator, first, "Another meter's")
    assert len(net(solar)) == 24


def test_a_file_that_starts_the_channel_says_which_stored_days_lose_their_load(solar):
    load_channels(solar.operator, "2026-06-01", [5, 6] * 12 * 21)

    def warned(day):
        source = load_channels(solar.operator, day, [7, 8] * 12, [int(day[-2:]), 0] * 12)
        return [warning for warning in source.warnings if "already stored" in warning]

    assert "11 later days already stored, first for M1 on 2026-06-11" in warned("2026-06-10")[0]
    assert "2 later days already stored, first for M1 on 2026-06-08" in warned("2026-06-07")[0]
    assert warned("2026-06-06") == warned("2026-06-15") == []


def test_a_gap_in_received_energy_is_a_finding_that_an_estimate_of_that_channel_closes(solar):
    load_channels(solar.operator, NOON, [9, 8, 9], [2, None, 4])
    (gap,) = Finding.open_in(solar.program)
    assert (str(gap), net(solar)) == ("Gap in the received energy of meter M1", [7, 5])
    load_channels(solar.operator, NOON, [9, 7, 9])
    review_new_readings(solar.program)
    assert edits.estimate_gaps(solar.operator, "Routine").estimated == 1
    assert net(solar) == [7, 4, 5]
    assert [hour.is_estimated for hour in that_day(solar).hours() if hour.wh] == [False, True, False]
    span = pacific(NOON), pacific(f"{DAY} 13:00")
    edits.reject_readings(solar.operator, meter_of(solar, "M1"), *span, "Inverter fault", is_received=True)
    assert net(solar) == [4, 5]
    assert that_day(solar).intervals().wh.tolist() == [9000, 7000, 9000]


def test_zero_delivered_is_not_suspicious_while_the_site_exports(solar):
    add_event(solar, solar.cold_store, DAY, 14)
    source = load_channels(solar.operator, NOON, [5, 0], [0, 3])
    review_new_readings(solar.program)
    assert (source.warnings, Finding.of(solar.program).count()) == ([], 0)


def test_a_file_is_a_repeat_only_in_the_channels_that_were_loaded_before(solar):
    load_channels(solar.operator, NOON, [5, 5])
    load_channels(solar.operator, NOON, [6, 6])
    widened = load_channels(solar.operator, NOON, [5, 5], [1, 2])
    assert "its delivered readings were loaded before" in widened.warnings[0]
    assert net(solar) == [5, 4]
    load_channels(solar.operator, NOON, received=[3, 3])
    for again in ({"delivered": [5, 5], "received": [1, 2]}, {"received": [1, 2]}):
        assert load_channels(solar.operator, NOON, **again).status == "unchanged"
    assert net(solar) == [3, 3]


def test_a_file_that_differs_in_one_channel_is_a_correction_in_both(solar):
    load_channels(solar.operator, NOON, [5, 5], [0, 0])
    load_channels(solar.operator, NOON, [6, 6], [1, 2])
    load_channels(solar.operator, NOON, [7, 7], [0, 0])
    assert net(solar) == [7, 7]


def test_an_old_file_in_a_new_archive_replaces_neither_channel(solar):
    old, other = channels_csv("M1", NOON, [5, 5], [1, 2]), channels_csv("M2", NOON, [1, 2])
    import_meter_file(solar.operator, "a.zip", zipped(old=old, other=other))
    load_channels(solar.operator, NOON, [9, 9], [3, 3])
    import_meter_file(solar.operator, "b.zip", zipped(old=old, new=channels_csv("M2", NOON, [3, 4], [1, 1])))
    assert (net(solar), day_kwh(solar, DAY, "M2")) == ([6, 6], {13: 2, 14: 3})
    assert import_meter_file(solar.operator, "old.csv", old).status == "unchanged"


def test_the_download_and_the_daily_file_gain_columns_that_read_back(solar):
    load_channels(solar.operator, NOON, [5, 1, None], [None, 4, 3])
    write_daily_files(solar.program)
    download = b"".join(that_day(solar).download())
    assert download.decode() == daily_file(solar)
    header, *rows = download.decode().splitlines()
    assert header == "meter,start,end,kwh,quality,received_kwh,received_quality"
    assert [row.split(",", 3)[3] for row in rows] == ["5.000,actual,,", "1.000,actual,4.000,actual", ",,3.000,actual"]
    back = read(download)
    assert (back.readings.wh.tolist(), back.received.wh.tolist()) == ([5000, 1000], [4000, 3000])


def test_the_pages_preview_chart_list_and_edit_both_channels(solar, client_of):
    client = client_of(solar.operator)
    load_channels(solar.operator, NOON, [5, 1])
    preview = upload(client, solar.url("meter-files"), channels_csv("M1", NOON, received=[2, 4]))
    assert "Adds 2 new received readings, of 6 kWh." in preview.text
    assert "It is subtracted from the load." in preview.press("Load the readings").text
    url = solar.url("facility-readings", solar.cold_store.facility_id)
    assert "Received (sent to the grid)" in client.get(f"{url}?first=2026-06-01&last={DAY}").text
    page = Tab(client, f"{url}?first={DAY}&last={DAY}")
    for name, kwh in (("Energy", 0), ("Delivered", 6), ("Received", 6)):
        assert f"<dt>{name} (kWh)</dt><dd>{kwh}.000</dd>" in page.text
    fields = {"channel": "received", "start_at": f"{DAY}T12:00", "end_at": f"{DAY}T13:00", "reason": "Fault"}
    question = page.press("Reject", fields)
    assert "Removes 1 stored received reading, of 2 kWh." in question.text
    question.press("Reject")
    assert net(solar) == [-3]


def test_the_api_lists_the_received_channel_only_when_asked(solar):
    source = load_channels(solar.operator, NOON, [5, 1], [2, 4])
    api, facility = api_of(solar.operator), f"facilities/{solar.cold_store.facility_id}"

    def kwh(path, key="kwh", **query):
        rows = api.rows(f"{facility}/{path}/", first_date=DAY, **query)
        return [float(row[key]) for row in rows if row[key]]

    assert (kwh("readings"), kwh("readings", channel="received")) == ([5, 1], [2, 4])
    assert [kwh("loads", key) for key in ("kwh", "delivered_kwh", "received_kwh")] == [[3, -3], [5, 1], [2, 4]]
    effect = api.read(f"meter-files/{source.pk}/")["effect"]
    assert (effect["added"], effect["received"]["added"]) == (2, 2)


def test_inspect_keeps_its_keys_for_delivered_energy(tmp_path):
    def inspected(**channels):
        (tmp_path / "a.csv").write_bytes(channels_csv("M1", NOON, **channels))
        found = json.loads(CliRunner().invoke(inspect.command, [str(tmp_path / "a.csv"), "--json"]).stdout)
        return found["readings"], found["total_kwh"], found["received"] and found["received"]["total_kwh"]

    assert inspected(delivered=[5, 1]) == (2, "6.000", None)
    assert inspected(delivered=[5, 1], received=[-3, -4]) == (2, "6.000", "7.000")
    assert inspected(received=[3, 4]) == (0, "0.000", "7.000")


def test_a_conflict_in_received_energy_costs_only_that_channel_unless_it_is_all():
    def twice(delivered):
        first, second = (channels_csv("M1", NOON, delivered, [kwh]) for kwh in (1, 2))
        return read(first + second.partition(b"\n")[2])

    file = twice([5])
    assert (file.readings.wh.tolist(), file.received) == ([5000], None)
    assert "line 2 and line 3 disagree" in file.warnings[0]
    with pytest.raises(BadFile, match="line 2 and line 3 disagree"):
        twice([])


def test_a_file_of_received_energy_alone_is_asked_about_like_any_other():
    data = "meter,start,export kWh\nM,2025-07-14 00:00,1\n"
    with pytest.raises(Question, match="give the interval's length"):
        read(data)
    assert read(data, interval_minutes="15").received.wh.tolist() == [1000]
