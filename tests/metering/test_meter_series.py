"""Which series of a Green Button or CMEP file are a meter's load, and how good they are."""

import re
from datetime import UTC, datetime, timedelta

import pytest

from drp.common.refusals import BadFile
from drp.common.tables import Question
from metering.formats.readings import ACTUAL, ADJUSTED, ESTIMATED
from tests.metering.shapes import channel, feed, read

NOON = datetime(2025, 7, 14, 19, tzinfo=UTC)


def every(minutes, *values):
    return [(NOON + timedelta(minutes=minutes * index), value) for index, value in enumerate(values)]


def hours(*values):
    return every(60, *values)


def warns(file, words):
    return any(words in warning for warning in file.warnings)


@pytest.mark.parametrize(
    "values",
    [
        (50_000, 50_010, "", 50_030),
        (50_000, 50_010, 0, 50_030),
        (99_980, 99_990, 10, 20),
        (50_000, 50_010, 50_008, 50_030, 50_040),
    ],
)
def test_a_register_with_a_blank_or_a_rollover_is_still_a_register(values):
    register = channel("7", "r", hours(*values), accumulationBehaviour=1)
    with pytest.raises(BadFile, match="only register totals"):
        read(feed(register))
    file = read(feed(register, channel("7", "u", hours(10, 9), accumulationBehaviour=4)))
    assert (file.readings.total_wh(), file.understood["Taken"]) == (
        19,
        "Took delivered energy, and left out register totals.",
    )


@pytest.mark.parametrize("values", [(500, 300, 400), (0, 0, 700, 0), (400, 0, 770, 20, 600, 30, 500, 450)])
def test_interval_energy_under_a_registers_code_is_read_with_a_warning(values):
    file = read(feed(channel("7", "r", hours(*values), accumulationBehaviour=1)))
    assert file.readings.total_wh() == sum(values)
    assert warns(file, "coded as a register's")


def test_a_maximum_is_not_a_use():
    peaks = channel("7", "p", hours(9000, 8000), uom=38, dataQualifier=8)
    with pytest.raises(BadFile, match="only maximum demand"):
        read(feed(peaks))
    assert read(feed(peaks, channel("7", "a", hours(5, 3), uom=38, dataQualifier=2))).readings.total_wh() == 8


@pytest.mark.parametrize(
    ("code", "quality", "is_doubted"),
    [
        *((code, ESTIMATED, True) for code in (10, 11, 13, 15, 16)),
        *((code, ACTUAL, False) for code in (0, 17, 18, 19)),
        (14, ACTUAL, True),
        (7, ADJUSTED, False),
        ("", ESTIMATED, False),
    ],
)
def test_a_readings_own_quality_comes_before_the_default(code, quality, is_doubted):
    file = read(feed(channel("7", "a", hours(5), quality=code, defaultQuality=8)))
    assert (file.readings.quality.tolist(), warns(file, "with the quality")) == ([quality], is_doubted)


@pytest.mark.parametrize(("kind", "wh"), [({"flowDirection": 4}, 800), ({"uom": 38}, 200)])
def test_a_daily_series_does_not_push_out_the_quarter_hours(kind, wh):
    quarters = channel("7", "q", every(15, 400, 400), seconds=900, **kind)
    assert read(feed(channel("7", "d", hours(77), seconds=86_400), quarters)).readings.total_wh() == wh


def test_one_phase_gives_way_to_the_whole():
    assert read(feed(channel("7", "a", hours(2), phase=128), channel("7", "all", hours(7)))).readings.total_wh() == 7


def test_received_energy_is_kept_unless_the_load_is_already_net():
    received = channel("7", "out", hours(3, 4), flowDirection=19)
    file = read(feed(received, channel("7", "in", hours(5, 6))))
    assert (file.readings.wh.tolist(), file.received.wh.tolist()) == ([5, 6], [3, 4])
    assert read(feed(received, channel("7", "net", hours(2, 2), flowDirection=4))).received is None


