from datetime import date

import pytest

from drp.common.refusals import Refusal
from settlement.analysis.overview import statements_to_issue, unpaid_invoices
from settlement.billing.adjustments import post_adjustment
from settlement.billing.balance import balance_of
from settlement.billing.differences import Causes, differences
from settlement.billing.invoices import invoice_lines, record_payment
from settlement.billing.issuing import checklist, issue_due, issue_month
from settlement.billing.statement_lines import entries_of
from settlement.models import Invoice, Settlement, Statement
from tests.settlement.july import AUGUST, EVENT, FINAL, JULY, PRELIMINARY


def code_of(act):
    with pytest.raises(Refusal) as refusal:
        act()
    return refusal.value.code


def adjust(july, cents, month=JULY, facility=None):
    post_adjustment(july.world.operator, month, july.world.aggregator.participant, facility, cents, "Agreed.")


def test_a_statement_is_preliminary_15_days_after_its_month_and_final_after_75(settled):
    assert code_of(lambda: settled.issue("2026-08-14 23:59")) == "too-early"
    assert statements_to_issue(settled.world.operator) == []
    settled.at("2026-08-15 00:00")
    assert [each.month for each in statements_to_issue(settled.world.operator)] == [JULY]
    assert {each.status for each in settled.issue(PRELIMINARY)} == {"preliminary"}
    assert code_of(lambda: settled.issue("2026-10-13 23:59")) == "too-early"
    assert [(each.status, each.version) for each in settled.issue(FINAL)] == [("final", 2)] * 4
    assert code_of(lambda: settled.issue(FINAL)) == "nothing-to-issue"


def test_only_the_operator_issues(settled):
    settled.at(PRELIMINARY)
    for actor in (settled.world.sponsor, settled.world.aggregator):
        assert code_of(lambda actor=actor: issue_month(actor, JULY)) == "not-permitted"


def test_a_missing_price_keeps_the_month_a_draft_and_is_named(july):
    july.nominate(1)
    july.curtail(EVENT, [16], price=None)
    assert july.settle(FINAL).missing == ["The real-time price of SP15 for HE16 on 2026-07-14 is missing."]
    assert code_of(lambda: july.issue(FINAL)) == "missing-data"
    assert issue_due(july.world.operator) == []
    july.price(EVENT, [16], 50)
    assert checklist(july.settle(FINAL)).unmeasured.count() == 1
    issue_due(july.world.operator)
    assert july.statement().status == "final"


def test_figures_that_moved_after_the_operator_looked_are_not_issued(settled):
    looked_at = settled.settle(PRELIMINARY).digest
    settled.correct(1000)
    assert code_of(lambda: issue_month(settled.world.operator, JULY, reviewed=looked_at)) == "changed"
    assert settled.statement().cents == 919_900


def test_a_correction_after_the_final_leaves_it_untouched_and_the_difference_exact(settled):
    def picture(statement):
        return Statement.unscoped.filter(pk=statement.pk).values().get(), list(entries_of(statement).values())

    final = settled.final().statement()
    before = picture(final)
    settled.correct(1000)
    issued = settled.issue("2026-10-20 09:00")
    restated = settled.statement()

    assert picture(final) == before
    assert {each.participant.name for each in issued} == {"Alder Demand", "South Utility"}
    assert (restated.previous, restated.version, restated.status) == (final, 3, "final")
    rows = {(row["charge"], row["hour"]): row for row in differences(restated)}
    changes = {key: row["change"] for key, row in rows.items()}
    assert changes == {("energy-payment", 17): 2000, ("energy-penalty", 17): 3000, ("mnc-penalty", None): 450_000}
    assert sum(changes.values()) == restated.cents - final.cents == restated.invoice.cents == 455_000
    assert Causes(restated).of(rows["energy-payment", 17]) == "Meter data: curtailed 0.8 to 1"
    assert settled.statement(settled.world.iou).invoice.cents == -455_000


