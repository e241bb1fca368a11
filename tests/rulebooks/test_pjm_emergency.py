from datetime import date
from decimal import Decimal

import pytest

from markets.models import EventHour
from notifications.models import Notice
from registration.parties.participants import add_participant
from settlement.analysis.reports import report_for
from tests.rulebooks.seasons import COLD_STORE, Season, amounts

pytestmark = pytest.mark.django_db
HOURS = [16, 17]


def curtail(season, hours, day="07-15"):
    return season.refusal(season.iso, "curtail", zone="SCE1", day=day, hours=hours)


def called(metered=None, **details):
    """Load of 3 MW falls to 2 MW for two hours, at LMPs of $100 and $700."""
    season = Season("pjm-emergency", details=details)
    if metered != "late":
        season.meter(3, {"07-15": metered or dict.fromkeys(HOURS, 2)}, first="07-15", last="07-15")
    season.prices("real-time", "07-15", {16: 100, 17: 700})
    season.loads(season.esp, "07-15", HOURS, 10, 11)
    season.loads(season.other_esp, "07-15", HOURS, 0, 0, "PGE3")
    curtail(season, HOURS)
    return season.at("07-16 09:00")


def test_an_order_is_two_or_more_hours_in_a_row_of_which_none_that_changes_has_started():
    season = Season("pjm-emergency").at("07-15 14:59")
    assert [curtail(season, hours) for hours in ([16], [16, 18], [15, 16], [16, 26], HOURS)] == [
        "bad-duration",
        "not-contiguous",
        "market-closed",
        "not-a-program-hour",
        None,
    ]
    season.at("07-15 15:00")
    assert [curtail(season, hours) for hours in ([], [17, 18], [16, 17, 18])] == [
        "market-closed",
        "market-closed",
        None,
    ]
    assert season.told("curtailment") == ["Alder Demand", "Alder Demand", "Program Operations", "Program Operations"]


def test_a_cancelled_order_leaves_no_event_and_says_so():
    season = Season("pjm-emergency")
    assert [curtail(season, HOURS), curtail(season, [])] == [None, None]
    assert not EventHour.of(season.program).exists()
    assert Notice.of(season.program).latest("pk").facts["cancelled"]


def test_a_facility_cleared_after_the_order_is_called_with_its_zone():
    season = Season("pjm-emergency")
    curtail(season, HOURS)
    late = season.enrol("Foundry", season.rival, "SCE1", ["M3"], esp=season.esp)
    season.at("07-15 15:00").work()
    assert EventHour.of(season.program).filter(enrolment=late).count() == 2


def test_reduction_is_paid_with_losses_at_the_floor_or_more_and_a_rise_costs_nothing():
    season = called(loss_factor="1.05")
    assert season.charges(season.aggregator) == amounts(emergency_payment=Decimal("1.05") * (500 + 700))
    season.meter(None, {"07-15": {16: 4}}, first="07-15", last="07-15")
    assert season.charges(season.aggregator) == amounts(emergency_payment=Decimal("1.05") * 700)


def test_an_event_from_midnight_is_measured_against_the_last_hour_of_the_day_before():
    season = Season("pjm-emergency")
    season.meter(1, {"07-14": {24: 4}}, first="07-14", last="07-15")
    curtail(season, [1, 2])
    assert season.at("07-16 09:00").baseline_mw("07-15", 2) == 4


def test_a_generators_own_meter_takes_the_place_of_the_difference():
    season = called(generator_meter="G1", loss_factor="1.1")
    season.meter(None, {"07-15": {16: "0.4"}}, first="07-15", last="07-15", code="G1")
    assert season.charges(season.aggregator) == amounts(emergency_payment=Decimal("0.4") * Decimal("1.1") * 500)


def test_under_load_management_only_the_reduction_beyond_the_contract_is_paid():
    season = called(load_management_mw="0.7")
    season.give(season.iso, "load-management", facility=COLD_STORE, day="07-15", hours=[17, 18])
    assert season.charges(season.aggregator) == amounts(emergency_payment=500 + (1 - Decimal("0.7")) * 700)


