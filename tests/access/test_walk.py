"""Every route, for every role, its rival, another sponsor's operator and a stranger, for reads and writes."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection, transaction
from django.db.models import Q
from django.http import HttpResponse
from django.urls import get_resolver

from markets.rulebook import market_rules
from notifications.models import Notice
from registration.actors import Actor
from registration.audit_log.phrases import ORDERS, PHRASES
from registration.models import ALL, AuditEntry, Customer, Enrolment, Participant, ProgramRecord
from registration.pages.menu import routes
from registration.roles import EVERYONE
from tests.access.scene import Scene
from tests.access.surprises import surprises_in
from tests.access.walk import Answer, hidden_from, names_in, walk
from tests.fixtures.programs import PARTIES
from tests.support.browsing import forms_in

pytestmark = pytest.mark.sweep
ROUTES = list(routes(get_resolver().url_patterns))


@pytest.fixture(scope="module")
def scene(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        scene = Scene()
        # Or else the scene's foreign keys would be checked again at the end of every test.
        connection.check_constraints()
        yield scene
        transaction.set_rollback(True)


def route_named(name):
    return next(route for route in ROUTES if route.name == name)


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: route.name or str(route.pattern))
def test_a_route_keeps_each_party_to_its_own(scene, db, route):
    assert hasattr(route.callback, "access"), "State who may use it, with @page, @signed_in or @public."
    faults = walk(scene, route)
    assert not faults, "\n".join(faults)


def test_every_route_has_a_name_of_its_own_and_every_sample_a_route(scene):
    names = [route.name for route in ROUTES]
    assert sorted(name for name in names if not name or names.count(name) > 1) == []
    assert set(scene.samples) <= set(names)


def test_no_notice_or_audit_entry_names_what_its_reader_may_not_see(scene, db):
    for party in PARTIES:
        actors = [getattr(world, party) for world in scene.worlds]
        notices = [facts for actor in actors for facts in Notice.visible_to(actor).values_list("facts", "summary")]
        entries = [each for actor in actors for each in AuditEntry.visible_to(actor).values_list("before", "after")]
        assert notices
        assert entries
        assert names_in(SimpleNamespace(text=str([notices, entries])), hidden_from(party)) == [], party


def test_every_order_and_every_action_of_the_scene_has_a_phrase(scene, db):
    orders = {action.name for world in scene.worlds for action in market_rules(world.program).actions}
    assert sorted({*orders, *AuditEntry.unscoped.values_list("action", flat=True)} - {*PHRASES, *ORDERS}) == []


def test_a_customer_sees_rows_only_of_the_models_that_name_its_role(scene, db):
    records = [each for each in apps.get_models() if issubclass(each, ProgramRecord)]
    seen = {each.__name__ for each in records for world in scene.worlds if each.visible_to(world.customer).exists()}
    assert seen == {"Customer", "CustomerStatement", "Token"}


def test_the_walk_finds_a_customer_that_sees_its_aggregators_others(scene, db, monkeypatch):
    monkeypatch.setattr(Customer, "seen_by", lambda actor: {"customer": Q(aggregator=actor.party.aggregator_id)})
    assert any("as customer shows" in fault and "Laundry" in fault for fault in walk(scene, route_named("customer")))


def test_the_walk_finds_a_list_that_goes_by_zone_and_not_by_aggregator(scene, db, monkeypatch):
    monkeypatch.setattr(Enrolment, "seen_by", lambda actor: {"aggregator": Q(zone="SCE1")})
    assert any("as aggregator" in fault and "Ice Rink" in fault for fault in walk(scene, route_named("facilities")))


def test_the_walk_finds_a_list_and_a_page_that_leak(scene, db, monkeypatch):
    monkeypatch.setattr(Enrolment, "seen_by", lambda actor: dict.fromkeys(EVERYONE, ALL))
    assert any("CSV" in fault and "Paper Mill" in fault for fault in walk(scene, route_named("facilities")))
    assert any("as rival answers 200" in fault for fault in walk(scene, route_named("facility")))


def test_the_walk_finds_a_query_that_spans_sponsors(scene, db, monkeypatch):
    monkeypatch.setattr(Participant, "of", lambda program: Participant.unscoped.all())
    assert any("Outsider" in fault for fault in walk(scene, route_named("participants")))
    assert any("another sponsor's, as operator" in fault for fault in walk(scene, route_named("participant")))


def test_the_walk_finds_a_form_with_no_one_time_key(scene, db, monkeypatch):
    monkeypatch.setattr("registration.templatetags.form_parts.KEY_FIELD", "another")
    assert any("no one-time key: ['Add']" in fault for fault in walk(scene, route_named("holidays")))


def test_the_walk_finds_a_page_that_acts_on_a_form_with_no_key(scene, db, monkeypatch):
    monkeypatch.setattr("registration.access.once", lambda request, respond: respond())
    assert any("POST, with no key" in fault for fault in walk(scene, route_named("holidays")))


def test_the_walk_finds_a_change_that_does_not_end_in_a_redirect(scene, db, monkeypatch):
    monkeypatch.setattr("django.shortcuts.HttpResponseRedirect", lambda *_, **__: HttpResponse())
    assert any("does not redirect" in fault for fault in walk(scene, route_named("holidays")))


@pytest.mark.parametrize(("first", "faults"), [("", 1), ("<button disabled></button>", 0)])
def test_the_walk_finds_a_form_where_enter_decides(first, faults):
    html = f'<form method="post"><input name="form_key" value="k">{first}<button>Yes</button><button>No</button></form>'
    assert len(list(surprises_in(Answer(200, html, "", set(), forms_in(html), set())))) == faults


def test_the_walk_finds_a_write_by_a_role_that_is_not_a_writer(scene, db, monkeypatch):
    view = route_named("holidays").callback
    monkeypatch.setattr(view, "access", replace(view.access, writers=()))
    assert any("as operator writes to" in fault for fault in walk(scene, route_named("holidays")))


@pytest.mark.parametrize("name", ["holidays", "api-list_holidays"])
def test_the_walk_finds_a_write_that_skips_the_audit_log(scene, db, monkeypatch, name):
    monkeypatch.setattr("registration.audit.record_each", lambda *_, **__: range(1))
    assert any("not to the audit log" in fault for fault in walk(scene, route_named(name)))


def test_the_walk_sees_what_a_prepared_statement_writes(scene, db, monkeypatch):
    monkeypatch.setattr("registration.audit.record_each", lambda *_, **__: range(1))
    assert any("'markets_order'" in fault for fault in walk(scene, route_named("give-order")))


@pytest.mark.parametrize(
    ("name", "permission"), [("holidays", "money"), ("api-list_adjustments", "money"), ("give-order", "orders")]
)
def test_the_walk_finds_an_action_that_asks_for_no_permission(scene, db, monkeypatch, name, permission):
    monkeypatch.setattr(Actor, f"require_{permission}", Actor.require)
    assert any(f"with no {permission}_permission" in fault for fault in walk(scene, route_named(name)))


def test_the_walk_finds_an_action_that_asks_for_no_approval(scene, db, monkeypatch):
    monkeypatch.setattr("registration.programs.rule_changes.require_approval_of", lambda *_, **__: None)
    assert any("with no approval" in fault for fault in walk(scene, route_named("api-list_holidays")))
