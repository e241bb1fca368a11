"""Two of a sponsor's programs on one meter: allowing it, enrolling, and whose the readings are."""

from datetime import date

import pytest

from drp.api.feed import changes_after
from drp.api.tokens import make_token
from drp.home.action_items import action_items_of
from metering.readings.visibility import visible_periods
from metering.review import approvals, edits
from registration.actors import Actor
from registration.enrolling.clearing import clear, effects_of_clearing
from registration.enrolling.endings import cut
from registration.enrolling.enrolments import enrol_cleared
from registration.models import AuditEntry, EnrolledMeter, Pair, Program
from registration.parties.participants import add_member
from registration.programs.pairs import allow_pair, end_pair
from tests.fixtures.enrolments import requested
from tests.fixtures.programs import World, pacific
from tests.metering.files import day_kwh, load, meter_of
from tests.registration.refusing import refused
from tests.registration.test_races import at_once
from tests.registration.test_rulebook_workflows import FORMS
from tests.rulebooks.seasons import Season
from tests.support.browsing import Tab
from tests.support.pairs import pair, sibling_of

DAY, JULY = "2026-06-10", date(2026, 7, 1)


@pytest.fixture
def other(world):
    return sibling_of(world)


@pytest.fixture
def shared(world, other):
    """The first program's Cold Store is the other's Freezer, with the rival."""
    pair(world, other)
    return other.enrol("Freezer", other.rival, "SCE1", ["M1"])


def statuses(*worlds):
    return [Pair.of(each.program).get().status for each in worlds]


def logged(world):
    entries = AuditEntry.of(world.program).filter(action__endswith="-pair").order_by("sequence")
    return list(entries.values_list("action", "username"))


def test_a_pair_needs_both_operators_and_is_logged_in_both(world, other):
    allow_pair(world.operator, other.program)
    assert statuses(world, other) == ["offered", "asked"]
    assert any("share meters" in item.text for item in action_items_of(other.operator, []))
    with refused("duplicate", "not paired"):
        other.enrol("Freezer", other.rival, "SCE1", ["M1"])
    with refused("wrong-status", "already agreed"):
        allow_pair(world.operator, other.program)
    allow_pair(other.operator, world.program)
    assert statuses(world, other) == ["allowed", "allowed"]
    assert logged(world) == [("offer-pair", "operator"), ("allow-pair", "")]
    assert logged(other) == [("offer-pair", ""), ("allow-pair", "second-operator")]


def test_only_an_operator_pairs_and_only_within_its_sponsor(world, other, outsider):
    with refused("not-permitted", "operator"):
        allow_pair(world.sponsor, other.program)
    with refused("not-permitted", "one sponsor"):
        allow_pair(world.operator, outsider.program)
    allow_pair(world.operator, other.program, other.aggregator)
    assert statuses(world) == ["offered"]


def test_a_user_who_operates_both_pairs_them_in_one_step_after_a_question(world, other, client_of):
    add_member(Actor.system(other.program), other.operator.participant, world.operator.user)
    asked = Tab(client_of(world.operator), world.url("pairs")).press("Allow the pair")
    assert "may then count in both" in asked.text
    assert not Pair.unscoped.exists()
    asked.press("Allow the pair")
    assert statuses(world, other) == ["allowed", "allowed"]
    assert logged(other) == [("allow-pair", "operator")]


def test_a_token_agrees_only_for_the_programs_in_which_it_works(world, other, client):
    add_member(Actor.system(other.program), other.operator.participant, world.operator.user)
    secret = make_token(world.operator, name="Scripts", may_write=True)
    url, headers = f"/api/v1/programs/{world.program.slug}/pairs/", {"Authorization": f"Bearer {secret}"}
    made = client.post(url, {"other": other.program.slug}, content_type="application/json", headers=headers).json()
    assert (made["status"], made["name"]) == ("offered", "Second Reserves")
    assert (
        client.post(f"{url}{made['id']}/end/", content_type="application/json", headers=headers).json()["status"]
        == "ended"
    )


def test_a_pair_cannot_end_while_a_meter_counts_in_both(world, other, shared):
    cut(other.operator, shared, JULY, "Left", despite_orders=True)
    with refused("in-use", "M1"):
        end_pair(world.operator, other.program)
    for each in (world, other):
        each.set_clock("2026-07-01 09:00")
    end_pair(world.operator, other.program)
    assert statuses(world, other) == ["ended", "ended"]
    assert Pair.ever_with(other.program) == {world.program: JULY}
    with refused("duplicate", "not paired"):
        other.enrol("Freezer", other.rival, "SCE1", ["M1"], first_date=JULY)


