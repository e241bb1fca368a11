"""Loading inputs and excluding days, from pages and the API."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from drp.common.refusals import BadFile
from drp.workflows.prices.input_files import INPUTS
from markets.models import ExcludedDay, InputLine
from settlement.billing.issuing import issue_month
from tests.tariffs.running import RunningSeason

HEADER = "input,value,day,zone,facility\n"


@pytest.fixture
def season(db):
    return RunningSeason()


def load(season, lines, **options):
    return INPUTS.import_file(season.operator, "shares.csv", (HEADER + lines).encode(), **options)


def preview(season, lines):
    file = SimpleUploadedFile("shares.csv", (HEADER + lines).encode())
    return season.open(season.operator, "inputs").press("Preview", {"file": file})


def test_a_table_is_previewed_and_the_same_contents_change_nothing_unless_told(season):
    first = "share,0.5,2026-07-15,,Cold Store\nshare,0.25,2026-07-15,,Paper Mill\n"
    shown = preview(season, first)
    assert "Adds 2 new values" in shown.text
    assert not InputLine.unscoped.exists()
    shown.press("Load the inputs")
    assert "nothing to load" in preview(season, first).text
    load(season, "share,0.75,2026-07-15,,Cold Store\n")
    again = preview(season, first.replace("0.5", "0.50"))
    assert "loaded before" in again.text
    assert not again.has("Load the inputs")
    assert load(season, first).stored == 0
    assert "from 0.75 to 0.5." in load(season, first, load_again=True).effect.sentences()[0]
    assert InputLine.unscoped.count() == 5
    own = season.open(season.aggregator, "inputs").text
    assert ("Cold Store" in own, "Paper Mill" in own) == (True, False)


@pytest.mark.parametrize(
    ("stored", "line", "added", "changed", "crossing"),
    [
        ("share,1,,,\n", "share,1,,,Cold Store\n", 0, 0, 0),
        ("share,1,,,\n", "share,2,,,Cold Store\n", 0, 1, 0),
        ("share,1,,,\nshare,2,,,Cold Store\n", "share,1,,,\n", 0, 1, 0),
        ("share,1,2026-07-15,,\nshare,2,,SCE1,\n", "share,1,2026-07-15,,\n", 0, 0, 1),
        ("share,1,2026-07-15,,\n", "share,1,2026-07-16,,\n", 1, 0, 0),
    ],
)
def test_a_line_is_counted_against_the_last_that_applies(season, stored, line, added, changed, crossing):
    load(season, stored)
    loaded = load(season, line)
    assert (loaded.effect.added, loaded.effect.changed, loaded.effect.crossing) == (added, changed, crossing)
    assert loaded.stored == bool(added or changed or crossing)


def test_a_bad_or_long_table_is_refused_whole(season, monkeypatch):
    assert "line 3: there is no facility" in preview(season, "share,1,,,\nshare,1,,,Cold Stor\n").text
    monkeypatch.setattr("drp.workflows.prices.input_files.MOST_LINES", 1)
    with pytest.raises(BadFile, match="it has 2 lines; give 1 to 1"):
        load(season, "share,1,,,\nshare,2,,,\n")
    assert not InputLine.unscoped.exists()


def test_one_line_is_entered_by_a_form(season):
    form = season.open(season.operator, "new-input")
    assert "is not in July 2026" in form.press("Review", {"value": "1", "month": "2026-07", "day": "2026-08-03"}).text
    asked = form.press("Review", {"value": "0", "month": "2026-07", "facility": "Cold Store"})
    assert "Sets share to 0 for July 2026, Cold Store" in asked.text
    asked.press("Add the line")
    assert list(InputLine.unscoped.values_list("value", "month", "facility__name")) == [
        (0, date(2026, 7, 1), "Cold Store")
    ]


def test_an_input_and_an_excluded_day_say_first_which_issued_months_they_restate(season):
    season.with_an_event().at("08-20 09:00").settle()
    issue_month(season.operator, date(2026, 7, 1))
    restates = "Restates the issued statements of July 2026"
    assert restates in preview(season, "share,2,2026-07-15,,\n").text
    assert "Restates no issued month" in preview(season, "share,2,2026-08-14,,\n").text
    form = season.open(season.operator, "excluded-days")
    assert "Restates no issued month" in form.press("Review", {"day": "2026-08-03"}).text
    assert "no facility named Nobody" in form.press("Review", {"day": "2026-07-09", "facility": "Nobody"}).text
    asked = form.press("Review", {"day": "2026-06-30", "facility": "Cold Store"})
    assert restates in asked.text
    assert not ExcludedDay.unscoped.exists()
    asked.press("Exclude the day")
    assert "30 Jun 2026" in season.open(season.aggregator, "excluded-days").text
    assert "30 Jun 2026" not in season.open(season.rival, "excluded-days").text
