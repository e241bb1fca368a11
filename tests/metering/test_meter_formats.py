import json
from datetime import UTC, date, datetime

import pytest
from click.testing import CliRunner

from drp.cli import main
from drp.common.refusals import BadFile
from drp.common.tables import Question, limits
from metering.formats.readings import ACTUAL, ADJUSTED, ESTIMATED
from tests.metering.shapes import PACIFIC, Series, channel, cmep, feed, found, read, zipped

NOON = datetime(2025, 7, 14, 19, tzinfo=UTC)


def local(file):
    """{local start: Wh}"""
    return {f"{start.astimezone(PACIFIC):%H:%M %Z}": wh for (_, start), wh in found(file).items()}


def warns(file, words):
    return any(words in warning for warning in file.warnings)


@pytest.mark.parametrize(
    "text",
    [
        # PG&E, with solar.
        "Name,X\nAccount Number,0042\n\nTYPE,DATE,START TIME,END TIME,IMPORT (kWh),EXPORT (kWh),COST,NOTES\n"
        "Electric usage,7/14/25,12:00,12:14,1,9,$0.10,\nElectric usage,7/14/25,12:15,12:29,2,9,$0.10,\n",
        # PG&E, older.
        "Account Number,0042\nTYPE,DATE,START TIME,END TIME,USAGE,UNITS\nElectric usage,2025-07-14,12:00,12:14,1,kWh\n"
        "Electric usage,2025-07-14,12:15,12:29,2,kWh\nNatural gas usage,2025-07-14,12:00,12:59,7,therms\n",
        # SDG&E.
        "Meter Number,0042\nReading Start,7/14/25 12:00\nTotal Usage,3\nUOM,kWh\n"
        "Meter Number,Date,Start Time,Duration,Consumption,Generation,Net\n"
        "0042,7/14/25,12:00 PM,15,1,5,-4\n0042,7/14/25,12:15 PM,15,2,5,-3\n",
        # SCE.
        '"Meter: 0042"\n"Data for period starting: 2025-07-14 00:00:00\xa0 for 24 hours"\n'
        "Energy\xa0 Received time period,Usage\xa0 Received(Real energy in kilowatt-hours),Reading quality\n"
        '"2025-07-14 12:00:00\xa0to 2025-07-14 12:15:00","9",""\n\n"Data for period starting: 2025-07-14 00:00:00"\n'
        "Energy\xa0 Delivered time period,Usage\xa0 Delivered(Real energy in kilowatt-hours),Reading quality\n"
        '"2025-07-14 12:00:00\xa0to 2025-07-14 12:15:00","1",""\n'
        '"2025-07-14 12:15:00\xa0to 2025-07-14 12:30:00","2",""\n',
        # A data service's, in the zone that it names.
        "meter_uid,utility_meter_number,interval_start,interval_end,interval_kWh,fwd_kWh,rev_kWh,interval_timezone\n"
        "1,0042,7/14/25 15:15,7/14/25 15:30,-3,2,5,US/Eastern\n1,0042,7/14/25 15:00,7/14/25 15:15,-4,1,5,US/Eastern\n",
        "Meter,Channel,Interval End,Value\n0042,kW,2025-07-14 12:15,99\n0042,kWh,2025-07-14 12:15,1\n"
        "0042,kVARh,2025-07-14 12:15,5\n0042,kWh,2025-07-14 12:30,2\n0042,kWh Received,2025-07-14 12:30,7\n",
        "meter,start,Usage (K Wh)\n0042,2025-07-14 12:00,1\n0042,2025-07-14 12:15,2\n",
        "meter,start,value\n0042,2025-07-14 12:00,4 kW\n0042,2025-07-14 12:15,8.0 kW\n",
        "Timestamp,0042\n,Wh\n2025-07-14 12:00,1000\n2025-07-14 12:15,2000\n",
        ",0042,0043\nTime,kW,kW\n2025-07-14 12:00,4,\n2025-07-14 12:15,8,\n",
        "meter,date,start,end,usage,unit\n0042,7/14/25,12:00,12:15,1,kWh\n0042,7/14/25,12:15,12:30,2,kWh\n"
        "0042,7/14/25,Total,,3,kWh\nTotal,7/14/25,12:00,12:15,1,kWh\n0042,7/14/25,0:00,23:59,5,therms\n",
        # SCE, newer.
        "Meter,0042\nDate,Energy Consumption time Period Start,Energy Consumption time Period End,Delivered,Received\n"
        "07/14/2025 ,07/14/2025 12:00PM ,07/14/2025 12:15PM ,1,9\n07/14/2025,07/14/2025 12:15PM,07/14/2025 12:30PM,2,9",
        "ESIID,USAGE_DATE,USAGE_START_TIME,USAGE_KWH,ESTIMATED_ACTUAL,CONSUMPTION_SURPLUSGENERATION\n"
        "'0042,7/14/25,12:00,1,A,Consumption\n'0042,7/14/25,12:15,2,A,Consumption\n"
        "'0042,7/14/25,12:15,9,A,Surplus Generation\n",
        "Report,Interval data\nFrom,7/14/2025\nTime zone,UTC\nmeter,start,kwh\n"
        "0042,2025-07-14 19:00,1\n0042,2025-07-14 19:15,2\n",
        "Time zone: Eastern Time\nDatum;Uhrzeit;0042 (kWh)\n14.07.2025;15:00;1,0\n14.07.2025;15:15;2,0\n",
        "MeterID,ReadDate,EndTime,DemandKW\n0042,20250714,1215,4\n0042,20250714,1230,8\n",
        "meter,year,month,day,hour,minute,Wh\n0042,2025,7,14,12,0,1000\n0042,2025,7,14,12,15,2000\n",
        "meter,day,date,time,MWh\n0042,Mon,14 July 2025,12:00-12:15,0.001\n0042,Mon,14 July 2025,12:15-12:30,2e-3\n",
        "meter,date,hour ending,interval,kwh\n0042,2025-07-14,13,1,1\n0042,2025-07-14,13,2,2\n0042,2025-07-14,13,4,\n",
        "meter,timestamp,kwh,temperature\n0042,1752519600,1,80\n0042,1752520500,2,81\n",
        ",0042 kWh,Total kWh\n2025-07-14 12:00:00-07:00,1,1\n2025-07-14 12:15:00-07:00,2,2\n",
    ],
)
def test_each_senders_table_gives_the_same_delivered_energy(text):
    file = read(text)
    assert local(file) == {"12:00 PDT": 1000, "12:15 PDT": 2000}
    assert (file.readings.names, file.interval_minutes) == (["0042"], 15)


