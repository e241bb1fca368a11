import math
from itertools import permutations

from drp.drill.paced import out_of_order
from drp.drill.results import tally
from notifications.models import Contact


def result(arrivals, unknown=None, has_fault=True):
    return tally("Round", 100, dict.fromkeys(arrivals, 0) | (unknown or {}), arrivals, has_fault=has_fault)


def test_a_lost_message_fails_the_drill():
    lost = result({"a": [101], "b": []})
    assert (lost.failures, lost.within(0.5), lost.within(1)) == (["1 lost"], 1, math.inf)


def test_a_repeat_is_allowed_only_for_each_unknown_outcome():
    assert result({"a": [101, 120]}, {"a": 1}).failures == []
    assert result({"a": [101, 120, 130], "b": [101]}, {"a": 1, "b": 1}).unexplained == 1


def test_with_no_fault_99_in_100_must_go_within_ten_seconds():
    prompt = {str(number): [110] for number in range(98)}
    assert not result(prompt | {"a": [110], "b": [111]}, has_fault=False).failures
    assert result(prompt | {"a": [111], "b": [111]}, has_fault=False).failures
    assert not result(prompt | {"a": [111], "b": [111]}).failures


def test_the_paced_round_fails_a_site_that_went_before_a_desk():
    sites = {"desk": None, "one": 1, "two": 2}
    contacts = [Contact(address=name, channel="call", facility_id=site) for name, site in sites.items()]
    for order in permutations(sites):
        wrong = list(out_of_order(contacts, {name: [at] for at, name in enumerate(order)}))
        assert wrong == ([] if order[0] == "desk" else ["call"])