def test_a_meter_that_gives_no_load_is_named():
    file = read(feed(channel("7", "a", hours(5)), channel("8", "d", hours(77), seconds=86_400)))
    assert warns(file, "meter 8 gives no load. It has only readings longer than an hour")


def unlinked(order):
    """Entries with no links: D and R are the delivered and received types, and d and r their blocks."""
    entries = {}
    for letter, direction, values in (("d", 1, (5, 6)), ("r", 19, (1, 2))):
        text = re.sub("<link[^>]*>", "", channel("7", letter, hours(*values), flowDirection=direction))
        entries[letter], _, entries[letter.upper()] = re.findall("<entry>.*?</entry>", text, re.DOTALL)
    return feed(*(entries[letter] for letter in order))


@pytest.mark.parametrize("order", ["DdRr", "RrDd", "dDrR", "DRdr", "DddRr"])
def test_without_links_a_block_has_the_type_that_stands_with_it(order):
    file = read(unlinked(order))
    assert (file.readings.total_wh(), file.received.total_wh()) == (11, 3)
    assert warns(file, "paired in the file's order")


def test_blocks_whose_place_tells_nothing_are_refused():
    with pytest.raises(BadFile, match="which ReadingType"):
        read(unlinked("DRddr"))


def test_a_bare_block_is_asked_its_unit_and_takes_its_interval_from_its_starts():
    block = channel("7", "a", every(15, 0.4, 0.77)).partition("</entry>")[0] + "</entry>"
    text = re.sub("<duration>.*?</duration>", "", block)
    with pytest.raises(Question, match="give the unit"):
        read(text)
    file = read(text, unit="kWh")
    assert (file.readings.wh.tolist(), file.interval_minutes) == ([400, 770], 15)


def record(*values, purpose="OK", unit="KWH", constant="1", interval="00000015", minutes=15):
    triples = "".join(f",{end:%Y%m%d%H%M},,{value}" for end, value in every(minutes, *values))
    return f"MEPMD01,19970819,A,1,B,1,202507170800,M,{purpose},E,{unit},{constant},{interval},{len(values)}{triples}\n"


@pytest.mark.parametrize("purpose", ["REJECT", "SUMMARY", "TEMPLATE", "profile"])
def test_a_cmep_record_that_is_not_a_meters_intervals_is_left_out(purpose):
    with pytest.raises(BadFile, match=f"only {purpose.upper()} records"):
        read(record(9, 9, purpose=purpose))
    assert read(record(9, 9, purpose=purpose) + record(4, 8, unit="KW")).readings.wh.tolist() == [1000, 2000]


def test_cmep_pulses_times_the_constant_are_energy():
    pulses = record(10, 20, unit="PULSE", constant="0.025")
    assert read(pulses).readings.wh.tolist() == [250, 500]
    assert read(pulses + record(1, 2)).readings.wh.tolist() == [1000, 2000]
    with pytest.raises(BadFile, match="no constant"):
        read(record(10, unit="PULSE", constant=""))


def test_a_blank_cmep_interval_is_the_spacing_of_the_stamps():
    file = read(record(1, 2, interval="", minutes=30) + record(48, 49, interval="", minutes=1440))
    assert (file.first_start_at, file.interval_minutes, len(file.readings)) == (NOON - timedelta(minutes=30), 30, 2)
    with pytest.raises(Question, match="give the interval"):
        read(record(1, interval=""))
    assert read(record(1, interval=""), interval_minutes="5").interval_minutes == 5


@pytest.mark.parametrize("unit", ["GKWH", "KWH_REC"])
def test_cmep_hands_over_received_energy(unit):
    file = read(record(3, 4, unit=unit) + record(1, 2))
    assert (file.readings.wh.tolist(), file.received.wh.tolist()) == ([1000, 2000], [3000, 4000])


def test_a_row_of_totals_under_cmep_records_is_skipped():
    assert read(record(1, 2) + "Total" + ",3" * 19).readings.total_wh() == 3000
