"""A change of rules, holidays or dates says first what it does, and undoes nobody's work."""

from datetime import date, timedelta
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from markets.orders.submission import give_order
from registration.calendars import Calendar
from registration.models import Holiday, Program, RuleChange, Sponsor
from registration.programs import monthly_settings
from registration.programs.rule_changes import add_holiday, cancel_change, change_rules, remove_holiday
from registration.programs.setup import setup_path
from registration.rulebooks.california import Rules
from settlement.engine.settling import settle_month
from settlement.models import Entry
from tests.fixtures.api import api_of, ok
from tests.fixtures.programs import PACIFIC, PRICES, World
from tests.registration.accounts import FOUNDER
from tests.registration.pages import words
from tests.support.browsing import Client, Tab

JULY, MID_JULY, AUGUST = date(2026, 7, 1), date(2026, 7, 16), date(2026, 8, 1)
PRICE, FEE = "rules-monthly_capacity_price_1", "rules-schedule_fee"
DEARER = {"monthly_capacity_price": {"1-3": 10000}}


def stored(world):
    return Program.unscoped.get(pk=world.program.pk)


def form(world, client_of):
    return Tab(client_of(world.operator), world.url("change-rules"))


def test_changing_the_fee_does_not_put_back_a_price_that_a_colleague_has_raised(world, client_of):
    first, second = form(world, client_of), form(world, client_of)
    first.press("Save the change", {PRICE: "10000"}).press("Make the change")
    again = second.press("Save the change", {FEE: "0.75"})
    assert "Monthly capacity price, 1-3 is 10000, not 9000" in words(again)
    assert RuleChange.of(world.program).count() == 2
    again.press("Save the change").press("Make the change")
    assert RuleChange.of(world.program).latest("pk").overrides == {"schedule_fee": "0.75"}
    assert stored(world).rules(JULY).monthly_capacity_price["1-3"] == 10000


def test_the_form_shows_the_values_of_the_day_that_is_chosen_and_keeps_what_was_typed(world, client_of):
    change_rules(world.operator, AUGUST, DEARER)
    typed = {"from_date": "2026-08-10", FEE: "0.75"}
    for sent in (typed | {"show": "yes"}, typed):
        page = form(world, client_of).press("Save the change", sent)
        values = page.response.context["form"]
        assert (values[PRICE[6:]].value(), values[FEE[6:]].value()) == ("10000", "0.75")
        assert "Values for 10 August 2026" in page.text
    page.press("Save the change", {PRICE: "9000"}).press("Make the change")
    assert stored(world).rules(date(2026, 8, 10)).monthly_capacity_price["1-3"] == 9000


def test_a_change_says_first_what_it_alters_and_until_when(world, client_of):
    change_rules(world.operator, AUGUST, {"schedule_fee": 2})
    asked = form(world, client_of).press("Save the change", {FEE: "0.75"})
    assert "Schedule fee: 0.75 in place of 0.5, from 1 Jul 2026 to 31 Jul 2026. A change from 1 Aug 2026" in words(
        asked
    )
    assert stored(world).rules(JULY).schedule_fee == Decimal("0.5")
    assert stored(world).sequence == world.program.sequence


def test_a_refusal_comes_before_the_question(world, client_of):
    page = form(world, client_of).press("Save the change", {"from_date": "2026-06-10", FEE: "0.75"})
    assert "never reaches back" in page.text
    assert not page.has("Make the change")


def test_a_monthly_price_changed_from_the_16th_is_shown_as_first_paying_next_month(world, client_of):
    pays = "the value from 16 Jul 2026 first pays for August 2026"
    give_order(world.aggregator, "nominate-month", {"facility": "Cold Store", "month": "2026-07", "mw": "1"})
    asked = form(world, client_of).press("Save the change", {"from_date": "2026-07-16", PRICE: "10000"})
    assert pays in words(asked)
    asked.press("Make the change")
    page = Tab(client_of(world.aggregator), world.url("rules", day="2026-07-20"))
    (line,) = [line for line in page.response.context["lines"] if line[0] == "Monthly capacity price"]
    assert line[1].startswith("1-3: 9000")
    assert pays in line[3]
    assert words(page).count(pays) == 2
    assert pays in api_of(world.iou).read("rules/", day="2026-07-20")["warnings"][0]
    assert api_of(world.iou).read("rules/", day="2026-08-03")["warnings"] == []
    world.set_clock("2026-08-02 09:00")
    settle_month(stored(world), JULY)
    assert Entry.of(world.program).get(charge="mnc-payment").cents == 900_000


@given(st.dictionaries(st.integers(1, 121), st.integers(1, 3), max_size=4), st.integers(0, 121))
def test_the_monthly_price_shown_for_any_day_is_that_of_its_months_first_operating_day(changes, offset):
    first, last = date(2026, 6, 1), date(2026, 9, 30)
    prices = {first + timedelta(days): price for days, price in sorted(({0: 1} | changes).items())}
    periods = [
        (day, Rules(**PRICES | {"monthly_capacity_price": dict.fromkeys(PRICES["energy_price"], price)}))
        for day, price in prices.items()
    ]
    calendar, day = Calendar(PACIFIC, first, last, frozenset(), tuple(periods)), first + timedelta(offset)
    priced_on = {6: first, 7: JULY, 8: date(2026, 8, 3), 9: date(2026, 9, 1)}[day.month]
    paid, own = (prices[max(each for each in prices if each <= on)] for on in (priced_on, day))
    values, notes = monthly_settings.in_force(calendar, day)
    assert values["monthly_capacity_price"]["1-3"] == str(paid)
    assert bool(notes) == (own != paid and day > priced_on)


