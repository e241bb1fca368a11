"""Each twin gives what its route answers at once."""

import io
import zipfile

from registration.models import BackgroundRequest
from settlement.billing.adjustments import post_adjustment
from tests.fixtures.api import api_of, ok, refusal
from tests.fixtures.background import run_requests
from tests.fixtures.programs import World
from tests.settlement.july import JULY, PRELIMINARY, July
from tests.support.slow_work import slow_work_done


def result_of(api, path, body=None, **query):
    with slow_work_done() as done:
        asked = ok(api.post(f"{path}background/", body, **query), 202)
    assert (done, asked["status"]) == (set(), "waiting")
    assert refusal(api.get(f"{asked['url']}result/")) == (409, "wrong-status")
    run_requests()
    return api.get(f"{asked['url']}result/")


def files_in(response):
    archive = zipfile.ZipFile(io.BytesIO(response.getvalue()))
    return {name: archive.read(name) for name in archive.namelist()}


def test_a_read_only_token_gets_from_each_twin_what_the_route_answers(settled):
    sponsor, aggregator = (api_of(each, may_write=False) for each in (settled.world.sponsor, settled.world.aggregator))
    path, rules = "months/2026-07/what-if/", {"overrides": {"pass_share": 0.5}}
    compared = ok(result_of(sponsor, path, rules))
    assert compared == ok(sponsor.post(path, rules))
    assert any(each["change"] != "0.00" for each in compared["charges"])
    assert ok(result_of(aggregator, "reports/season/")) == aggregator.read("reports/season/")
    for path in ("reports/season/download/", f"statements/{settled.statement().pk}/download/"):
        assert result_of(aggregator, path, format="csv").content == aggregator.get(path, format="csv").content
    assert files_in(result_of(aggregator, "season-folder/")) == files_in(aggregator.get("season-folder/"))


def test_the_comparisons_twin_gives_what_its_route_answers(db):
    july = July(World(rulebook="caiso-pdr", details={"esp_zone": "SCE1"}))
    post_adjustment(july.world.operator, JULY, july.world.aggregator.participant, None, 100, "Goodwill.")
    july.settle()
    api, path = api_of(july.world.aggregator), "months/2026-07/comparisons/"
    assert ok(result_of(api, path))["results"] == api.rows(path) != []


def test_a_refusal_is_on_the_request_and_is_what_its_result_answers(settled):
    api, path, rules = api_of(settled.world.operator), "months/2026-07/what-if/", {"overrides": {"pass_shar": 1}}
    at_once, later = api.post(path, rules), result_of(api, path, rules)
    assert (later.status_code, later.json()) == (at_once.status_code, at_once.json())
    (request,) = api.rows("background-requests/")
    assert (request["status"], request["failure"]["code"]) == ("failed", "bad-setting")


def test_the_operator_moves_the_clock_and_issues_what_it_reviewed(settled):
    api, path = api_of(settled.world.operator), "months/2026-07/issue/"
    moved = ok(result_of(api, "clock/", {"to": "next-day"}))
    assert moved["now"] == "2026-08-02T09:00:00-07:00"
    settled.settle(PRELIMINARY)
    assert refusal(result_of(api, path, {"digest": "another"})) == (409, "changed")
    issued = ok(result_of(api, path, {"digest": api.read("months/2026-07/")["digest"], "status": "preliminary"}))
    assert {each["status"] for each in issued["results"]} == {"preliminary"}


def test_a_change_that_is_asked_again_under_its_key_is_not_made_again(world):
    api, key = api_of(world.operator), {"Idempotency-Key": "move-1"}
    first = ok(api.post("clock/background/", {"to": "next-day"}, headers=key), 202)
    run_requests()
    assert ok(api.post("clock/background/", {"to": "next-day"}, headers=key), 202) == first
    assert BackgroundRequest.unscoped.get().status == "done"


def test_a_waiting_request_can_be_cancelled_by_its_owner_alone(world):
    api = api_of(world.aggregator, may_write=False)
    url = ok(api.post("season-folder/background/"), 202)["url"]
    assert api_of(world.operator).send("DELETE", url).status_code == 404
    assert (api.send("DELETE", url).status_code, api.get(url).status_code) == (204, 404)
