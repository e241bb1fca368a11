from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from drp.common.loads import Loads
from settlement.baselines.california import METHOD, Settings
from settlement.baselines.method import History, Verdict

DAY, SPAN, HOURS = date(2026, 7, 14), 50, range(12, 20)
FIRST, HOLIDAY = DAY - timedelta(SPAN), date(2026, 7, 3)


def is_business_day(day):
    return day.weekday() < 5 and day != HOLIDAY


def work_out(wh, present=None, events=None, cap="none"):
    present = np.ones(wh.shape, bool) if present is None else present
    events = np.zeros(wh.shape[:2], bool) if events is None else events
    history = History(DAY, Loads(FIRST, wh, present, ~present), events, np.ones((len(wh), 25), bool), is_business_day)
    return METHOD.work_out(history, Settings(adjustment_cap=cap))


def by_the_rule(wh, present, events, cap):
    """One facility, step by step, in fractions."""
    back = [SPAN - ago for ago in range(1, 46) if is_business_day(DAY - timedelta(ago))]
    usable = [at for at in back if not events[at] and all(present[at][hour - 1] for hour in HOURS)]
    days = [at for at in usable if at in back[:10]]
    if len(days) < 3:
        days = usable[:3]
    if len(days) < 3:
        return None
    raw = {hour: Fraction(sum(sorted(wh[at][hour - 1] for at in days)[1:-1]), len(days) - 2) for hour in HOURS}
    divisor = raw[13] + raw[14] + raw[15]
    factor = sum(wh[days[0]][12:15]) / divisor if divisor else Fraction(1)
    if cap != "none":
        factor = min(max(factor, 1 - Fraction(cap)), 1 + Fraction(cap))
    exact = [raw[hour] * factor for hour in HOURS]
    return [int(abs(value) + Fraction(1, 2)) * (1 if value >= 0 else -1) for value in exact]


@settings(max_examples=80, deadline=None)
@given(
    seed=st.integers(0, 2**32),
    span=st.sampled_from([(0, 1), (0, 4), (-50, 1000), (0, 10**7), (10**11, 10**12)]),
    gaps=st.sampled_from([0, 0.02, 0.25]),
    event_share=st.sampled_from([0, 0.3, 0.85]),
    cap=st.sampled_from(["none", Decimal("0.2"), Decimal(0)]),
)
def test_the_arrays_give_what_the_rule_gives_in_plain_fractions(seed, span, gaps, event_share, cap):
    random, shape = np.random.default_rng(seed), (4, SPAN + 1, 25)
    wh, present = random.integers(*span, shape), random.random(shape) >= gaps
    events = random.random(shape[:2]) < event_share
    found = work_out(wh, present, events, cap)
    for row in range(len(wh)):
        got = found.wh[row, 11:19].tolist() if found.known[row].any() else None
        assert got == by_the_rule(wh[row].tolist(), present[row], events[row], cap)


def flat(wh=1000):
    return np.full((1, SPAN + 1, 25), wh)


def used(found):
    return [FIRST + timedelta(int(at)) for at in np.flatnonzero(found.verdicts[0] == Verdict.USED)]


def test_an_event_day_is_left_out_and_not_replaced():
    events = np.zeros((1, SPAN + 1), bool)
    events[0, SPAN - 1] = True
    days = used(work_out(flat(), events=events))
    assert (len(days), days[0], days[-1]) == (9, date(2026, 6, 29), date(2026, 7, 10))
    assert HOLIDAY not in days


def test_with_fewer_than_three_days_it_goes_back_only_until_it_has_three():
    events = np.zeros((1, SPAN + 1), bool)
    events[0, SPAN - 20 : SPAN - 1] = True
    assert used(work_out(flat(), events=events)) == [date(2026, 6, 22), date(2026, 6, 23), date(2026, 7, 13)]


def test_the_factor_follows_the_latest_day_within_its_cap():
    wh = flat()
    wh[0, SPAN - 1, 12:15] = 1500
    assert work_out(wh).wh[0, 15] == 1500
    assert work_out(wh, cap=Decimal("0.2")).wh[0, 15] == 1200