def test_a_blank_is_missing_and_never_zero():
    file = read(
        "meter,start,kwh\n" + "".join(f"M,2025-07-14 0{h}:00,{v}\n" for h, v in enumerate(["", "N/A", "-", "0"]))
    )
    assert local(file) == {"03:00 PDT": 0}
    assert warns(file, "3 values blank or marked missing, first at line 2")


def test_the_senders_flags_are_kept():
    notes = ["", "E", "* This data was estimated", "edited", "missing"]
    file = read("meter,start,kwh,notes\n" + "".join(f"M,2025-07-14 0{h}:00,0,{note}\n" for h, note in enumerate(notes)))
    assert file.readings.quality.tolist() == [ACTUAL, ESTIMATED, ESTIMATED, ADJUSTED]


def test_identical_repeats_count_once_and_differing_ones_are_refused():
    text = "meter,start,kwh\nM,2025-07-14 00:00,1\nM,2025-07-14 01:00,2\nM,2025-07-14 00:00,{}\n"
    assert len(read(text.format("1.0")).readings) == 2
    with pytest.raises(BadFile, match="line 2 and line 4 disagree"):
        read(text.format(3))


def test_the_members_of_a_zip_are_one_file():
    first = "meter,start,kwh\nM,2025-07-14 00:00,1\nM,2025-07-14 01:00,2\n"
    file = read(zipped(first, first.replace("M,", "N,"), "Thank you for your order."))
    assert file.readings.names == ["M", "N"]
    assert warns(file, "Skipped file.csv/part3")
    with pytest.raises(BadFile, match=r"line 3 of file\.csv/part1 and line 3 of file\.csv/part2"):
        read(zipped(first, first.replace(",2\n", ",5\n")))


