"""What holds for each route, tried in the worlds of tests/access/samples/."""

import json
from contextlib import closing
from functools import cache

import pytest
import schemathesis
from django.db import connection
from hypothesis import HealthCheck, Phase, given, seed, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from drp.api.reference import schema_text
from drp.api.resources import RESOURCES
from drp.api.urls import OPERATIONS
from tests.access.token_walk import ARGUMENTS, rows_of, worlds_for
from tests.api.every_route import calling, columns, puts
from tests.api.every_route.filled import Filled, undone
from tests.api.every_route.generated import GeneratedClient, generate, serving

pytestmark = pytest.mark.sweep
EXAMPLES = 4
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture(scope="module")
def _worlds(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), undone():
        filled = Filled()
        # Or else the foreign keys would be checked again at the end of every test.
        connection.check_constraints()
        yield filled


@pytest.fixture
def filled(_worlds, db, request):
    request.getfixturevalue("settings").API_REQUESTS_A_MINUTE = 10**6
    return _worlds


def test_a_generated_client_calls_every_operation_with_success(filled, application, tmp_path, monkeypatch):
    generate(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    with serving(application) as url, closing(GeneratedClient(tmp_path, url)) as client:
        refusals = [*calling.tell_stories(client, filled), *calling.call_the_rest(client, filled)]
    assert not refusals, "\n".join(["Give each a sample, or a call in every_route/stories.py.", *refusals])
    assert client.succeeded == client.names == {each.name for each in OPERATIONS}


@pytest.mark.parametrize("put", puts.PUTS, ids=lambda put: put.name)
def test_a_put_takes_what_its_get_gives_and_keeps_what_it_leaves_out(filled, put):
    faults = list(puts.faults_of(filled, put))
    assert not faults, "\n".join(faults)


def test_each_download_starts_with_the_columns_that_it_had_in_release_0_1_0(filled, client_of):
    signed_in = cache(lambda world, party: client_of(getattr(world, party)))
    faults = [
        f"{each['route']} {each['query']} as {each['party']} under {each['rulebook']}: {header}"
        for each in columns.RELEASED
        for header in columns.lost_headers(filled, signed_in, each)
    ]
    assert not faults, "\n".join(["New columns go last. These headers have changed:", *faults])


def test_each_file_of_an_exported_season_starts_with_the_columns_that_it_had_in_release_0_1_0(filled):
    columns.add_weather_and_a_late_file(filled.world_of("temperatures"))
    found = {each for world in filled.worlds for each in columns.season_headers(world)}
    assert [(name, now) for name, then, now in found if not f"{now},".startswith(f"{then},")] == []
    assert {name for name, _, _ in found} == columns.SEASON.keys()


def test_schemathesis_finds_no_server_error_and_no_mismatch(filled, application):
    named = {each.name: each for each in OPERATIONS}
    schema = schemathesis.openapi.from_dict(json.loads(schema_text(as_json=True)))
    schema.app = application
    faults, answered = {}, set()

    def fuzz(operation):
        world = worlds_for(named[operation.definition.raw["operationId"]], filled.samples, filled.usual)[0]
        # Made-up ids and slugs would only ever be answered 404.
        real = ARGUMENTS | {"program": world.program.slug}
        if resource := next((each for each in RESOURCES if each.row_path in operation.path), None):
            viewer = world.operator if "operator" in resource.readers else world.aggregator
            real["id"] = rows_of(resource, viewer).earliest("pk").pk
        cases = operation.as_strategy(
            path_parameters={each.name: real[each.name] for each in operation.path_parameters}
        )

        @seed(1)
        @settings(
            max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck), deadline=None
        )
        @given(cases)
        def attempt(case):
            for party in ("operator", "aggregator", "iou"):
                with undone():
                    response = case.call(headers={"Authorization": f"Bearer {filled.place(world, party).secret}"})
                try:
                    case.validate_response(response, checks=CHECKS)
                except BaseExceptionGroup as failures:
                    faults[operation.label] = str(failures.exceptions[0])[:600]
                if response.status_code < 300:
                    answered.add(operation.label)
                if response.status_code not in (403, 404):
                    return

        attempt()

    for operation in schema.get_all_operations():
        fuzz(operation.ok())
    assert faults == {}
    assert len(answered) > len(OPERATIONS) / 2
