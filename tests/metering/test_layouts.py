import json
from datetime import date

import pytest
from click.testing import CliRunner

from drp.cli import main
from drp.common.refusals import Refusal
from drp.common.tables import Question
from metering.formats import Layout, ReadOptions
from metering.formats.layout import BadTable
from metering.formats.previews import distinct_cells, first_rows, guess_layout
from tests.metering import shapes
from tests.metering.shapes import Series, found, read, zipped

FOREIGN = "Relevé mensuel\nCompteur;Jour;Heure;Sens;Qté\n" + "".join(
    f"0042;2025-07-14;{hour}:00;{way};{value}\n"
    for hour, way, value in [(12, "S", 1), (12, "I", 7), (12, "Q", 50), (13, "S", 2), (13, "I", 8)]
)
MARKED = {
    "meter_column": "Compteur",
    "time": {"date": "Jour", "time": "Heure"},
    "values": [{"column": "Qté"}],
    "unit": "kWh",
    "channel_column": {"column": "Sens", "delivered": ["S"], "received": ["I"]},
}
RIVALS = "meter,start,Usage kWh,Consumption kWh\nM,2025-07-14 12:00,1,10\nM,2025-07-14 13:00,2,25\n"


def by(data, *tables, **rest):
    return read(data, layout={"tables": tables} | rest)


@pytest.mark.parametrize("shape", shapes.TABLES)
def test_the_layout_that_one_file_was_read_by_reads_the_senders_next(shape):
    july = Series(date(2025, 7, 14), 1, 60, {"A": [5, 9, 2] * 8, "B": [7, 1] * 12})
    november = Series(date(2025, 11, 2), 1, 60, {"A": [3, 8, 1, 9, 4] * 5, "B": [6] * 25})
    layout = read(shapes.delimited(shape(july, "kWh"))).layout
    assert Layout.parse(str(layout)) == layout
    later = b"A new title\r\n\r\n" + shapes.delimited(shape(november, "kWh"), ";").upper()
    assert found(read(later, layout=str(layout))) == november.expected()


def test_a_layout_reads_a_table_whose_words_are_unknown():
    with pytest.raises(Question, match="give a layout"):
        read(FOREIGN)
    file = by(FOREIGN, MARKED)
    assert (file.readings.names, file.readings.wh.tolist()) == (["0042"], [1000, 2000])
    assert file.received.wh.tolist() == [7000, 8000]
    assert 'left out the rows of "Q"' in file.understood["Taken"]


def test_rows_of_several_phases_are_summed_through_the_repeated_hour():
    rows = [(hour, phase, at + 10 * phase) for phase in (1, 2) for at, hour in enumerate((0, 1, 1, 2))]
    text = "start,Phase,kWh\n" + "".join(f"2025-11-02 0{hour}:00,L{phase},{value}\n" for hour, phase, value in rows)
    phases = {"column": "Phase", "delivered": ["L1", "L2"]}
    file = by(text, {"time": {"start": "start"}, "values": [{"column": "kWh"}], "channel_column": phases})
    assert file.readings.wh.tolist() == [30_000, 32_000, 34_000, 36_000]


def test_a_layout_may_give_every_column_by_position_and_say_that_times_are_ends():
    table = {"header_row": 1, "meter": "M", "time": {"start": 2}, "values": [{"column": 1}], "unit": "kW"}
    file = by("9,2025-01-01\n4,3/4/2025 0:15\n8,3/4/2025 0:30\n", table, stamps="end", date_order="day-first")
    assert (file.readings.wh.tolist(), f"{file.first_start_at:%m-%d %H:%M}") == ([1000, 2000], "04-03 07:00")
    with pytest.raises(BadTable, match=r"line 2.*not a date"):
        by("a,b\n4,3/44/2025 0:15\n8,3/4/2025 0:30\n", table)


def test_the_columns_of_a_days_row_count_on_from_midnight_where_no_heading_gives_their_times():
    file = read("".join(f"0042,2025-07-{day}," + ",".join(["1", "3"] * 24) + "\n" for day in (14, 15)), unit="kWh")
    assert (file.interval_minutes, file.readings.total_wh(), file.readings.names) == (30, 192_000, ["0042"])


