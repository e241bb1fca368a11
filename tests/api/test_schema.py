import json
from functools import cache
from pathlib import Path

import pytest
import schemathesis
from axe_playwright_python.sync_playwright import Axe
from django.core.management import call_command
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, Phase, given, seed, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from drp.api.reference import schema_text
from drp.api.resources import RESOURCES
from drp.api.urls import OPERATIONS
from tests.access.scene import fill
from tests.access.token_walk import ARGUMENTS, rows_of, worlds_for
from tests.fixtures.api import api_of
from tests.fixtures.programs import World

COMMITTED = Path(__file__).parents[2] / "docs/openapi.yaml"
EXAMPLES = 4
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]


def test_the_schema_is_valid_has_no_warnings_and_is_the_committed_one(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "openapi.yaml")
    is_same = (tmp_path / "openapi.yaml").read_text() == COMMITTED.read_text()
    assert is_same, "The API has changed. If that is meant, run: ./manage.py spectacular --file docs/openapi.yaml"


def test_the_schema_is_served_as_yaml_and_as_json_with_every_operation(client):
    assert client.get("/api/v1/schema/").content.startswith(b"openapi: 3.1")
    paths = client.get("/api/v1/schema/?format=json").json()["paths"]
    names = [operation["operationId"] for methods in paths.values() for operation in methods.values()]
    assert sorted(names) == sorted({operation.name for operation in OPERATIONS})


def test_each_bodys_example_is_one_that_it_takes():
    examples = [each for each in OPERATIONS if each.example]
    assert len(examples) > 30
    for operation in examples:
        operation.body.model_validate(operation.example)


def test_the_reference_works_under_the_content_security_policy(page):
    schema_text(as_json=True)  # Made once, and slowly on a busy machine.
    page.goto("/api/v1/docs/")
    page.get_by_role("link", name="Orders", exact=True).click()
    page.get_by_text("Give an order", exact=True).click()
    page.get_by_text("Idempotency-Key").first.wait_for()
    results = Axe().run(page, options={"runOnly": ["color-contrast"]})
    assert results.violations_count == 0, results.generate_report()


@pytest.fixture
def application():
    """In this thread, so that each request can be undone."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield get_wsgi_application()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


@pytest.mark.sweep
def test_schemathesis_finds_no_server_error_and_no_mismatch(db, application, request):
    request.getfixturevalue("settings").API_REQUESTS_A_MINUTE = 10**6
    usual, named = World(), {each.name: each for each in OPERATIONS}
    samples = fill(usual)
    schema = schemathesis.openapi.from_dict(json.loads(schema_text(as_json=True)))
    schema.app = application
    secrets_in = cache(lambda world: [api_of(each).secret for each in (world.operator, world.aggregator, world.iou)])
    faults, answered = {}, set()

    def fuzz(operation):
        world = worlds_for(named[operation.definition.raw["operationId"]], samples, usual)[0]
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
            for secret in secrets_in(world):
                with transaction.atomic():
                    response = case.call(headers={"Authorization": f"Bearer {secret}"})
                    transaction.set_rollback(True)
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
