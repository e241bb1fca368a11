"""The cold store's aggregator is due $4,649, the mill's $18,398, and each IOU owes one of those."""

from dataclasses import replace
from datetime import date

from registration.models import Participant
from settlement.billing.adjustments import post_adjustment
from settlement.billing.invoices import record_payment
from settlement.billing.payables.batches import batch_file, make_batch
from settlement.billing.payables.finance_settings import set_finance, sponsor_address
from settlement.billing.payables.invoice_statuses import invoices_seen
from settlement.billing.payables.layouts import USUAL, set_layout
from settlement.billing.payables.purchase_orders import set_purchase_order
from settlement.downloads.statements import statement_document
from settlement.models import Invoice
from tests.fixtures.api import api_of, ok, refusal
from tests.markets.orders import code_of
from tests.settlement.july import JULY
from tests.settlement.test_paying import text_of


def describe(world, address, sponsor, number):
    Participant.unscoped.filter(pk=world.aggregator.party.pk).update(address=address, vendor_number="V-1")
    set_finance(world.operator, {"sponsor_address": sponsor})
    set_purchase_order(world.operator, world.aggregator.party, number)


def test_an_invoice_keeps_the_addresses_and_number_that_it_was_issued_with(settled, client_of):
    world = settled.world
    describe(world, "1 Mill Road\nFresno", "9 Capitol Mall", "PO-1")
    first = settled.final().statement()
    describe(world, "2 New Road", "10 New Mall", "PO-2")
    post_adjustment(world.operator, JULY, world.aggregator.party, None, 500, "Agreed.")
    settled.issue("2026-10-20 09:00")
    names = ("participant_address", "sponsor_address", "purchase_order")
    assert [[row[name] for name in names] for row in api_of(world.aggregator).rows("invoices/")] == [
        ["1 Mill Road\nFresno", "9 Capitol Mall", "PO-1"],
        ["2 New Road", "10 New Mall", "PO-2"],
    ]
    facts = dict(statement_document(world.aggregator, first, "pdf").facts)
    assert (facts["Purchase order"], facts["Sponsor's address"]) == ("PO-1", "9 Capitol Mall")
    page = client_of(world.aggregator).get(world.url("invoice", first.invoice.pk)).content.decode()
    assert all(each in page for each in ("1 Mill Road<br>Fresno", "9 Capitol Mall", "PO-1"))
    assert "Purchase order" not in dict(statement_document(world.rival, settled.statement(world.rival), "pdf").facts)

    assert "purchase_order" not in [each.field for each in USUAL.columns]
    set_layout(
        world.operator, {"columns": [*USUAL.model_dump()["columns"], {"field": "purchase_order", "heading": "PO"}]}
    )
    lines = text_of(batch_file(make_batch(world.operator))).splitlines()
    assert [line.rpartition(",")[2] for line in lines] == ["PO", "PO-1", "PO-2"]


def test_only_the_operator_and_a_party_that_pays_set_a_purchase_order(world):
    def put(actor, whose, number="PO-7"):
        return api_of(actor).send("PUT", f"participants/{whose.party.pk}/purchase-order/", {"purchase_order": number})

    assert ok(put(world.iou, world.iou))["purchase_order"] == "PO-7"
    assert ok(put(world.operator, world.iou, ""))["purchase_order"] == ""
    assert put(world.iou, world.other_iou).status_code == 404
    assert {refusal(put(each, world.aggregator))[1] for each in (world.aggregator, world.sponsor)} == {"not-permitted"}
    assert refusal(put(world.operator, world.aggregator, "PO\n7"))[1] == "bad-field"
    assert refusal(put(world.operator, world.iso))[1] == "bad-field"


def test_what_goes_on_an_invoice_needs_the_money_permission(world):
    clerk = replace(world.operator, money_permission=False)
    assert code_of(set_purchase_order, clerk, world.aggregator.party, "PO-1") == "not-permitted"
    assert code_of(set_finance, clerk, {"sponsor_address": "Elsewhere"}) == "not-permitted"


def test_a_put_of_one_finance_setting_keeps_the_other(world):
    api = api_of(world.operator)
    Participant.unscoped.filter(pk=world.sponsor.party.pk).update(address="Its own")
    assert sponsor_address(world.program) == "Its own"
    ok(api.send("PUT", "finance-settings/", {"sponsor_address": "9 Capitol Mall"}))
    ok(api.send("PUT", "finance-settings/", {"fiscal_first_month": 7}))
    assert api.read("finance-settings/") == {"fiscal_first_month": 7, "sponsor_address": "9 Capitol Mall"}
    assert refusal(api.send("PUT", "finance-settings/", {"fiscal_first_month": 13}))[1] == "bad-field"


def test_invoices_are_listed_and_totalled_by_status(settled, client_of):
    world = settled.final().world
    record_payment(world.operator, Invoice.of(world.program).get(number=1), date(2026, 10, 14))
    post_adjustment(world.operator, JULY, world.aggregator.party, None, 500, "Agreed.")
    post_adjustment(world.operator, JULY, world.rival.party, None, -700, "Agreed.")
    settled.issue("2026-11-20 09:00")
    assert all(each.status == each.status_on(world.program.today()) for each in invoices_seen(world.operator))
    api = api_of(world.operator)
    totals = {row.pop("status"): list(row.values()) for row in api.rows("invoice-totals/")}
    assert totals == {
        "unpaid": [4, "18403.00", "23047.00"],
        "due": [1, "5.00", "0.00"],
        "overdue": [3, "18398.00", "23047.00"],
        "paid": [1, "4649.00", "0.00"],
        "carried-forward": [1, "0.00", "7.00"],
        "nothing-due": [0, "0.00", "0.00"],
    }
    assert all(len(api.rows("invoices/", status=status)) == count for status, (count, *_) in totals.items())
    assert [row["invoices"] for row in api_of(world.aggregator).rows("invoice-totals/")] == [1, 1, 0, 1, 0, 0]
    page = client_of(world.operator).get(world.url("invoices", status="paid")).content.decode()
    assert ("INV-00001" in page, "INV-00002" in page, "$18,403.00" in page) == (True, False, True)
