"""None of these tests has a database."""

import json

import pytest

from settlement.baselines.registry import all_methods
from tests.metering.files import readings_csv
from tests.seasons.folders import drp, meter_csv


@pytest.fixture
def baseline(tmp_path):
    (tmp_path / "july.csv").write_text(meter_csv())
    return lambda *options: drp("baseline", tmp_path / "july.csv", "--day", "2026-07-14", "--hours", "16-17", *options)


@pytest.mark.parametrize("method", all_methods())
def test_every_method_gives_a_steady_load_as_its_baseline(baseline, method):
    hours = json.loads(baseline("--method", method, "--of", "M 1", "--json").stdout)["hours"]
    assert [(hour["baseline_wh"], hour["metered_wh"]) for hour in hours] == [(2 * 10**6, 10**6), (2 * 10**6, 1_200_000)]


def test_it_shows_the_days_used_and_left_out_and_says_that_meters_are_summed(baseline):
    result = baseline("--method", "california-drp", "--event-day", "2026-07-09", "--holiday", "2026-07-08")
    lines = {line.split()[1]: line for line in result.stdout.splitlines() if " 2026-0" in line}
    assert "Left out: an event day" in lines["2026-07-09"]
    assert "5,000.000" in lines["2026-07-10"]
    assert "2026-07-08" not in lines
    assert "summed as one facility" in result.stderr


def test_days_before_an_exchange_are_read_on_the_old_meter(baseline):
    result = baseline("--method", "relief", "--exchange", "M2", "M 1", "2026-07-14", "--json")
    assert json.loads(result.stdout)["hours"][0] == {"hour": 16, "baseline_wh": 3 * 10**6, "metered_wh": 10**6}
    assert "summed" not in result.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--method", "best"], "There is no baseline method 'best'"),
        (["--method", "pjm", "--hours", "18-16"], "--hours takes hours ending"),
        (["--method", "pjm", "--of", "M9"], "no meter 'M9'"),
        (["--method", "pjm", "--exchange", "M9", "M2", "2026-07-01"], "no meter 'M9'"),
        (["--method", "pjm", "--exchange", "M2", "M2", "2026-07-01"], "taken out once on a later day"),
        (["--method", "pjm", "--day", "2020-07-14"], "The file has no whole hour"),
        (["--method", "california", "--set", "baseline_minimum_days=1"], "baseline_minimum_days"),
    ],
)
def test_a_bad_option_is_explained(baseline, options, message):
    result = baseline(*options)
    assert (result.exit_code, message in result.stderr) == (1, True)


def test_it_warns_of_all_that_inspect_does_and_of_a_spike_on_a_day_used(tmp_path):
    kwh = [100, 101] * 12 * 30
    kwh[24 * 24 + 15] = kwh[24 * 26 + 15] = 9999  # A Thursday and a Saturday.
    (file := tmp_path / "july.csv").write_bytes(readings_csv("M1", "2026-06-15", [*kwh, 0, 0]))
    inspected = json.loads(drp("inspect", file, "--json", "--time-zone", "America/Los_Angeles").stdout)["warnings"]
    result = drp("baseline", file, "--method", "california", "--day", "2026-07-14", "--hours", "16", "--json")
    assert ("2 spikes" in inspected[0], "end in zeros" in inspected[1]) == (True, True)
    warnings = [*inspected, "The baseline uses 2026-07-09, where meter M1 has a spike."]
    assert json.loads(result.stdout)["warnings"] == warnings
    assert result.stderr.splitlines() == [f"Warning: {each}" for each in warnings]
