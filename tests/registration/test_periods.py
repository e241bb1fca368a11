"""None of these tests has a database."""

from datetime import date, timedelta
from itertools import pairwise

from hypothesis import given, seed, settings
from hypothesis import strategies as st

from registration.models.periods import Period, differences, period_on, redated, with_terms

DAYS = [date(2026, 7, 1) + timedelta(days) for days in range(8)]
day = st.sampled_from(DAYS)
change = st.tuples(st.just("zones"), day, st.sampled_from("AB")) | st.tuples(st.just("dates"), day, day)


def zones_by_day(periods):
    return {each: (period := period_on(periods, each)) and period.zones for each in DAYS}


@seed(14)
@settings(max_examples=150, deadline=None, database=None)
@given(st.lists(change, max_size=6))
def test_a_change_alters_only_its_own_days_and_its_differences_are_exactly_those(changes):
    periods = [Period(date.min, date.max, ["A"], {})]
    for kind, first, value in changes:
        before, old = periods, zones_by_day(periods)
        if kind == "dates":
            first, last = sorted([first, value])
            periods = redated(before, first, last)
            new = zones_by_day(periods)
            assert [each for each in DAYS if new[each]] == [each for each in DAYS if first <= each <= last]
            assert all(new[each] == old[each] for each in DAYS if new[each] and old[each])
        elif first <= before[-1].last_date:
            periods = with_terms(before, first, [value], {})
            assert zones_by_day(periods) == {
                each: was and ([value] if each >= first else was) for each, was in old.items()
            }
        told = {each for found in differences(before, periods) for each in DAYS if found[0] <= each <= found[1]}
        assert told == {each for each, zones in zones_by_day(periods).items() if zones != old[each]}
        for earlier, later in pairwise(periods):
            assert ((later.first_date - earlier.last_date).days, later.zones != earlier.zones) == (1, True)
