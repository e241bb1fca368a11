"""Figures that only the books hold are looked for wherever anyone else can look."""

import re
from dataclasses import replace

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.urls import get_resolver, reverse

from drp.books.models import BookEntry, PayoutList, Terms
from drp.common.refusals import Refusal
from drp.operations.backups.catalog import own_tables
from drp.seasons.export import export_folder
from registration.actors import PLAYING
from registration.models import BackgroundRequest, Membership
from registration.pages.menu import routes
from tests.access.token_walk import ARGUMENTS, QUERY, WIDEST
from tests.access.walk import ask
from tests.books.keeping import Books
from tests.fixtures.api import api_of
from tests.fixtures.customers import signed_up
from tests.fixtures.programs import PARTIES
from tests.settlement.july import PRELIMINARY
from tests.support.browsing import Tab

# The percent, the payout and the margin, in dollars or in cents; and a sheet's name.
MARKERS = re.compile(r"73\.219|\b6,?721\.?50\b|\b2,?072\.?50\b|secret-terms")


@pytest.fixture
def kept(settled, world, client_of):
    """The aggregator has loaded a sheet, issued a list and fetched a customer's statement."""
    settled.issue(PRELIMINARY)
    world.sequence, client = world.program.sequence, client_of(world.aggregator)
    sheet = SimpleUploadedFile(
        "secret-terms.csv", b"customer,from,percent,penalties\nCold Store Company,2026-07,73.219,no"
    )
    Tab(client, world.url("terms-sheet")).press("Load", {"file": sheet})
    payouts = Books(world.aggregator).issue()
    assert (payouts.payout_cents, payouts.margin_cents) == (672_150, -207_250)
    assert b"6721.50" in client.fetch(world.url("customer-statement", payouts.payouts.get().pk, download="csv")).content
    return payouts


def ids_for(route, world, payouts):
    """Those that the books have or point to, by the part of the route's address that comes before an id."""
    customer, own = [world.cold_store.customer_party_id], list(payouts.payouts.values_list("pk", flat=True))
    terms, entries, requests = (
        list(each.of(world.program).values_list("pk", flat=True)) for each in (Terms, BookEntry, BackgroundRequest)
    )
    by_segment = {
        "payouts|payout-lists": [payouts.pk],
        "books/statements|customer-statements": own,
        "customers|books/terms": customer,
        "customer-terms": terms,
        "book-entries": entries,
        "requests|background-requests": requests,
        "statements": [payouts.statement_id],
        "participants": [world.aggregator.party.pk],
        "facilities": [world.cold_store.facility_id],
    }
    return next((ids for before, ids in by_segment.items() if re.search(f"(^|/)({before})/<", str(route.pattern))), [])


def every_address(world, payouts):
    """Every route that can be read, but for those of one row that the books have nothing to do with."""
    given = ARGUMENTS | {"program": world.program.slug, "facility": world.cold_store.facility_id}
    for route in routes(get_resolver().url_patterns):
        names, kind = set(route.pattern.regex.groupindex), route.callback.access.kind
        operation = getattr(getattr(route.callback, "view_class", None), "operations", {}).get("GET")
        if not (kind == "program" or operation) or names - {*given, "pk", "id"}:
            continue
        fields = operation.query.model_fields if operation else {}
        query = {name: value for name, value in WIDEST.items() if name in fields}
        query |= {name: QUERY[name] for name, field in fields.items() if field.is_required()}
        for pk in ids_for(route, world, payouts) if names & {"pk", "id"} else [None]:
            arguments = {name: given.get(name, pk) for name in names | ({"program"} if kind == "program" else set())}
            yield route.name, bool(operation), reverse(route.name, kwargs=arguments), query


@pytest.fixture
def addresses(kept, world):
    return list(every_address(world, kept))


def routes_that_tell(addresses, client, actor=None):
    caller, telling = actor and api_of(actor), set()
    for name, is_api, url, query in addresses:
        if (not is_api or caller) and MARKERS.search(ask(caller.client if is_api else client, "get", url, query).text):
            telling.add(name)
    return telling


@pytest.mark.sweep
def test_no_route_tells_any_other_role_a_figure_of_the_books(addresses, world, client_of):
    own = routes_that_tell(addresses, client_of(world.aggregator), world.aggregator)
    assert {"payout-list", "terms", "books-log", "customer", "requests", "request-file", "api-list_payouts"} <= own
    neighbour = signed_up(world, world.enrol("Laundry", world.aggregator, "SCE1", ["L8"]))
    others = [getattr(world, party) for party in PARTIES if party not in ("aggregator", "other_iou", "other_esp")]
    for actor in (*others, neighbour):
        assert routes_that_tell(addresses, client_of(actor), actor) == set(), actor.role


@pytest.mark.sweep
def test_an_operator_that_plays_the_aggregator_gets_none_of_its_books(addresses, world, client_of):
    Membership.of(world.program).filter(participant=world.aggregator.party).delete()
    client = client_of(world.operator)
    session = client.session
    session[f"playing:{world.program.pk}"] = world.aggregator.party.pk
    session.save()
    assert client.get(world.url("statements")).wsgi_request.actor.party == world.aggregator.party
    assert routes_that_tell(addresses, client) == set()
    playing = replace(world.operator, participant=world.aggregator.party, via=PLAYING)
    assert not PayoutList.visible_to(playing).exists()
    with pytest.raises(Refusal, match="own users"):
        Books(playing).terms(percent=1)


def test_the_books_leave_no_trace_in_the_audit_log_or_an_export_and_a_backup_has_them(kept, world, tmp_path):
    world.program.refresh_from_db()
    assert world.program.sequence == world.sequence
    for actor in (world.operator, world.aggregator):
        export_folder(actor, tmp_path / actor.role)
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert files
    assert [path for path in files if MARKERS.search(path.read_text())] == []
    holding = set()
    with connection.cursor() as cursor:
        for table in own_tables(apps):
            cursor.execute(f'SELECT string_agg(each::text, %s) FROM "{table}" each', [" "])
            holding |= {table} if MARKERS.search(cursor.fetchone()[0] or "") else set()
    books = {model._meta.db_table for model in apps.get_app_config("books").get_models()}
    assert holding == books | {"registration_backgroundrequest"}
