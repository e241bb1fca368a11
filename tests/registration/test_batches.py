"""Many homes from one sheet, taken through each step as a batch."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from drp.common.progress import unwatched
from drp.workflows.enrolment import bulk_steps
from drp.workflows.enrolment.batches import BatchStep, plan_all
from drp.workflows.enrolment.checks import pass_tested
from notifications.models import Contact
from registration.enrolling import clearing, drafts, sheet
from registration.enrolling.batch_clearing import obstacles
from registration.models import AuditEntry, Customer, Enrolment, EnrolmentRequest
from tests.fixtures.enrolments import answer_test, particulars, requested
from tests.fixtures.programs import World
from tests.registration.pages import words
from tests.registration.refusing import refused
from tests.registration.test_rulebook_workflows import GENERATOR, pjm
from tests.support.browsing import Tab

HEADER = "facility,customer,zone,meters,block,consent_date,consent_by,contact_email,contact_text,separate_customer"


def draft_homes(world, numbers):
    rows = [f"Home {n},J Smith,SCE1,H{n},1-3,2026-06-01,Owner,h{n}@example.com,415 555 0123,yes" for n in numbers]
    preview = sheet.preview(world.aggregator, "homes.csv", "\n".join([HEADER, *rows]).encode())
    assert not preview.faulty
    return drafts.save_drafts(world.aggregator, [line.values for line in preview.lines])


def batch(actor, step):
    """The number of queries that it took."""
    work = BatchStep.of(plan_all(step, actor, None))
    with CaptureQueriesContext(connection) as queries:
        work.run(actor, unwatched)
    return len(queries)


def to_tested(world, numbers):
    first, *_ = draft_homes(world, numbers)
    counts = [batch(world.aggregator, "submit"), batch(world.iou, "confirm"), batch(world.aggregator, "test")]
    answer_test(first)
    EnrolmentRequest.of(world.program).update(waiver="The meters are new.")
    with CaptureQueriesContext(connection) as queries:
        pass_tested(world.program)
    return [*counts, len(queries)]


def test_each_home_is_a_customer_with_its_contacts_and_more_homes_take_no_more_queries(world):
    few, many = ([*to_tested(world, each), batch(world.operator, "clear")] for each in (range(2), range(2, 30)))
    assert all(more <= fewer for fewer, more in zip(few, many, strict=True)), (few, many)
    assert Customer.of(world.program).filter(name="J Smith").count() == 30
    home = Enrolment.of(world.program).get(facility__name="Home 7")
    assert (home.meter_codes, home.request.facility, home.request.status) == (["H7"], "Home 7", "cleared")
    contacts = Contact.unscoped.filter(customer=home.customer_party, facility=home.facility)
    assert set(contacts.values_list("channel", "address")) == {("email", "h7@example.com"), ("text", "+14155550123")}


def test_a_batch_stores_and_logs_what_clearing_singly_does(world):
    to_tested(world, [1, 2])
    start = world.program.sequence
    clearing.clear(world.operator, EnrolmentRequest.of(world.program).get(facility="Home 1"))
    middle = world.program.sequence
    batch(world.operator, "clear")
    log = AuditEntry.of(world.program).order_by("sequence").values_list("action", "concerns", "before", "after")
    singly = str(list(log.filter(sequence__range=(start + 1, middle))))
    for one, two in (("Home 1", "Home 2"), ("H1", "H2"), ("h1@", "h2@")):
        singly = singly.replace(one, two)
    assert "add-contact" in singly
    assert singly == str(list(log.filter(sequence__gt=middle)))
    assert Customer.of(world.program).filter(name="J Smith").count() == 2


@pytest.mark.parametrize("clash", [{"meters": ["M2"]}, {"facility": "Paper Mill"}, {"meters": ["H1"]}])
def test_a_batch_clears_none_if_one_has_a_past_or_a_twin(world, clash):
    to_tested(world, [1, 2])
    requested(world, "tested", by=world.rival if clash == {"meters": ["H1"]} else None, **clash)
    with refused("not-eligible", "its account is"):
        plan_all("clear", world.operator, None)


def test_a_batch_does_nothing_if_a_request_has_changed_since_it_was_asked_for(world):
    first, _ = draft_homes(world, [1, 2])
    work = BatchStep.of(plan_all("submit", world.aggregator, None))
    edited = drafts.edit_draft(world.aggregator, first, particulars(world))
    assert edited.contacts == {"email": "h1@example.com", "text": "+14155550123"}
    with refused("changed", "Nothing was done"):
        work.run(world.aggregator, unwatched)
    assert set(EnrolmentRequest.of(world.program).values_list("status", flat=True)) == {"draft"}


def test_a_long_list_names_what_is_left_and_hands_the_rest_to_a_worker(world, client_of, monkeypatch):
    monkeypatch.setattr(bulk_steps, "MOST_SHOWN_IN_FULL", 2)
    to_tested(world, [1, 2, 3])
    requested(world, "tested", meters=["M2"])
    asked = Tab(client_of(world.operator), world.url("enrolments")).press("Clear the tested (4)")
    assert "3 with Alder Demand in SCE1" in words(asked)
    assert "1 are left, to be taken afterwards. Bakery" in words(asked)
    assert "Cleared: 3." in asked.press("Clear the tested (3)").text
    assert EnrolmentRequest.of(world.program).get(status="tested").facility == "Bakery"


def test_a_sheet_names_the_line_of_a_bad_contact(world):
    data = f"{HEADER}\nHome,J Smith,SCE1,H1,1-3,2026-06-01,Owner,,12,yes".encode()
    (line,) = sheet.preview(world.aggregator, "homes.csv", data).faulty
    assert (line.number, line.faults[0][:36]) == (2, "contact_text: '12' is not a phone nu")


@pytest.mark.parametrize(
    ("clash", "is_left"), [({"account_number": "7"}, True), ({"meters": ["G1"]}, True), ({}, False)]
)
def test_a_batch_leaves_an_account_or_a_generators_meter_that_is_anothers(db, clash, is_left):
    world = World(rulebook="pjm-emergency")
    pjm(world, "cleared", generator_meter="G1", **GENERATOR)
    request = pjm(
        world, "tested", **{"by": world.rival, "facility": "Oven", "meters": ["R1"], "account_number": "8"} | clash
    )
    assert (request in obstacles(world.program, [request])) == is_left
