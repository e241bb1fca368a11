"""The shapes of 3.1's user guide, opt-outs, the setpoint's sign, and telemetry through the REST API."""

import pytest

from drp.openadr.models import Client
from markets.models import Event, OptOut
from tests.fixtures.api import api_of, ok, refusal, ven_of
from tests.openadr.test_v2 import answer
from tests.openadr.test_vtn import report, watts
from tests.support.browsing import Tab
from tests.tariffs.test_events import pledged


def send(ven, *resources, **more):
    body = {"eventID": ven.read("events")[0]["id"], "clientName": "plant", "resources": resources, **more}
    return ok(ven.post("reports", body), 201)


def resource(name, *intervals, **more):
    """Each interval is its payloads' values by type, and has the id 0."""
    listed = [{"id": 0, "payloads": [{"type": kind, "values": [each[kind]]} for kind in each]} for each in intervals]
    return {"resourceName": name, "intervals": listed, **more}


def setpoints(ven, **query):
    return [each["values"] for each in ven.read("events", **query)[0]["intervals"][0]["payloads"][1:]]


def test_the_standards_setpoint_is_negative_and_one_facilitys_own(fleet):
    ven = ven_of(fleet.aggregator, setpoint="change")
    assert setpoints(ven) == []
    assert setpoints(ven, targets=f"facility-{fleet.bakery.facility_id}") == [[-1500]]
    assert setpoints(ven_of(fleet.aggregator, "Bakery", setpoint="change")) == [[-1500]]


def test_a_client_keeps_the_summed_reduction_until_its_owner_switches(fleet):
    api, ven = api_of(fleet.aggregator), ven_of(fleet.aggregator, "Bakery", fingerprint="ab" * 10)
    at = f"openadr-clients/{api.rows('openadr-clients/')[0]['id']}/"
    assert ok(api.post("openadr-clients/", {"name": "Fleet"}), 201)["setpoint"] == "total-reduction"
    assert refusal(api_of(fleet.operator).send("PUT", at, {"setpoint": "change"})) == (403, "not-permitted")
    assert refusal(api.send("PUT", at, {"fingerprint": "AB:CD"})) == (400, "bad-field")
    assert setpoints(ven) == [[1500]]
    assert ok(api.send("PUT", at, {"setpoint": "change"}))["fingerprint"] == ":".join(["AB"] * 10)
    assert setpoints(ven) == [[-1500]]


def test_the_page_adds_a_client_with_the_standards_setpoint_and_changes_it(world, client_of):
    browser = client_of(world.aggregator)
    Tab(browser, world.url("controllers")).press("Add the client", {"name": "Fleet"})
    client = Client.unscoped.get()
    assert client.setpoint == "change"
    tab, stale = (Tab(browser, world.url("controller", client.pk)) for _ in range(2))
    tab.press("Save", {"setpoint": "total-reduction", "fingerprint": "3f:" * 10})
    assert "out of date" in stale.press("Save", {}).response.text
    assert Client.unscoped.values_list("setpoint", "fingerprint").get() == ("total-reduction", "3F" * 10)


def test_reports_are_asked_for_during_the_event_as_well_as_at_its_end(fleet):
    asked = ven_of(fleet.aggregator).read("events")[0]["reportDescriptors"]
    assert [(each["payloadType"], each.get("frequency")) for each in asked] == [
        ("USAGE", None),
        ("USAGE", 0),
        ("OPERATING_STATE", 0),
    ]


IN_KW = {"payloadDescriptors": [{"payloadType": "USAGE", "units": "KW"}]}
QUARTERS = {"intervalPeriod": {"start": "2026-07-15T22:00:00Z", "duration": "PT15M"}}