@pytest.mark.parametrize(("arrival", "paid"), [("09-13 23:59", amounts(emergency_payment=1200)), ("09-14 00:00", {})])
def test_meter_data_earns_nothing_after_the_sixtieth_day(arrival, paid):
    season = called("late").at(arrival)
    season.meter(3, {"07-15": dict.fromkeys(HOURS, 2)}, first="07-15", last="07-15")
    assert season.charges(season.aggregator) == paid


def test_the_cost_goes_by_excess_over_all_zones_or_by_load_if_no_one_was_over():
    season = called()
    season.loads(season.esp, "07-15", HOURS, 30, 30, "PGE3")
    season.loads(season.esp, "07-15", [17], 12, 11)
    season.loads(season.other_esp, "07-15", [16], 10, 12, "PGE3")
    season.loads(season.other_esp, "07-15", [17], 10, 9, "PGE3")
    assert season.charges(season.esp) == amounts(emergency_cost=-(Decimal("166.67") + 700 * Decimal(41) / 50))
    assert season.charges(season.other_esp) == amounts(emergency_cost=-(Decimal("333.33") + 700 * Decimal(9) / 50))
    assert season.settle().missing == []


def test_a_missing_load_is_named_and_keeps_the_month_a_draft():
    season = called()
    season.loads(season.other_esp, "07-15", HOURS, 10, "", "PGE4")
    assert "The real-time load of Estuary Power in PGE4 for HE16 on 2026-07-15 is missing." in season.settle().missing


def test_an_esp_whose_file_was_forgotten_does_not_silently_escape_its_share():
    season = called()
    add_participant(season.operator, name="Fjord Retail", role="esp")
    season.loads(season.esp, "07-15", HOURS, 10, 12)
    assert "The real-time load of Fjord Retail in SCE1 for HE16 on 2026-07-15 is missing." in season.settle().missing


def test_a_hold_keeps_the_month_a_draft_until_it_is_lifted():
    season, event = called(), {"facility": COLD_STORE, "day": "07-15"}
    assert season.refusal(season.other_esp, "review-event", **event, decision="confirm") == "not-permitted"
    assert season.refusal(season.esp, "review-event", **event, decision="hold") == "bad-order"
    season.give(season.esp, "review-event", **event, decision="hold", reason="The meter was swapped")
    assert "holds or disputes an event of 2026-07-15" in season.settle().missing[0]
    assert season.told("alert") == ["Alder Demand", "Program Operations"]
    season.work()
    season.at("08-20 09:00").give(season.esp, "review-event", **event, decision="confirm")
    assert season.settle().missing == []


def test_silence_for_ten_business_days_after_the_data_came_is_acceptance():
    season = called("late")
    season.work()
    season.at("07-27 09:00").meter(3, first="07-15", last="07-15")
    season.work()
    assert season.told("reminder") == ["Delta Supply", "South Utility"]
    dispute = {"facility": COLD_STORE, "day": "07-15", "decision": "dispute", "reason": "Wrong meter"}
    assert season.at("08-10 23:59").refusal(season.iou, "review-event", **dispute) is None
    assert season.at("08-11 00:00").refusal(season.esp, "review-event", **dispute) == "market-closed"


def test_a_withdrawn_event_earns_nothing_and_ends_its_dispute():
    season, event = called(), {"facility": COLD_STORE, "day": "07-15"}
    assert season.refusal(season.aggregator, "withdraw-event", facility=COLD_STORE, day="07-14") == "not-eligible"
    season.give(season.iou, "review-event", **event, decision="dispute", reason="Wrong meter")
    season.give(season.aggregator, "withdraw-event", **event)
    assert (season.charges(season.aggregator), season.settle().missing) == ({}, [])


def test_the_years_report_adds_emergency_reductions_back_to_peak_load():
    season = called(loss_factor="1.05")
    season.settle()
    months, added = report_for(season.operator, "year", "2026").tables
    assert ["SCE1", "2026-07", 1, 1, 1, Decimal("2.1"), 1260_00] in months.rows
    assert added.rows == [["SCE1", "2026-07", date(2026, 7, 15), f"HE{hour}", Decimal("1.05")] for hour in HOURS]
    assert {row[0] for row in report_for(season.rival, "year", "2026").tables[0].rows} == {"PGE3"}
