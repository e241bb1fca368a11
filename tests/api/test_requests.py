from datetime import UTC, datetime
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import given
from hypothesis import strategies as st

from drp.api.cursors import seal, unseal
from drp.api.operations import OPERATIONS, PROGRAM
from drp.api.shapes import Page, decimal_text
from drp.common.refusals import Refusal
from drp.seasons.sandbox import move_clock
from markets.orders.submission import give_order
from tests.fixtures.api import api_of, curtail, ok, refusal
from tests.fixtures.programs import World, pacific
from tests.metering.files import load


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("{", (400, "bad-json")),
        ("[]", (400, "bad-json")),
        (b'{"action": "\xff"}', (400, "bad-json")),
        ('{"mw": NaN}', (400, "bad-json")),
        ('{"mw": 1e999999999}', (400, "bad-json")),
        ('{"mw": 1, "mw": 2}', (400, "bad-json")),
        ('{"a":' * 13 + "1" + "}" * 13, (400, "bad-json")),
        ("[" * 100_000, (400, "bad-json")),
        ('{"action": "a\\u0000"}', (400, "bad-field")),
        ('{"action": "\\ud800"}', (400, "bad-field")),
        ("{}", (400, "bad-field")),
        ('{"action": "fly"}', (400, "bad-order")),
        (" " * (2 * 2**20 + 1), (413, "too-large")),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_malformed_body_is_refused_with_its_cause(world, body, expected):
    assert refusal(api_of(world.aggregator).post("orders/", body)) == expected


def test_every_other_mistake_is_a_problem_too(world):
    api = api_of(world.aggregator)
    assert refusal(api.client.post(f"{api.base}orders/", {"action": "x"})) == (415, "bad-media-type")
    assert refusal(api.post("meter-files/", {"file": "x"})) == (415, "bad-media-type")
    assert refusal(api.post("orders")) == refusal(api.get(f"orders/{10**30}/")) == (404, "not-found")
    assert refusal(api.get("orders/", month="July")) == refusal(api.get("orders/", limit=1001)) == (400, "bad-field")
    assert refusal(api.get("orders/", action=["a", "b"])) == (400, "bad-field")
    response = api.send("DELETE", "orders/")
    assert (refusal(response), response["Allow"]) == ((405, "bad-method"), "GET, POST, HEAD")


def test_past_the_rate_limit_a_token_is_told_how_long_to_wait(world, settings, monkeypatch):
    settings.API_REQUESTS_A_MINUTE = 2
    api, other, now = api_of(world.iou), api_of(world.iou), datetime.now(UTC).replace(minute=1, second=45)
    monkeypatch.setattr("django.utils.timezone.now", lambda: now)
    assert [api.get("").status_code for _ in range(3)] == [200, 200, 429]
    assert (refusal(api.get("")), api.get("")["Retry-After"]) == ((429, "rate-limit"), "15")
    ok(other.get(""))
    now = now.replace(minute=2, second=0)
    ok(api.get(""))


@pytest.mark.parametrize("newest_first", [False, True])
def test_paging_gives_each_row_once_while_rows_are_added(world, newest_first):
    api = api_of(world.aggregator)
    order = {"facility": "Cold Store", "month": "2026-07", "mw": "1"}
    given = [give_order(world.aggregator, "nominate-month", order).pk for _ in range(5)]
    page = api.read("orders/", limit=2, month="2026-07", newest_first=newest_first)
    later, seen = give_order(world.aggregator, "nominate-month", order).pk, page["results"]
    while page["next"]:
        page = api.read(page["next"].partition(api.base)[2])
        seen += page["results"]
    assert [each["id"] for each in seen] == (given[::-1] if newest_first else [*given, later])


@given(st.integers(0, 2**63 - 1), st.text(max_size=40))
def test_a_cursor_opens_only_for_its_own_list(position, forged):
    assert unseal(seal(position, "orders"), "orders") == position
    for cursor in (seal(position, "trades"), forged):
        with pytest.raises(Refusal, match="cursor"):
            unseal(cursor, "orders")


@given(st.decimals(allow_nan=False, allow_infinity=False, min_value=-(10**12), max_value=10**12, places=9))
def test_a_decimal_is_written_exactly_and_without_an_exponent(number):
    text = decimal_text(number.normalize(), 3)
    assert (Decimal(text), "E" in text, len(text.partition(".")[2]) >= 3) == (number, False, True)


def _queries_of_each_list(facilities):
    world = World(f"With {facilities}", prefix=f"{facilities}-")
    for number in range(facilities):
        world.enrol(f"Site {number}", world.aggregator, "SCE1", [f"S{number}"], esp=world.esp)
        give_order(world.aggregator, "nominate-month", {"facility": f"Site {number}", "month": "2026-07", "mw": "1"})
    for meter in ["M1", *(f"S{number}" for number in range(facilities))]:
        load(world.operator, meter, "2026-07-01 00:00", [2000] * 24 * 15)
    curtail(world)
    move_clock(world.operator, pacific("2026-07-16 09:00"))
    api, books = api_of(world.operator), api_of(world.aggregator)
    statement = api.rows("statements/", participant=world.aggregator.participant.pk, month="2026-07")[0]
    counts = {}
    for operation in OPERATIONS:
        is_list = operation.answer and (issubclass(operation.answer, Page) or operation.name == "list_changes")
        if (
            is_list
            and operation.method == "GET"
            and operation.path.startswith(PROGRAM)
            and ("{id}" not in operation.path or "/statements/{id}" in operation.path)
        ):
            path = operation.path.removeprefix(PROGRAM).format(id=statement["id"], month="2026-07")
            with CaptureQueriesContext(connection) as queries:
                reader = api if "operator" in operation.readers else books
                reader.read(path, **{"month": "2026-07"} if path == "coverage/" else {})
            counts[operation.name] = len(queries)
    return counts


@pytest.mark.sweep
def test_no_list_takes_more_queries_for_more_facilities(db):
    few, more = _queries_of_each_list(1), _queries_of_each_list(4)
    assert len(few) > 50
    assert few == more