def test_a_layout_that_no_longer_fits_says_which_column_is_gone():
    with pytest.raises(BadTable, match='line 2: the layout does not fit it: no column is headed "Qté"'):
        by(FOREIGN.replace("Qté", "Valeur"), MARKED)
    with pytest.raises(BadTable, match='no row has a date in a column headed "Jour"'):
        by(FOREIGN.replace("Jour", "Quand"), MARKED)


def test_a_new_meters_column_is_not_dropped_in_silence():
    layout = read("time,A,B\n2025-07-14 12:00,1,2\n2025-07-14 13:00,1,2\n").layout
    file = read("time,A,C,B\n2025-08-14 12:00,1,5,2\n2025-08-14 13:00,1,5,2\n", layout=str(layout))
    assert "file.csv: the column C was not taken for a meter." in file.warnings


def test_a_layout_chooses_a_member_or_one_of_several_series():
    def table(*values):
        return "meter,start,kwh\n" + "".join(f"M,2025-07-14 1{at}:00,{value}\n" for at, value in enumerate(values))

    plain = {"meter_column": "meter", "time": {"start": "start"}, "values": [{"column": "kwh"}]}
    assert by(zipped(table(1, 2), table(3, 4)), plain | {"part": "*2"}).readings.total_wh() == 7000
    sections = table(-1, 0) + table(2, 4) + table(3, 4)
    with pytest.raises(BadTable, match="which series is delivered"):
        read(sections)
    file = by(sections, plain | {"series": 3}, plain | {"series": 1, "values": [{"column": 3, "channel": "received"}]})
    assert (file.readings.wh.tolist(), file.received.wh.tolist()) == ([3000, 4000], [1000, 0])


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ("{", "not JSON"),
        ("[]", "valid dictionary"),
        ({"version": 2, "tables": [MARKED]}, "version"),
        ({"tables": [MARKED | {"units": "kW"}]}, "tables.0.units is not known"),
        ({"tables": [MARKED | {"time": {"hour": 1}}]}, "time needs a column with the date"),
        ({"tables": [MARKED | {"values": [{"column": "Jour"}]}]}, "cannot also be the time"),
        ({"tables": [MARKED | {"values": [{"column": 0}]}]}, "tables.0.values.0.column"),
    ],
)
def test_a_bad_layout_is_refused_by_its_field(layout, message):
    with pytest.raises(Refusal, match=message):
        ReadOptions().answered({"layout": layout})


def test_a_page_gets_the_cells_and_a_guess_even_of_a_file_that_is_refused():
    [preview] = first_rows("f.csv", FOREIGN.encode(), 3)
    assert (preview.part, list(preview.rows), preview.rows[3][0]) == ("", [1, 2, 3], "0042")
    assert (preview.column(2, 4), preview.column(None, 4), preview.index(2, "sens")) == ("Qté", 5, 3)
    assert {"S", "I", "Q"} <= set(distinct_cells("f.csv", FOREIGN.encode(), "", 3))
    [table] = guess_layout("f.csv", FOREIGN.encode()).tables
    assert (table.header_row, table.meter_column, table.time) == (2, "Compteur", MARKED["time"])
    assert guess_layout("f.csv", b"Thank you for your order.") is None


def test_inspect_prints_a_guess_to_correct_and_reads_by_the_correction(tmp_path):
    def inspect(*flags):
        return CliRunner().invoke(main, ["inspect", str(tmp_path / "f.csv"), "--time-zone", "UTC", *flags])

    (tmp_path / "f.csv").write_text(RIVALS)
    with pytest.raises(Question, match='either of "Usage kWh" and "Consumption kWh"'):
        read(RIVALS)
    assert "(--layout FILE.json)" in inspect().stderr
    corrected = inspect("--guess-layout").stdout.replace("Usage", "Consumption")
    (tmp_path / "layout.json").write_text(corrected)
    summary = json.loads(inspect("--json", "--layout", str(tmp_path / "layout.json")).stdout)
    assert (summary["total_kwh"], summary["layout"]) == ("35.000", json.loads(corrected))
    taken = 'Took delivered energy from "Consumption kWh", and left out the column Usage kWh.'
    assert summary["understood"]["Taken"] == taken
