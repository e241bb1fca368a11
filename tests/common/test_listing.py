import pytest

from drp.common.listing import PAGE_SIZE
from drp.common.spreadsheets import safe_cell
from tests.markets.orders import nominate_month


@pytest.fixture
def orders(world, client_of):
    for mw in range(1, PAGE_SIZE + 3):
        nominate_month(world.aggregator, mw)
    client = client_of(world.aggregator)
    return lambda **query: client.get(world.url("orders", **query))


def test_a_table_pages_searches_sorts_and_exports_all_that_matches(orders):
    assert "51 to 52 of 52" in orders(page=2).text
    assert orders(q=": 52 MW").text.count("July 2026: ") == 1
    lines = orders(export="csv", sort="summary", q=": 5").getvalue().decode("utf-8-sig").splitlines()
    assert [line.rpartition(": ")[2] for line in lines[1:]] == ['5 MW"', '50 MW"', '51 MW"', '52 MW"']
    assert lines[1].startswith("2026-06-22T09:00:00-07:00,")
    assert orders(sort="participant__email", page="x", q="\0").status_code == 200


@pytest.mark.parametrize("text", ["=1+1", "+1", "-cmd", "@SUM(A1)", "\t=1", " =1"])
def test_text_that_a_spreadsheet_would_run_is_quoted(text):
    assert safe_cell(text) == f"'{text}"


def test_a_negative_number_stays_a_number():
    assert safe_cell(-1) == -1
