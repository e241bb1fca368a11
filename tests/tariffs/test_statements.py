"""Statements, disputes and adjustments where the lines are resources' and events'."""

from datetime import date

import pytest

from drp.common.refusals import Refusal
from registration.models import Participant
from settlement.billing.adjustments import post_adjustment
from settlement.billing.differences import differences
from settlement.billing.disputed_lines import returned_twice
from settlement.billing.disputes import answer_dispute, raise_dispute
from settlement.billing.issued_wording import charges_of
from settlement.billing.issuing import checklist
from settlement.billing.statement_lines import by_customer, by_facility
from settlement.billing.zone_payers import charges_of_days
from settlement.downloads import FORMATS
from settlement.downloads.statements import statement_document
from settlement.engine.initial_baselines import run_baselines
from settlement.models import Baseline
from tests.fixtures.api import api_of, ok, refusal
from tests.tariffs.paid_resources import FAST, JULY, SEPTEMBER, SLOW, Page, paid_resources
from tests.tariffs.season import TariffSeason


@pytest.fixture
def season(db):
    return paid_resources()


def resources_on(statement, split=by_facility):
    return {row["resource_name"]: row["total"] for row in split(statement) if row["resource"]}


def test_each_resource_is_a_line_of_its_own_and_its_payer_is_told_whose(season):
    # Fast: 100 kW × $10 × 75%, two bonuses of $7, and 225 kWh at $100/MWh. Slow: 30% of $600, $14, and 80 kWh.
    own = {FAST: 750_00 + 14_00 + 22_50, SLOW: 180_00 + 14_00 + 8_00}
    assert resources_on(season.statement(season.aggregator)) == own
    assert resources_on(season.statement(season.aggregator), by_customer) == own
    paid = {f"{name} of Alder Demand": -cents for name, cents in own.items()}
    paid[f"{FAST} of Birch Energy"] = -(1000_00 + 18_00 + 30_00)
    Participant.of(season.program).filter(name="Birch Energy").update(name="Beech Energy")
    statement = season.statement(season.iou)
    assert resources_on(statement) == paid
    assert sum(row["total"] for row in by_facility(statement)) == statement.total_cents
    assert charges_of_days(statement.settlement, "SCE1", JULY, date(2026, 7, 31)) == -statement.total_cents


def test_the_pages_name_resources_and_tell_a_days_events_apart(season, client_of):
    statement = Page(client_of(season.iou), season.url("statement", season.statement(season.iou).pk))
    assert "lack a reading" not in statement.text
    entries = statement.follow(f"{FAST} of Birch Energy").text
    assert "1 to 2 pm Event bonus 9 + 10000 / 1000 −$19.00" in entries
    assert "5 to 7 pm Event bonus 9 + 20000 / 1000 −$29.00" in entries
    assert "Alder" not in entries
    by_zone = Page(statement.client, season.url("statement", season.statement(season.iou).pk, by="zone"))
    assert "SCE1 Capacity −$1,930.00" in by_zone.text


def test_downloads_and_the_api_have_each_entrys_resource_and_event(season):
    statement = season.statement(season.aggregator)
    files = {each: FORMATS[each].write(statement_document(season.aggregator, statement, each)) for each in FORMATS}
    assert f"2026-07,,{SLOW},,SCE1,2026-07-15,5 to 7 pm,event_bonus,7 + 4000 / 1000,11.00" in files["csv"].decode()
    hours = statement_document(season.aggregator, statement, "xlsx").tables[-1]
    assert (hours.headings[4], hours.rows[0][2:6]) == ("Baseline (kWh)", ["1 to 2 pm", "event", 200, 180])
    api, at = api_of(season.aggregator), f"statements/{statement.pk}/"
    bonuses = api.rows(f"{at}entries/", resource=SLOW, charge="event_bonus")
    assert [(each["facility"], each["resource"], each["amount"]) for each in bonuses] == [(None, SLOW, "11.00")] * 2
    assert len({each["event"] for each in bonuses}) == 2
    sums = {each["resource"]: (each["zone"], each["amount"]) for each in api.rows(f"{at}subtotals/")}
    assert sums[FAST] == ("SCE1", "786.50")


def test_what_an_aggregator_wins_on_a_resources_line_comes_from_its_iou_and_only_once(season, client_of):
    statement, before = season.statement(season.aggregator), season.statement(season.iou).total_cents
    client = client_of(season.aggregator)
    entries = Page(client, season.url("statement", statement.pk)).follow(SLOW)
    url = next(url for _, url in entries.links if "/dispute/" in url)
    client.post(url, {"charge": "capacity", "reason": "Too low."})
    dispute = statement.disputes.get()
    assert f"{SLOW}: Capacity" in Page(client, season.url("dispute", dispute.pk)).text
    other = raise_dispute(season.aggregator, statement, "capacity", None, "This too.", resource=FAST)
    assert (dispute.cents, other.cents) == (180_00, 750_00)
    answer_dispute(season.operator, dispute, upheld=True, answer="Agreed.", cents=50_00)
    season.settle()
    assert season.statement(season.iou).total_cents == before - 50_00
    changes = [(row["resource_name"], row["change"]) for row in differences(season.statement(season.iou))]
    assert changes == [(f"{SLOW} of Alder Demand", -50_00)]
    with pytest.raises(Refusal, match="already upheld"):
        raise_dispute(season.aggregator, statement, "capacity", None, "Again.", resource=SLOW)
    assert returned_twice(season.program, JULY) == []
    season.read("B1", 0.2, 0.1, 0.1, 0.1, first="07-15")
    season.settle()
    (warning,) = returned_twice(season.program, JULY)
    assert warning.endswith(f"post an adjustment of −$50.00 for Alder Demand and {SLOW}.")