@pytest.mark.parametrize(
    ("text", "option", "answer", "first"),
    [
        ("meter,start,value\nM,2025-07-14 00:00,4\nM,2025-07-14 00:15,4\n", "unit", "kw", ("07-14 00:00", 1000)),
        ("meter,start,kwh\nM,3/4/2025 0:00,1\nM,3/4/2025 1:00,1\n", "date_order", "day-first", ("04-03 00:00", 1000)),
        (
            "meter;start;Wh\nM;2025-07-14 0:00;1.234\nM;2025-07-14 1:00;987\n",
            "decimal_mark",
            "comma",
            ("07-14 00:00", 1234),
        ),
        ("meter,date,hour,kwh\nM,2025-07-14,5,1\nM,2025-07-14,6,1\n", "stamps", "end", ("07-14 04:00", 1000)),
        ("meter,start,kw\nM,2025-07-14 00:00,2\n", "interval_minutes", "30", ("07-14 00:00", 1000)),
        ("start,kwh\n2025-03-09 2:00,1\n2025-03-09 3:00,2\n", "stamp_zone", "Etc/GMT+8", ("03-09 03:00", 1000)),
    ],
)
def test_what_is_truly_in_doubt_is_asked(text, option, answer, first):
    with pytest.raises(Question) as asked:
        read(text)
    assert asked.value.option == option
    (_, start), wh = next(iter(found(read(text, **{option: answer})).items()))
    assert (f"{start.astimezone(PACIFIC):%m-%d %H:%M}", wh) == first


def test_hourly_values_need_no_unit_since_kw_and_kwh_agree():
    file = read("timestamp,A,B\n2025-07-14 00:00,1,2\n2025-07-14 01:00,3,4\n")
    assert file.readings.total_wh() == 10_000
    assert warns(file, "does not say its unit")


def test_among_columns_for_meters_any_name_is_a_meters():
    file = read("timestamp,Mill,Gen 5,Water,Temp,Total\n2025-07-14 00:00,1,2,3,70,6\n2025-07-14 01:00,1,2,3,70,6\n")
    assert (file.readings.names, file.understood["Columns not used"]) == (["Mill", "Gen 5", "Water"], "Temp, Total")


def test_a_header_that_says_standard_time_is_followed_with_a_warning_unless_told_otherwise():
    text = "Start (PST),kwh\n2025-07-14 12:00,1\n2025-07-14 13:00,2\n"
    assert (local(read(text))["13:00 PDT"], warns(read(text), "UTC-8")) == (1000, True)
    assert local(read(text, stamp_zone="America/Los_Angeles"))["13:00 PDT"] == 2000


def test_a_file_that_names_its_unit_and_stamps_is_followed():
    file = read("meter,start,kwh\nM,2025-07-14 12:00,1\nM,2025-07-14 12:15,1\n", unit="MW", stamps="end")
    assert local(file) == {"12:00 PDT": 1000, "12:15 PDT": 1000}
    assert len(file.warnings) == 2


def test_times_that_run_from_after_midnight_to_midnight_are_ends():
    for last in ("2025-07-15,00:00", "2025-07-14,00:00", "2025-07-14,24:00"):
        text = "date,time,kwh\n" + "".join(f"2025-07-14,{hour}:00,{hour}\n" for hour in range(1, 24)) + f"{last},24\n"
        assert local(read(text)) == {f"{hour:02}:00 PDT": (hour + 1) * 1000 for hour in range(24)}


