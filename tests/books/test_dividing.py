from decimal import Decimal
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from drp.books.dividing import FacilityMonth, apportion, line_of, split
from drp.books.models import Terms
from drp.books.payouts import payouts_of, totals_of

CENTS, AMOUNTS, CUSTOMERS = st.integers(-(10**9), 10**9), st.integers(0, 10**7), st.integers(1, 4)
TERMS = st.builds(Terms, percent=st.decimals(0, 100, places=3), passes_penalties=st.booleans()) | st.builds(
    Terms, rate=st.decimals(0, 50, places=4), passes_penalties=st.booleans()
)
FACILITIES = st.lists(
    st.builds(FacilityMonth, CUSTOMERS, st.integers(1, 9), st.just("Site"), CENTS, CENTS, *[AMOUNTS] * 4), max_size=6
)


def site(**figures):
    return FacilityMonth(1, 1, "Site", **figures)


@given(CENTS, st.lists(AMOUNTS, min_size=1, max_size=12).filter(any))
def test_parts_add_up_and_each_is_within_a_cent_of_its_exact_share(cents, weights):
    parts = apportion(cents, weights)
    assert sum(parts) == cents
    assert all(abs(part - Fraction(cents * each, sum(weights))) < 1 for part, each in zip(parts, weights, strict=True))


def test_spare_cents_go_to_the_largest_remainders_and_then_to_the_first():
    assert apportion(100, [1, 1, 1]) == [34, 33, 33]
    assert apportion(-10, [1, 0, 2]) == [-3, 0, -7]


def test_a_resources_earnings_follow_reductions_and_its_penalties_shortfalls():
    good, poor = site(reduced_wh=300), site(reduced_wh=100, short_wh=200)
    split(1000, -90, [good, poor])
    assert [(each.earnings, each.penalties) for each in (good, poor)] == [(750, 0), (250, -90)]


def test_with_no_event_they_follow_committed_kw_or_else_are_equal():
    committed, unknown = [site(committed_w=1), site(committed_w=4)], [site(), site()]
    split(1000, 0, committed)
    split(1000, 0, unknown)
    assert [each.earnings for each in (*committed, *unknown)] == [200, 800, 500, 500]


def test_a_share_takes_its_share_of_penalties_and_a_rate_takes_them_whole():
    facility = site(earnings=1001, penalties=-301, committed_w=2500, reduced_w=1000)

    def pay(kind="committed", **terms):
        line = line_of(facility, Terms(**terms), kind)
        return line.pay, line.passed

    assert pay(percent=Decimal(50), passes_penalties=True) == (501, -151)
    assert pay(percent=Decimal(50), passes_penalties=False) == (501, 0)
    assert pay(rate=Decimal("1.11"), passes_penalties=True) == (278, -301)
    assert pay("reduced", rate=Decimal("1.11"), passes_penalties=False) == (111, 0)


def test_a_negative_payment_is_a_penalty():
    line = line_of(site(earnings=-500), Terms(percent=Decimal(80), passes_penalties=False), "committed")
    assert (line.pay, line.passed, line.penalties) == (0, 0, -500)


@given(st.lists(st.tuples(st.integers(6, 8), FACILITIES, st.dictionaries(st.none() | CUSTOMERS, TERMS)), max_size=7))
def test_through_any_restatements_and_changes_of_terms_payouts_and_margin_add_up(lists):
    months, totals, balances, paid = {}, {}, {}, dict.fromkeys(range(1, 5), 0)
    for month, facilities, terms in lists:
        earlier = months.get(month, {})
        rows = payouts_of(facilities, terms, "committed", earlier, balances, is_news=False)
        sums, total = totals_of(rows, earlier.values()), sum(each.earnings + each.penalties for each in facilities)
        assert sums["payout_cents"] + sums["kept_cents"] + sums["recovered_cents"] == total - totals.get(month, 0)
        for each in rows:
            assert each.payout_cents >= 0 >= each.carried_cents
            assert each.is_given or (each.payout_cents, each.carried_cents) == (0, each.brought_cents)
            paid[each.customer_id] += each.payout_cents
            balances[each.customer_id] = each.carried_cents
        months[month], totals[month] = {each.customer_id: each for each in rows}, total
    for customer, cents in paid.items():
        due = sum(rows[customer].cents for rows in months.values() if customer in rows)
        assert cents + balances.get(customer, 0) == due