def test_the_api_says_when_a_monthly_price_or_setting_first_counts(db):
    operator = api_of(World(rulebook="caiso-relief").operator)

    def warnings(day, **overrides):
        return ok(operator.post("rule-changes/", {"from_date": day, "overrides": overrides}), 201)["warnings"]

    assert warnings("2026-07-01", reservation_price=1) == warnings("2026-07-16", energy_price=1) == []
    assert "first pays for August 2026" in warnings("2026-07-16", reservation_price=2)[0]
    assert "first applies for August 2026" in warnings("2026-07-16", final_days=80)[0]
    assert "pays for no month of the program" in warnings("2026-09-16", reservation_price=3)[0]


def test_a_change_or_holiday_beyond_the_program_is_refused_by_its_page_and_warned_of_by_the_api(world, client_of):
    runs, api = "The program runs from 1 Jun 2026 to 30 Sep 2026", api_of(world.operator)
    assert runs in form(world, client_of).press("Save the change", {"from_date": "2026-10-01", FEE: "1"}).text
    holiday = {"day": "2062-09-25", "name": "Typed wrongly"}
    assert runs in Tab(client_of(world.operator), world.url("holidays")).press("Add", holiday).text
    change = {"from_date": "2026-10-01", "overrides": {"schedule_fee": 1}}
    for answer in (api.post("rule-changes/", change), api.post("holidays/", holiday)):
        assert "after the program's last day" in ok(answer, 201)["warnings"][0]


def test_cancelling_a_change_says_first_which_values_come_back(world, client_of):
    change = change_rules(world.operator, AUGUST, DEARER)
    page = Tab(client_of(world.operator), world.url("rules"))
    asked = page.press("Cancel this change")
    assert "Monthly capacity price, 1-3: 9000 in place of 10000, from 1 Aug 2026 on" in words(asked)
    assert stored(world).rules(AUGUST).monthly_capacity_price["1-3"] == 10000
    asked.press("Cancel the change")
    assert not RuleChange.of(world.program).filter(pk=change.pk).exists()


def test_a_change_or_holiday_that_a_colleague_has_removed_is_said_to_be_gone(world, client_of):
    change, holiday = change_rules(world.operator, AUGUST, DEARER), add_holiday(world.operator, MID_JULY, "Fair")
    rules, holidays = (Tab(client_of(world.operator), world.url(name)) for name in ("rules", "holidays"))
    cancel_change(world.operator, change)
    remove_holiday(world.operator, MID_JULY)
    assert "already been cancelled" in rules.press("Cancel this change").text
    assert "already been removed" in holidays.press("Remove", {"remove": holiday.pk}).text


def test_a_holiday_says_first_which_market_times_it_moves(world, client_of):
    asked = Tab(client_of(world.operator), world.url("holidays")).press("Add", {"day": "2026-07-16", "name": "Fair"})
    assert "Thursday 16 Jul 2026 stops being a business day" in words(asked)
    moved = "Day-ahead nomination closes at 10:00 PDT on Wed 15 Jul 2026 in place of 10:00 PDT on Thu 16 Jul 2026"
    assert f"{moved}, for Fri 17 Jul" in words(asked)
    assert stored(world).calendar.is_business_day(MID_JULY)
    page = asked.press("Add the holiday")
    asked = page.press("Remove", {"remove": Holiday.of(world.program).get(date=MID_JULY).pk})
    assert "Thursday 16 Jul 2026 becomes a business day" in words(asked)
    assert not stored(world).calendar.is_business_day(MID_JULY)
    asked.press("Remove the holiday")
    assert stored(world).calendar.is_business_day(MID_JULY)


def test_renaming_the_program_does_not_put_back_its_last_day(world, client_of):
    first, second = (Tab(client_of(world.operator), world.url("program-settings")) for _ in range(2))
    first.press("Save", {"last_date": "2027-09-30"}).press("Move it")
    again = second.press("Save", {"name": "Renamed"})
    assert "Last day was 2026-09-30, and is now 2027-09-30" in words(again)
    again.press("Save")
    assert (stored(world).name, stored(world).last_date) == ("Renamed", date(2027, 9, 30))


def test_ending_the_program_early_says_first_what_is_lost(world, client_of):
    change_rules(world.operator, AUGUST, DEARER)
    page = Tab(client_of(world.operator), world.url("program-settings"))
    asked = page.press("Save", {"name": "Renamed", "last_date": "2026-07-31"})
    assert "loses the days from 1 Aug 2026 to 30 Sep 2026" in words(asked)
    assert "The change of rules from 1 Aug 2026 never takes effect" in words(asked)
    assert "Renamed" not in words(asked)
    assert stored(world).last_date == date(2026, 9, 30)


def test_a_new_sandbox_is_made_once_and_its_namesake_only_after_a_question(world, client_of):
    client, typed = client_of(world.operator), {"kind": "sandbox", "name": "Practice"}
    first, second = (Tab(client, world.url("new-program")) for _ in range(2))
    assert first.press("Make the program", typed).url == first.press("Make the program", typed).url
    asked = second.press("Make the program", typed)
    assert "You already have Practice" in asked.text
    assert (Program.unscoped.count(), Sponsor.unscoped.count()) == (2, 2)
    asked.press("Make another")
    assert Program.unscoped.count() == 3


def test_a_set_up_form_sent_twice_leads_to_its_one_program_and_not_to_a_dead_link(db):
    page = Tab(Client(), setup_path())
    first, second = (page.press("Make the program", FOUNDER) for _ in range(2))
    assert (second.status_code, second.url) == (200, first.url)
    assert Program.unscoped.count() == 1