def test_each_difference_has_its_own_cause_when_several_inputs_changed(settled):
    settled.final()
    settled.price(EVENT, [17], 199)
    settled.read("M2", None, {(EVENT, 16): 900}, EVENT, EVENT)
    adjust(settled, 500)
    settled.settle(FINAL)
    ours, theirs = settled.statement(), settled.statement(settled.world.rival)
    assert sorted(map(Causes(ours).of, differences(ours))) == [
        "An adjustment by the operator",
        "Prices: real time price 149 to 199",
    ]
    assert "Meter data: curtailed 2 to 2.1" in map(Causes(theirs).of, differences(theirs))


def test_data_that_changes_no_figure_makes_no_new_version(settled):
    final = settled.final().statement()
    settled.correct(5, hour=2)
    settled.settle(FINAL)
    assert settled.statement() == final


def test_a_correction_that_is_undone_withdraws_its_draft(settled):
    final = settled.final().statement()
    for kwh in (1000, 1200):
        settled.correct(kwh)
        settled.settle(FINAL)
    assert settled.statement() == final
    assert Settlement.of(settled.program).get(month=JULY).is_current


def test_a_change_before_the_final_is_issued_as_a_second_preliminary(settled):
    settled.issue(PRELIMINARY)
    settled.correct(1000)
    assert [(each.status, each.version) for each in settled.issue("2026-09-01 09:00")] == [("preliminary", 2)] * 2
    settled.issue(FINAL)
    assert settled.statement().invoice.cents == 919_900


def test_invoices_are_numbered_without_gaps_and_due_in_30_days(settled):
    invoices = Invoice.of(settled.final().program).order_by("number")
    assert [str(each) for each in invoices] == ["INV-00001", "INV-00002", "INV-00003", "INV-00004"]
    assert {each.due_date for each in invoices} == {date(2026, 11, 13)}
    assert [invoices[0].status_on(date(2026, 11, day)) for day in (13, 14)] == ["due", "overdue"]


def test_a_payment_is_recorded_within_its_dates_and_can_be_taken_back(settled):
    operator, invoice = settled.world.operator, settled.final().statement().invoice
    assert code_of(lambda: record_payment(operator, invoice, date(2026, 10, 15))) == "bad-field"
    assert code_of(lambda: record_payment(settled.world.aggregator, invoice, date(2026, 10, 14))) == "not-permitted"
    record_payment(operator, invoice, date(2026, 10, 14), "Wire 1")
    assert invoice not in unpaid_invoices(operator)
    record_payment(operator, invoice, None)
    assert invoice in unpaid_invoices(operator)


def negative_july(settled):
    adjust(settled, -500_000)
    adjust(settled, 100_000, AUGUST)
    return settled.final().statement().invoice


def august_invoice(settled):
    settled.at("2026-11-14 09:00")
    issue_due(settled.world.operator)
    return settled.statement(month=AUGUST).invoice


def test_an_aggregators_negative_balance_is_carried_forward_once(settled):
    carried = negative_july(settled)
    assert (carried.cents, carried.status_on(date.max)) == (-35_100, "carried-forward")
    assert [cents for _, cents in invoice_lines(august_invoice(settled))] == [100_000, -35_100, 64_900]
    assert code_of(lambda: record_payment(settled.world.operator, carried, date(2026, 11, 1))) == "wrong-status"
    adjust(settled, 7, AUGUST)
    assert august_invoice(settled).cents == 7


def test_a_negative_balance_that_was_paid_is_not_carried(settled):
    record_payment(settled.world.operator, negative_july(settled), date(2026, 10, 14))
    assert august_invoice(settled).cents == 100_000


def test_money_in_equals_money_out_with_the_sponsor_funding_what_no_one_pays(settled):
    adjust(settled, 100, facility=settled.world.cold_store.facility)
    adjust(settled, 2500)
    balance = balance_of(settled.settle())
    assert {str(flow.participant): flow.cents for flow in balance.money_in} == {
        "North Utility": 1_839_800,
        "South Utility": 465_000,
        "None": 2500,
    }
    assert balance.cents_in == balance.cents_out == 2_307_300