def test_a_repeated_time_that_comes_once_is_the_first():
    file = read("start,kwh\n2025-11-02 00:00,1\n2025-11-02 01:00,2\n2025-11-02 02:00,3\n")
    assert local(file) == {"00:00 PDT": 1000, "01:00 PDT": 2000, "02:00 PST": 3000}
    assert warns(file, "only once")


def test_hour_25_in_a_column_of_hours_is_the_repeated_one_unless_told_otherwise():
    text = "date,hour ending,kwh\n" + "".join(f"2025-11-02,{hour},{hour}\n" for hour in range(1, 26))
    assert local(read(text))["01:00 PST"] == 25_000
    assert local(read(text, hour_25="last"))["23:00 PST"] == 25_000
    with pytest.raises(BadFile, match="line 26: there is a reading for an hour that the day does not have"):
        read(text.replace("11-02", "11-03"))


def test_zeros_in_the_skipped_hour_are_dropped():
    header = "Account,Date," + ",".join(f"{hour % 12 or 12}:00 {'AM' if hour < 12 else 'PM'} kWh" for hour in range(24))
    file = read(f"{header}\n0042,2025-03-09,1,2,0," + ",".join(map(str, range(4, 25))))
    assert list(local(file).items())[:3] == [("00:00 PST", 1000), ("01:00 PST", 2000), ("03:00 PDT", 4000)]
    assert len(file.readings) == 23


def test_a_reading_in_the_skipped_hour_is_for_the_next_if_that_has_none():
    file = read("start,kwh\n2025-03-09 00:00,1\n2025-03-09 01:00,2\n2025-03-09 02:00,3\n2025-03-09 04:00,4\n")
    assert local(file)["03:00 PDT"] == 3000


HOURS = "".join(f"M,2025-07-14 {hour:02}:00,1\n" for hour in range(14))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("M,2025-07-14 14:00,1,234.5\n", "line 16.*split in two"),
        ("M,2025-07-14 14:00,12x\n", 'line 16: the reading "12x" is not a number'),
        ("M,2025-07-32 14:00,1\n", "line 16.*not a date"),
        ("M,,1\n", "line 16: the row has a reading but no date"),
        (",2025-07-14 14:00,1\n", "line 16: the row names no meter"),
        ("1.23457E+11,2025-07-14 14:00,1\n", "line 16: a spreadsheet has rounded the meter id"),
        ("M,2025-07-14 13:07,1\n", "line 16: an interval of 7 minutes"),
        ("M,2025-07-14 13:15,1\n", "15 minutes apart here, but 60"),
        ("N,2025-07-14 00:30,1\nN,2025-07-14 01:30,1\n", "line 16 starts at 30 minutes past"),
        ("N,2025-07-14,1\nN,2025-07-15,1\n", "1,440 minutes"),
        ("M,2025-07-14 14:00," + "9" * 50 + "\n", "line 16.*too large"),
    ],
)
def test_a_row_that_could_be_misread_refuses_the_file(rows, message):
    with pytest.raises(BadFile, match=message):
        read(f"meter,start,kwh\n{HOURS}{rows}")


def test_a_table_with_no_header_is_read_by_its_cells():
    file = read(HOURS)
    assert (file.readings.names, file.readings.total_wh(), warns(file, "no header")) == (["M"], 14_000, True)


def test_a_damaged_first_row_is_not_taken_for_a_title():
    for text in (
        f"meter,start,kwh\nM,2025-07-1x 23:00,1\n{HOURS}",
        "start,kwh\n2025-07-1x,1\n" + HOURS.replace("M,", ""),
    ):
        with pytest.raises(BadFile, match="line 2"):
            read(text)