def test_a_meter_counts_once_in_each_program_and_in_three_needs_every_pair(world, other, shared):
    with refused("duplicate", "already counts"):
        other.enrol("Annex", other.aggregator, "SCE1", ["M1"])
    third = World("Third Reserves", prefix="third-", sponsor=world.program.sponsor, meters=("M7", "M8"))
    pair(world, third)
    with refused("duplicate", "not paired"):
        third.enrol("Freezer", third.rival, "SCE1", ["M1"])
    pair(other, third)
    third.enrol("Freezer", third.rival, "SCE1", ["M1"])
    assert EnrolledMeter.unscoped.filter(meter__code="M1").count() == 3


def test_paired_programs_share_a_meter_where_they_would_have_switched_it(db):
    first = Season("pjm-emergency")
    second = sibling_of(first, "pjm-economic")
    pair(first, second)
    request = requested(
        second,
        "tested",
        by=second.rival,
        meters=["M1"],
        esp="Delta Supply",
        first_date=date(2026, 7, 9),
        **FORMS["pjm-emergency"],
    )
    assert effects_of_clearing(second.operator, request).warnings == [
        "A meter of Bakery counts in the paired program pjm-emergency too, and both may pay for it."
    ]
    clear(second.operator, request)
    assert list(EnrolledMeter.unscoped.filter(meter__code="M1").values_list("last_date", flat=True)) == [None, None]


def enrolling(world, code):
    operator = Actor.system(Program.unscoped.get(pk=world.program.pk))
    site = {"facility": code, "customer": code, "zone": "SCE1", "details": world.fields()}
    return lambda: enrol_cleared(operator, aggregator=world.rival.participant, meters=[code], **site)


def test_of_two_enrolments_at_once_or_an_enrolment_and_the_end_of_a_pair_one_is_refused(transactional_db):
    world = World()
    other = sibling_of(world)
    for code in ("A", "B", "C"):
        world.enrol(f"Old {code}", world.rival, "SCE1", [code], last_date=date(2026, 5, 1))
        assert at_once([enrolling(world, code), enrolling(other, code)]).count("duplicate") == 1
    pair(world, other)
    results = at_once([enrolling(other, "M1"), lambda: end_pair(world.operator, other.program)])
    assert results.count("duplicate") + results.count("in-use") == 1


def test_both_operators_replace_a_shared_meters_readings_and_an_aggregator_only_fills_them(world, other, shared):
    load(world.operator, "M1", f"{DAY} 14:00", [1, 90])
    load(other.operator, "M1", f"{DAY} 14:00", [2])
    approvals.approve(other.operator, load(other.rival, "M1", f"{DAY} 14:00", [7, 7, 7]))
    assert day_kwh(world, DAY, "M1") == {15: 2, 16: 90, 17: 7}
    edits.reject_readings(
        other.operator, meter_of(world, "M1"), pacific(f"{DAY} 15:00"), pacific(f"{DAY} 16:00"), "Bad"
    )
    assert day_kwh(world, DAY, "M1") == {15: 2, 17: 7}


def test_a_change_to_a_shared_meter_is_in_the_other_programs_feed_and_names_no_party(world, other, shared):
    cursors = {each: changes_after(each, "now", 10, [])["cursor"] for each in (other.rival, other.aggregator)}
    source = load(world.aggregator, "M1", f"{DAY} 14:00", [1])
    approvals.approve(world.operator, source)
    approvals.withdraw(world.operator, source, "Wrong")
    load(world.operator, "M2", f"{DAY} 14:00", [1])
    seen = []
    for actor, cursor in cursors.items():
        actor.program.refresh_from_db()
        seen.append([each["resource"] for each in changes_after(actor, cursor, 10, [])["results"]])
    assert seen == [["readings", "readings"], []]
    entries = AuditEntry.of(other.program).filter(action="change-shared-readings")
    assert {(each.participant, each.username, *sorted(each.after)) for each in entries} == {
        (None, "", "first_date", "last_date", "program", "status")
    }


def test_the_end_of_an_enrolment_in_the_other_program_does_not_show_in_what_an_aggregator_sees(world, other):
    pair(world, other)
    other.enrol("Freezer", other.rival, "SCE1", ["M1"], first_date=JULY)
    before = visible_periods(other.rival)
    cut(world.operator, world.cold_store, date(2026, 6, 25), "Left", despite_orders=True)
    assert visible_periods(other.rival) == before