def test_what_an_iou_wins_comes_from_the_aggregator_that_it_names(season):
    api, parties = api_of(season.iou), (season.iou, season.rival, season.aggregator)
    before = [season.statement(each).total_cents for each in parties]
    body = {"statement": season.statement(season.iou).pk, "resource": FAST, "charge": "capacity", "reason": "High."}
    assert refusal(api.post("disputes/", body)) == (400, "bad-field")
    raised = ok(api.post("disputes/", body | {"aggregator": season.rival.participant.pk}), 201)
    assert (raised["resource"], raised["amount"]) == (FAST, "-1000.00")
    answer = {"status": "upheld", "answer": "Agreed.", "amount": "100"}
    ok(api_of(season.operator).post(f"disputes/{raised['id']}/answer/", answer))
    season.settle()
    after = [season.statement(each).total_cents for each in parties]
    assert [new - old for old, new in zip(before, after, strict=True)] == [100_00, -100_00, 0]


def test_an_adjustment_names_a_resource_that_its_participant_has(season):
    with pytest.raises(Refusal, match=f"Birch Energy has no resource {SLOW} in July 2026. It has PGE3 · fast, {FAST}"):
        post_adjustment(season.operator, JULY, season.rival.participant, None, 100, "Goodwill.", SLOW)
    with pytest.raises(Refusal, match="for a facility or for a resource"):
        post_adjustment(season.operator, JULY, season.rival.participant, season.mill.facility, 100, "Both.", FAST)


def test_a_restatement_lists_each_event_apart(season, client_of):
    season.load_bonus(8, aggregator=season.aggregator.participant)
    season.settle()
    changes = Page(
        client_of(season.aggregator), season.url("statement-changes", season.statement(season.aggregator).pk)
    )
    assert changes.text.count("Inputs: bonus 7 to 8") == 4
    assert f"{SLOW} Event bonus Wed 15 Jul 2026 5 to 7 pm" in changes.text


def test_a_later_version_leaves_an_issued_statement_whole(season, client_of):
    july = season.statement(season.aggregator)
    season.at("10-20 09:00").settle("09")
    season.issue()
    final, september = season.statement(season.aggregator), season.statement(season.aggregator, SEPTEMBER)
    assert (final.digest, final.invoice.cents) == (july.digest, july.total_cents)
    assert [charges_of(each)["capacity"].title for each in (final, september)] == ["Capacity", "Standby"]
    page = Page(client_of(season.aggregator), season.url("statement", final.pk))
    assert "Energy saved" in page.text
    assert "max(0, 175) * 0.4" in page.follow("Cold Store").text


def test_each_of_a_days_events_has_its_baseline_in_kwh_and_clock_times(season, client_of):
    client = client_of(season.aggregator)
    listed = Page(client, season.url("events"))
    assert "1 to 2 pm and 5 to 7 pm Complete 345" in listed.text
    event = listed.follow("Wed 15 Jul 2026", "Cold Store")
    assert "6 to 7 pm Event 500 400 100" in event.text
    baseline = event.follow("The baseline of 5 to 7 pm")
    assert "Tue 14 Jul Used 0.75" in baseline.text
    assert "From 3 to 4 pm the load was 500 kW, against 500 kW on the days used. That gives + 0 kWh." in baseline.text
    accuracy = Page(client_of(season.operator), season.url("baseline-accuracy"))
    assert not any(word in each.text for each in (listed, event, baseline, accuracy) for word in ("MW", "HE1"))
    second = Baseline.of(season.program).filter(facility=season.cold_store.facility).latest("pk").workings["event"]
    at = f"facilities/{season.cold_store.facility_id}/baselines/2026-07-15/?event={second}"
    assert api_of(season.aggregator).read(at)["hours"] == [16, 18, 19]


def test_only_data_that_a_formula_needs_is_flagged_as_missing(db, client_of):
    homes = TariffSeason("thermostats").at("07-14 10:00")
    homes.call(kind="event")
    assert not checklist(homes.at("08-03 09:00").settle()).unmeasured.exists()
    assert "meter data from the last week" not in Page(client_of(homes.operator), homes.url("home")).text
    event = Page(client_of(homes.aggregator), homes.url("event", "2026-07-15", homes.cold_store.facility_id))
    assert "no performance" not in event.text
    pledged = TariffSeason(name="Pledged", prefix="pledged-")
    pledged.give(pledged.aggregator, "nominate", month="2026-07", kw="100", facility="Cold Store")
    pledged.at("07-14 10:00").call()
    assert checklist(pledged.at("08-03 09:00").settle()).unmeasured.count() == 2


def test_each_coming_event_has_its_initial_baseline(season, client_of):
    season.meter(0.5, first="08-10", last="08-19")
    for hours in ([14], [18, 19]):
        season.call("08-20", hours, "event", zones=["SCE1"], group={"product": "fast"})
    run_baselines(season.program)
    client = client_of(season.aggregator)
    listed = Page(client, season.url("initial-baselines"))
    assert "Cold Store Thu 20 Aug 2026 1 to 2 pm 1 500 500" in listed.text
    assert "Cold Store Thu 20 Aug 2026 5 to 7 pm 1 500 500" in listed.text
    assert "It is not adjusted: 3 to 4 pm lacks a reading on the day" in listed.follow("Cold Store").text
    today = Page(client, season.url("event-day", "2026-08-20"))
    assert "1 to 2 pm and 5 to 7 pm" in today.text
    assert "5 to 7 pm" in today.follow("Cold Store", "The baseline of 5 to 7 pm").text
