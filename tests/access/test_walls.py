"""An ESP reads of no facility that it does not serve, and the ISO of no other party's contact."""

import re
from io import BytesIO

import pytest
from python_calamine import CalamineWorkbook

from drp.common.clock import wall_now
from notifications.delivery.contact_flags import ContactFlag, write_flags
from notifications.delivery.routing import route_due
from notifications.models import Attempt, Delivery, Notice
from notifications.models.contacts import OPTED_OUT
from notifications.notices.acknowledgements import acknowledge_delivery
from settlement.billing.disputed_lines import given_back
from settlement.billing.disputes import answer_dispute
from settlement.downloads.statements import statement_document
from settlement.models import Dispute
from tests.fixtures.api import api_of, ok, refusal
from tests.fixtures.notices import ADDRESSES, contact, issue
from tests.fixtures.shared_costs import shared_costs
from tests.rulebooks.seasons import stored_charges


@pytest.fixture
def season(db):
    return shared_costs()


def names(rows):
    return [row["facility"] and row["facility"]["name"] for row in rows]


def test_an_esps_rows_name_only_its_own_facilities_and_the_ledger_keeps_all(season):
    api, path, mill = api_of(season.esp), f"statements/{season.issued.pk}/", season.mill.facility_id
    for reader in (api, api_of(season.operator)):
        assert sorted(names(reader.rows(f"{path}entries/")), key=str) == ["Cold Store", "Cold Store", None, None]
    assert api.rows(f"{path}entries/", facility=mill) == []
    sums = [(row["facility"], row["facility_name"], row["amount"]) for row in api.rows(f"{path}subtotals/")]
    assert sums == [(season.cold_store.facility_id, "Cold Store", "-500.00"), (None, None, "-500.00")]
    changes = api.rows(f"statements/{season.restated.pk}/differences/")
    assert {row["facility_name"] for row in changes} == {"Cold Store", None}
    assert mill not in {row["facility"] for row in changes}
    assert names(api.rows("adjustments/")) == ["Cold Store", None]
    assert names(api.rows("disputes/")) == [None]
    assert names(api_of(season.operator).rows("adjustments/")) == ["Cold Store", "Paper Mill"]
    kept = stored_charges(season.program, participant=season.esp.participant, charge="emergency-cost")
    assert {facility for _, _, facility, *_ in kept} == {"Cold Store", "Paper Mill"}


def test_no_file_or_search_of_an_esps_finds_anothers_facility(season, client_of):
    api, client = api_of(season.esp), client_of(season.esp)
    files = {each: api.get(f"statements/{season.restated.pk}/download/", format=each) for each in ("csv", "xlsx")}
    book = CalamineWorkbook.from_filelike(BytesIO(files["xlsx"].getvalue()))
    texts = [
        files["csv"].getvalue().decode(),
        str([book.get_sheet_by_name(name).to_python() for name in book.sheet_names]),
        str([table.rows for table in statement_document(season.esp, season.restated, "pdf").tables]),
        client.get(season.url("audit-log")).text,
    ]
    for text in texts:
        assert "Cold Store" in text
        # As whole words, since a page's random keys spell M2 now and then.
        assert re.findall(r"(?<![\w-])(?:Paper Mill|M2|PGE3|Birch)(?![\w-])", text) == []
    pages = [("statement", season.issued.pk), ("statement-changes", season.restated.pk), ("disputes",), ("audit-log",)]
    for page in pages:
        found, absent = (client.fetch(season.url(*page, q=q, export="csv")).getvalue() for q in ("Mill", "Nowhere"))
        assert found == absent


def test_an_esp_disputes_the_others_as_one_line_and_an_old_dispute_is_still_answered(season):
    api, line = api_of(season.esp), {"statement": season.issued.pk, "charge": "emergency-cost", "reason": "Too high."}
    assert refusal(api.post("disputes/", line | {"facility": season.mill.facility_id}))[1] == "bad-field"
    raised = ok(api.post("disputes/", line), 201)
    assert (raised["facility"], raised["amount"]) == (None, "-500.00")
    answer_dispute(season.operator, season.old_dispute, upheld=True, answer="Agreed.", cents=1000)
    assert given_back(Dispute.unscoped.get(pk=raised["id"])) == 1000
    assert "Paper Mill" not in str([api.rows(path) for path in ("adjustments/", "disputes/", "notices/")])


def test_the_iso_sees_that_a_notice_was_delivered_and_answered_but_not_by_whom(world, client_of):
    phone, own = contact(world, "text", name="Night guard", kinds=["curtailment", "alert"]), issue(world, to=world.iso)
    contact(world, "webhook", name="Night hook")
    notice = issue(world)
    route_due(world.program)
    sent = Delivery.unscoped.filter(contact=phone)
    sent.update(answer=f"{phone.address} is not a mobile number", status="delivered")
    text = sent.get()
    tried = {"number": 1, "started_at": notice.due_at, "is_repeat": False, "answer": text.answer}
    Attempt.unscoped.create(program=world.program, delivery=text, **tried)
    acknowledge_delivery(text, "link")
    write_flags({phone.pk: ContactFlag(phone.address, wall_now(), OPTED_OUT)})
    route_due(world.program)
    alert = Notice.of(world.program).get(kind="alert")

    def read(actor):
        api, client = api_of(actor), client_of(actor)
        paths = ["notices/", "deliveries/", f"notices/{notice.pk}/", f"notices/{alert.pk}/"]
        paths += [f"deliveries/{each.pk}/" for each in (text, alert.deliveries.first())]
        pages = [("notice", notice.pk), ("notice", alert.pk), ("notices",), ("deliveries",)]
        return [*(api.get(path).text for path in paths), *(client.get(world.url(*page)).text for page in pages)]

    assert all(phone.address in each or "Night guard" in each for each in read(world.operator))
    for each in read(world.iso):
        assert not any(secret in each for secret in (ADDRESSES["text"], "Night", "hooks.example.com"))
    api = api_of(world.iso)
    row = api.read(f"deliveries/{text.pk}/")
    assert (row["address"], row["status"], bool(row["acknowledged_at"])) == ("", "delivered", True)
    assert [each["address"] for each in api.rows("deliveries/", notice=own.pk)] == ["iso@example.com"]
    for q in ("Night", "4155550123"):
        assert b"Alder" not in client_of(world.iso).fetch(world.url("deliveries", q=q, export="csv")).getvalue()
