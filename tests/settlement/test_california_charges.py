from settlement.billing.statement_lines import entries_of
from settlement.ledger import rows_of
from settlement.models import Entry, Performance
from settlement.rulebook import settlement_rules
from tests.settlement.july import EVENT

SECOND = "2026-07-21"


def test_a_month_with_no_judged_hour_earns_its_capacity_in_full(july):
    july.nominate("1.234")
    assert july.charges() == {"mnc-payment": "11106.00"}


def test_an_event_with_every_charge_comes_to_the_worked_example(july):
    july.nominate(2)
    july.add(EVENT, {"16": "0.5", "17": "0.5"})
    july.test("2026-07-22", [17])
    july.curtail(EVENT, [15, 16, 17], price=119)
    july.read("M1", 4000, {(EVENT, 15): 2500, (EVENT, 16): 1500, (EVENT, 17): 3600})
    assert july.charges() == {
        "mnc-payment": "18000.00",
        "ahc-payment": "60.00",
        "energy-payment": "440.00",
        "over-performance-payment": "18.00",
        "mnc-penalty": "-4500.00",
        "ahc-penalty": "-6.00",
        "energy-penalty": "-252.00",
        "schedule-fee": "-3.10",
    }


def test_exactly_the_pass_share_fails_and_one_watt_hour_more_passes(july):
    july.nominate(1)
    july.curtail(EVENT, [16, 17])
    july.read("M1", 2000, {(EVENT, 16): 1050, (EVENT, 17): "1049.999"})
    assert july.charges()["mnc-penalty"] == "-4500.00"


def test_a_flat_facility_owes_its_whole_mnc_in_a_shoulder_hour(july):
    july.world.enrol("Pumps", july.world.aggregator, "SCE1", ["M3"], flat=True)
    july.nominate(1)
    july.nominate(1, "Pumps")
    july.curtail(EVENT, [14])
    called = Performance.of(july.program).filter(rows_of(july.settle())).values_list("facility__name", "called_wh")
    assert dict(called) == {"Cold Store": 600_000, "Pumps": 1_000_000}


def test_bundled_load_pays_no_schedule_fee(july):
    july.world.enrol("Pumps", july.world.aggregator, "SCE1", ["M3"])
    july.nominate(1, "Pumps")
    july.curtail(EVENT, [16])
    assert not Entry.of(july.program).filter(rows_of(july.settle()), charge="schedule-fee").exists()


def two_events(july, failed):
    july.nominate(1)
    july.curtail(EVENT, [16, 17, 18])
    july.curtail(SECOND, [16, 17, 18])
    july.read(
        "M1", 2000, {(day, h): 2000 if (day, h) in failed else 1000 for day in (EVENT, SECOND) for h in (16, 17, 18)}
    )
    return july.charges()


def test_two_failed_hours_of_one_event_bring_no_repeat_penalty(july):
    assert "repeat-penalty" not in two_events(july, [(EVENT, 16), (EVENT, 17)])


def test_two_failed_events_cost_a_quarter_of_the_payment(july):
    charges = two_events(july, [(EVENT, 16), (SECOND, 17)])
    assert (charges["mnc-penalty"], charges["repeat-penalty"]) == ("-3000.00", "-2250.00")


def test_the_repeat_penalty_takes_no_more_than_is_left_of_the_payment(july):
    charges = two_events(july, [(EVENT, 16), (EVENT, 17), (EVENT, 18), (SECOND, 16), (SECOND, 17)])
    assert (charges["mnc-penalty"], charges["repeat-penalty"]) == ("-7500.00", "-1500.00")


def test_a_failed_test_costs_capacity_but_is_no_event(july):
    july.nominate(1)
    july.test(SECOND, [16])
    july.curtail(EVENT, [16, 17, 18])
    july.read("M1", 2000, {(EVENT, 17): 1000, (EVENT, 18): 1000, (SECOND, 16): 900})
    charges = july.charges()
    assert charges["mnc-penalty"] == "-4500.00"
    assert "repeat-penalty" not in charges


def test_an_hour_both_tested_and_curtailed_counts_once_as_curtailed(july):
    july.nominate(1)
    july.test(EVENT, [16])
    july.curtail(EVENT, [16])
    july.read("M1", 2000, {(EVENT, 16): 0})
    assert "mnc-penalty" not in july.charges()


def test_a_test_serves_mnc_first_and_ahc_from_the_rest(july):
    july.nominate(1)
    july.add(EVENT, {"16": "0.5"})
    july.test(EVENT, [16])
    july.read("M1", 1200)
    assert july.charges() == {"mnc-payment": "9000.00", "ahc-payment": "30.00", "ahc-penalty": "-18.00"}


def test_a_missing_event_hour_is_no_performance_and_never_a_load_of_zero(july):
    july.nominate(1)
    july.curtail(EVENT, [16])
    july.read("M1", 2000, {(EVENT, 16): None})
    charges = july.charges()
    assert (charges["mnc-penalty"], charges["energy-penalty"]) == ("-9000.00", "-150.00")
    assert "energy-payment" not in charges


def test_a_negative_price_never_turns_the_energy_penalty_into_a_payment(july):
    july.nominate(1)
    july.curtail(EVENT, [16], price=-30)
    july.read("M1", 2000)
    assert "energy-penalty" not in july.charges()


def test_half_a_cent_rounds_away_from_zero_in_each_hour(july):
    july.nominate("0.01")
    july.curtail(EVENT, [16, 17])
    assert july.charges()["schedule-fee"] == "-0.02"


def test_an_entry_shows_its_formula_with_its_numbers(settled):
    entry = entries_of(settled.statement()).get(charge="energy-penalty")
    working = settlement_rules(settled.program).charge_named[entry.charge].explained(entry.terms)
    assert working == "−(1 MNC + 0 AHC − 0.8 MWh curtailed) × (149 real-time + 1 grid management) $/MWh"
    assert entry.cents == -3000


def test_an_ious_statement_is_its_zones_entries_with_the_signs_reversed(settled):
    world = settled.world
    totals = [settled.statement(actor).cents for actor in (world.aggregator, world.iou, world.rival, world.other_iou)]
    assert totals == [464_900, -464_900, 1_839_800, -1_839_800]
    assert not Entry.of(settled.program).filter(participant=world.iou.participant).exists()