@pytest.mark.parametrize(
    ("resources", "more", "expected"),
    [
        ([resource("chiller", {"USAGE": 300})], {}, [300_000]),
        ([resource("chiller", {"USAGE": 100}, {"USAGE": 50})], {}, [200_000, 100_000]),
        ([resource("chiller", {"USAGE": 300}, **QUARTERS)], IN_KW, [300_000]),
        ([resource("chiller", {"USAGE": 300}, **QUARTERS, **IN_KW)], {}, [300_000]),
        ([resource("AGGREGATED_REPORT", {"USAGE": 300})], {}, [300_000]),
        ([resource("AGGREGATED_REPORT", {"USAGE": 300}), resource("chiller", {"USAGE": 200})], {}, [200_000]),
        (
            [
                resource(
                    "chiller", {"USAGE": 0, "DATA_QUALITY": "MISSING"}, {"USAGE": 9, "DATA_QUALITY": "OK"}, **QUARTERS
                )
            ],
            {},
            [36_000],
        ),
    ],
)
def test_the_user_guides_shapes_are_charted_and_a_missing_figure_is_not(fleet, resources, more, expected):
    ven = ven_of(fleet.aggregator, "Bakery")
    made = send(ven, *resources, **more)
    assert watts() == expected
    ok(ven.send("DELETE", f"reports/{made['id']}"))
    assert watts() == []


def test_a_sum_over_several_facilities_is_kept_and_charted_for_none(fleet):
    send(ven_of(fleet.aggregator), resource("AGGREGATED_REPORT", {"USAGE": 300}))
    assert (watts(), answer(fleet)) == ([], "Acknowledged")


@pytest.mark.parametrize("state", ["IDLE_OPTED_OUT", "RUNNING_OPTED_OUT"])
def test_an_opt_out_is_no_acknowledgement_and_nor_is_the_usage_after_it(fleet, state):
    ven = ven_of(fleet.aggregator)
    send(ven, resource("Bakery", {"OPERATING_STATE": state}))
    assert answer(fleet) == "1 opted out"
    send(ven, resource("Cold Store", {"OPERATING_STATE": "NORMAL"}, {"OPERATING_STATE": state}))
    ok(ven.post("reports", report(ven.read("events")[0]["id"], 100)), 201)
    assert (answer(fleet), api_of(fleet.aggregator).rows("notices/")[-1]["acknowledged_at"]) == ("Opted out", None)
    send(ven, *(resource(name, {"OPERATING_STATE": "RUNNING_CURTAILED"}) for name in ("Bakery", "Cold Store")))
    assert answer(fleet) == "Acknowledged"


def test_a_facility_is_out_while_any_of_its_resources_is(fleet):
    ven = ven_of(fleet.aggregator, "Bakery")
    send(ven, resource("oven", {"OPERATING_STATE": "RUNNING_OPTED_OUT"}))
    send(ven, resource("chiller", {"OPERATING_STATE": "IDLE_CURTAILED"}))
    afterwards = {"intervalPeriod": {"start": "2026-07-15T23:00:00Z"}}
    send(ven, resource("oven", {"OPERATING_STATE": "NORMAL"}, **afterwards))
    assert answer(fleet) == "No answer, 1 opted out"
    send(ven, resource("oven", {"OPERATING_STATE": "IDLE_CURTAILED"}))
    assert answer(fleet) == "No answer"


def test_under_a_tariff_a_controllers_opt_out_gives_no_order(db, client_of):
    season = pledged()
    send(ven_of(season.aggregator, "Dairy"), resource("main", {"OPERATING_STATE": "IDLE_OPTED_OUT"}))
    page = client_of(season.aggregator).get(season.url("event-record", Event.unscoped.get().pk))
    assert "has given it as an order" in page.text
    assert (answer(season), OptOut.unscoped.count()) == ("No answer, 1 opted out", 0)


def test_telemetry_is_posted_whole_or_not_at_all_and_only_for_ones_own(fleet):
    api = api_of(fleet.aggregator)
    span = {"start_at": "2026-07-15T15:00:00-07:00", "end_at": "2026-07-15T15:15:00-07:00"}
    load = {"facility": fleet.bakery.facility_id, "origin": "main", "kw": "412.5", **span}
    for wrong in ({"facility": fleet.mill.facility_id}, {"end_at": span["start_at"]}, {"kw": "1e20"}):
        assert "loads.1" in api.post("telemetry/", {"loads": [load, load | wrong]}).json()["detail"]
    assert refusal(api_of(fleet.iou).post("telemetry/", {"loads": [load]})) == (403, "not-permitted")
    assert watts() == []
    for kw in ("1", "412.5"):
        assert api.post("telemetry/", {"loads": [load | {"kw": kw}]}).status_code == 204
    assert [(each["facility"]["name"], each["kw"]) for each in api.rows("telemetry/")] == [("Bakery", "412.500")]