def test_green_button_links_say_which_reading_type_applies():
    file = read(
        feed(
            channel("7", "out", [(NOON, 500)], flowDirection=19),
            channel("7", "net", [(NOON, -498)], flowDirection=4),
            channel("7", "in", [(NOON, 2)], powerOfTenMultiplier=3, quality=8),
            channel("7", "daily", [(NOON, 77)], seconds=86400),
            channel("8", "gas", [(NOON, 5)], uom=169),
        )
    )
    assert found(file) == {("7", NOON): 2000}
    assert file.readings.quality.tolist() == [ESTIMATED]


def test_an_hour_that_is_the_sum_of_its_quarters_is_not_counted_twice():
    quarters = channel("7", "q", [(NOON.replace(minute=minute), 100) for minute in range(0, 60, 15)], seconds=900)
    assert read(feed(quarters, channel("7", "h", [(NOON, 400)]))).readings.total_wh() == 400
    with pytest.raises(BadFile, match="disagree"):
        read(feed(quarters, channel("7", "h", [(NOON, 900)])))


DAY = Series(date(2025, 7, 14), 1, 60, {"M": list(range(24))})


@pytest.mark.parametrize(
    ("data", "what"),
    [
        (feed(channel("8", "gas", [(NOON, 5)], uom=169)), "gas"),
        (cmep(DAY, "CF").replace(b",E,", b",W,"), "water"),
        (cmep(DAY, "KWHREG"), "register totals"),
        (b"meter,start,therms\nM,2025-07-14 00:00,1\n", "gas"),
    ],
)
def test_what_is_not_delivered_electric_energy_is_refused_by_name(data, what):
    with pytest.raises(BadFile, match=f"only {what}"):
        read(data)


def test_cmep_stamps_are_utc_unless_a_zone_is_given():
    assert f"{read(cmep(DAY)).first_start_at:%H}" == "07"
    assert f"{read(cmep(DAY), stamp_zone='America/Los_Angeles').first_start_at:%H}" == "14"


def test_a_cmep_record_must_have_as_many_readings_as_it_counts():
    with pytest.raises(BadFile, match=r'line 1: the count is "24", but 23'):
        read(cmep(DAY).rsplit(b",", 3)[0])


def test_xml_entities_are_never_expanded():
    with pytest.raises(BadFile, match="entities"):
        read('<!DOCTYPE feed [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><feed>&b;</feed>')


def test_xml_nested_past_the_limit_is_refused():
    with pytest.raises(BadFile, match="nested deeper"):
        read("<a>" * (limits.XML_DEPTH + 1))


def test_more_readings_than_the_limit_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 10)
    for data in (f"meter,start,kwh\n{HOURS}", cmep(DAY)):
        with pytest.raises(BadFile, match="limit of 10"):
            read(data)


def inspect(tmp_path, text, *flags):
    (tmp_path / "f.csv").write_text(text)
    return CliRunner().invoke(main, ["inspect", str(tmp_path / "f.csv"), *flags])


def test_inspect_says_what_a_meter_file_holds(tmp_path):
    summary = json.loads(
        inspect(tmp_path, f"meter,start,kwh\n{HOURS}", "--json", "--time-zone", "America/New_York").stdout
    )
    assert (summary["meters"], summary["readings"], summary["total_kwh"]) == (1, 14, "14.000")
    assert (summary["first_start_utc"], summary["last_end_utc"]) == ("2025-07-14T04:00:00Z", "2025-07-14T18:00:00Z")


def test_inspect_says_what_a_price_file_holds(tmp_path):
    text = "location,market,start,price\nZ,day-ahead,2025-07-14T12:00Z,5\nZ,day-ahead,2025-07-14T13:00Z,6\n"
    assert "5.5000" in inspect(tmp_path, text).stdout


def test_inspect_names_the_flag_that_answers_a_question(tmp_path):
    result = inspect(tmp_path, f"meter,start,kwh\n{HOURS}")
    assert result.exit_code == 1
    assert "--time-zone" in result.stderr
