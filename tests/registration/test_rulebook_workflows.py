"""Each of the other rulebooks enrols through the same pages."""

from datetime import date

import pytest

from registration.enrolling.clearing import clear
from registration.models import EnrolmentRequest
from tests.fixtures.enrolments import requested
from tests.fixtures.programs import World
from tests.registration.pages import submit
from tests.registration.refusing import refused

PJM = {"distribution_company": "Wires", "reduction_mw": "1.5", "reduction_method": "Stop", "reduction_minutes": 0}
GENERATOR = {"generator_fuel": "diesel", "generator_permit": "P1"}
RELIEF = {"plan": "One site.", "in_no_other_program": "on", "never_exports": "on"}
RELIEF |= {"generators_1_rating_mw": "2", "generators_1_fuel": "diesel", "generators_1_air_district": "South"}
FORMS = {
    "pjm-emergency": PJM | {"account_number": "7"},
    "pjm-economic": PJM | {"account_number": "7", "weather_adjustment": "summer", "weather_station": "BWI"},
    "caiso-relief": RELIEF,
    "caiso-pdr": {"esp_zone": "SCE1"},
}


def pjm(world, status, **values):
    return requested(world, status, **{"esp": "Delta Supply", "account_number": "7"} | PJM | values)


@pytest.mark.parametrize("rulebook", FORMS)
def test_the_generated_form_submits_and_reopens_unchanged(db, client_of, rulebook):
    world = World(rulebook=rulebook, details={"esp_zone": "SCE1"} if rulebook == "caiso-pdr" else {})
    client = client_of(world.aggregator)
    form = {"facility": "Bakery", "customer": "Bread", "zone": "SCE1", "meters": "B1", "esp": "Delta Supply"}
    submit(
        client,
        world.url("new-enrolment"),
        form | {"consent_date": "2026-06-01", "consent_by": "Owner"} | FORMS[rulebook],
    )
    draft = EnrolmentRequest.of(world.program).get()
    url = submit(client, world.url("edit-enrolment", draft.pk), {"submit": ""}).url
    submitted = EnrolmentRequest.of(world.program).get()
    assert (submitted.status, submitted.facts()) == ("submitted", draft.facts())
    for address in (url, world.url("import-enrolments"), world.url("enrolment-template"), world.url("facilities")):
        assert client.get(address).status_code == 200
    assert "Nothing below differs" in submit(client_of(world.operator), world.url("change-rules"), {}).text


def test_a_draft_may_lack_what_a_review_needs(db):
    with refused("bad-field", "the account number"):
        pjm(World(rulebook="pjm-emergency"), "submitted", account_number=None)


def test_one_account_is_in_one_pjm_program_whatever_its_meters(db):
    emergency = World(rulebook="pjm-emergency")
    economic = World(
        "Economic", rulebook="pjm-economic", prefix="e-", sponsor=emergency.program.sponsor, meters=("E1", "E2")
    )
    first = pjm(emergency, "cleared").enrolment
    request = pjm(economic, "tested", meters=["other"], distribution_company="WIRES", first_date=date(2026, 7, 6))
    with refused("not-eligible", "2026-07-07"):
        clear(economic.operator, request, take_over=True)
    clear(economic.operator, request, take_over=True, first_date=date(2026, 7, 7))
    first.refresh_from_db()
    assert first.last_date == date(2026, 7, 6)


@pytest.mark.parametrize("asked", [{"generator_meter": "G1"}, {"generator_meter": "B1"}, {"meters": ["G1"]}])
def test_no_one_else_can_claim_a_facilitys_generator_meter_or_name_its_meter_as_one(db, asked):
    world = World(rulebook="pjm-emergency")
    pjm(world, "cleared", generator_meter="G1", **GENERATOR)
    theirs = {"by": world.rival, "facility": "Oven", "meters": ["R1"], "account_number": "8"} | GENERATOR | asked
    with refused("duplicate", "belongs to another facility"):
        clear(world.operator, pjm(world, "tested", **theirs), take_over=True)
