import json
from fractions import Fraction

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drp.common.columns import decimal_texts, for_each_distinct, json_objects, read_table
from drp.common.exact import Exact
from registration.models import Enrolment


@given(st.lists(st.builds(Fraction, st.integers(-(10**13), 10**13), st.sampled_from([1, 3, 100, 10**6, 10**10]))))
def test_numbers_are_written_as_their_decimals_are(numbers):
    exact = Exact.of(numbers)
    assert decimal_texts(exact).to_pylist() == [f"{each:f}" for each in exact.decimals()]


def test_each_row_becomes_a_json_object():
    texts = json_objects(2, {"mw": Exact([1500, -20], 1000), "passes": pa.array([True, None])})
    assert list(map(json.loads, texts.to_pylist())) == [{"mw": "1.5", "passes": True}, {"mw": "-0.02", "passes": None}]


@given(st.lists(st.tuples(st.none() | st.integers(0, 3), st.sampled_from("abc"))))
def test_each_row_gets_the_value_of_its_own_columns(rows):
    table = pa.table(
        {"n": pa.array([n for n, _ in rows], pa.int64()), "s": pa.array([s for _, s in rows], pa.string())}
    )
    values, which = for_each_distinct(table, lambda *both: both, "n", "s")
    assert [values[at] for at in which] == rows
    assert len(values) == len(set(rows))


@pytest.mark.parametrize("text", ["NA", "null", "007", 'a,"b"\nc', "\\.", "100%", "é"])
def test_text_is_read_as_it_was_stored(world, text):
    rows = Enrolment.of(world.program).filter(pk=world.mill.pk)
    rows.update(customer=text)
    found = read_table(rows.filter(customer=text), "customer", "last_date", enrolment="pk").to_pylist()
    assert found == [{"customer": text, "last_date": None, "enrolment": world.mill.pk}]


def test_a_query_that_can_match_nothing_gives_an_empty_table(world):
    assert read_table(Enrolment.of(world.program).filter(pk__in=[]), "zone", "first_date").shape == (0, 2)
