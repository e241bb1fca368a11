from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from drp.common.refusals import Refusal
from drp.seasons.files.hourly_figures import optional_file
from drp.seasons.folder import Folder
from drp.workflows.prices.esp_loads import LOADS
from drp.workflows.prices.temperatures import WEATHER
from markets.models import EspLoad, Temperature
from tests.rulebooks.seasons import Season
from tests.support.browsing import Tab

HEADER = "participant,zone,start,day_ahead_mwh,real_time_mwh\n"
ROW = "Delta Supply,BGE,2026-07-15 15:00,10,11\n"


@pytest.fixture
def season(db):
    return Season("pjm-economic")


def current(season):
    return list(EspLoad.of(season.program).filter(is_current=True).values_list("day_ahead_mwh", "real_time_mwh"))


def test_a_load_can_come_in_two_halves_and_a_correction_keeps_what_it_replaced(season):
    for cells, stored in (("10,", 1), (",11", 1), ("10,11", 0), (",12.5", 1)):
        data = f"{HEADER}Delta Supply,BGE,2026-07-15 15:00,{cells}\n".encode()
        assert LOADS.import_file(season.operator, "loads.csv", data).stored == stored
    assert (current(season), EspLoad.of(season.program).count()) == ([(10, Decimal("12.5"))], 3)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Alder Demand,BGE,2026-07-15 16:00,1,1", "not one of the program's ESPs"),
        ("Delta Supply,,2026-07-15 16:00,1,1", "zone needs a name"),
        ("Delta Supply,BGE,2026-07-15 16:15,1,1", "must start an hour"),
        ("Delta Supply,BGE,2026-07-15 16:00,-1,1", "must be from 0"),
        ("Delta Supply,BGE,2026-07-15 16:00,ten,1", "must be a number"),
        ("Delta Supply,BGE,2026-07-15T19:00Z,10,12", "another figure for the same hour"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_stored(season, row, cause):
    with pytest.raises(Refusal, match=f"loads.csv, line 3: .*{cause}"):
        LOADS.import_file(season.operator, "loads.csv", (HEADER + ROW + row).encode())
    assert current(season) == []


def test_a_file_as_a_european_spreadsheet_saves_it_reads_the_same(season):
    data = "Station;Start;Fahrenheit\r\nAirport;15.07.2026 15:00;88,5\r\n".encode("utf-16")
    WEATHER.import_file(season.operator, "weather.csv", data)
    assert list(Temperature.of(season.program).values_list("start_at", "fahrenheit")) == [
        (season.start("07-15", 16), 88.5)
    ]


def test_a_loggers_mark_for_a_gap_is_not_a_temperature(season):
    with pytest.raises(Refusal, match="or blank"):
        WEATHER.import_file(season.operator, "weather.csv", b"station,start,fahrenheit\nAirport,2026-07-15 15:00,999")


def preview(season, client, text):
    return Tab(client, season.url("esp-loads")).press(
        "Preview", {"file": SimpleUploadedFile("loads.csv", text.encode())}
    )


def test_the_operator_uploads_loads_and_an_esp_sees_only_its_own(season, client_of):
    url = season.url("esp-loads")
    assert "Added 2 new loads" in preview(season, client_of(season.operator), HEADER + ROW).press("Load the").text
    assert ["11.000" in client_of(actor).get(url).text for actor in (season.esp, season.other_esp)] == [True, False]
    assert client_of(season.aggregator).get(url).status_code == 404


def test_a_preview_says_what_a_file_would_do_and_stores_nothing(season, client_of):
    client = client_of(season.operator)
    assert "Wed 15 Jul 2026, 15:00 EDT" in (said := preview(season, client, HEADER + ROW).text)
    assert "Adds 2 new loads, of 21 MWh." in said
    assert "line 2" in preview(season, client, HEADER + ROW.replace("10", "ten")).text
    assert current(season) == []


def test_local_starts_may_run_through_the_repeated_hour(season):
    rows = "".join(f"Airport,2026-11-01 {hour}:00,{degrees}\n" for degrees, hour in enumerate((0, 1, 1, 2)))
    WEATHER.import_file(season.operator, "weather.csv", f"station,start,fahrenheit\n{rows}".encode())
    found = Temperature.of(season.program).order_by("start_at").values_list("fahrenheit", flat=True)
    assert list(found) == [0, 1, 2, 3]


def test_a_season_folder_passes_on_a_doubt_about_a_number(season, tmp_path):
    (tmp_path / "loads.csv").write_text((HEADER + ROW).replace(",", ";").replace("10;11", "1.250;"))
    warnings = []
    optional_file(LOADS).load(season.operator, Folder(tmp_path, warnings.append), {})
    assert ["three decimals" in warning for warning in warnings] == [True]


def test_a_mark_for_no_figure_is_a_blank_and_a_zone_spelt_two_ways_is_warned_of(season):
    rows = ROW.replace("11", "N/A") + "Delta Supply,bge.,2026-07-15 16:00,#N/A,\n"
    (warning,) = LOADS.import_file(season.operator, "loads.csv", (HEADER + rows).encode()).warnings
    assert (current(season), warning) == ([(10, None)], 'loads.csv, line 3: the zone "bge." was not taken to be "BGE".')
