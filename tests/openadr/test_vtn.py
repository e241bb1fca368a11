from base64 import b64encode

import pytest
from django.test import Client
from openadr3_client import VenClient

from drp.openadr import clients
from drp.openadr.models import Client as Credentials
from markets.orders.submission import give_order
from metering.models import ReadingDay
from notifications.models import Notice
from settlement.models import Telemetry
from tests.fixtures.api import api_of, curtail, ok, refusal, ven_of
from tests.fixtures.notices import curtailment_content, issue
from tests.fixtures.programs import World
from tests.support.browsing import Tab

TOKEN = "/openadr3/3.1.0/auth/token"


def report(event, *values, name="Cold Store", kind="USAGE", **more):
    intervals = [{"id": at, "payloads": [{"type": kind, "values": [value]}]} for at, value in enumerate(values)]
    period = {"start": "2026-07-15T22:00:00Z", "duration": "PT15M"}
    resources = [{"resourceName": name, "intervalPeriod": period, "intervals": intervals}]
    return {"eventID": event, "clientName": "plant", "resources": resources, **more}


def watts():
    return list(Telemetry.unscoped.order_by("start_at").values_list("watts", flat=True))


def test_the_published_client_registers_gets_its_event_and_reports(live_server, settings, client_of):
    settings.PUBLIC_URL = live_server.url
    world = World()
    made = ok(api_of(world.aggregator).post("openadr-clients/", {"name": "Plant"}), 201)
    curtail(world, until="2026-07-15 11:14")
    given = {name: made[name] for name in ("client_id", "client_secret")}
    with VenClient(url=f"{live_server.url}/openadr3/3.1.0", discovery="never", **given) as ven:
        first = ven.register("plant").ven_id
        assert ven.register("plant").ven_id == first
        ven.create_resource({"objectType": "VEN_RESOURCE_REQUEST", "venID": first, "resourceName": "Cold Store"})
        assert ven.poll_events("Summer Reserves") == []

        world.set_clock("2026-07-15 11:15")
        (event,) = ven.poll_events("Summer Reserves")
        (interval,) = event.resolved_intervals()
        assert [at.isoformat() for at in interval.interval_period.period] == [
            "2026-07-15T22:00:00+00:00",
            "2026-07-15T23:00:00+00:00",
        ]
        assert [(each.type, each.values) for each in interval.payloads] == [
            ("SIMPLE", [2]),
            ("DISPATCH_SETPOINT_RELATIVE", [1500]),
        ]
        assert event.targets == ven.resources()[0].targets

        assert ven.create_report(report(event.id, 100, 112.5)).status_code == 201
        assert ven.reports(eventID=event.id)[0].client_name == "plant"
    assert watts() == [400_000, 450_000]
    assert not ReadingDay.unscoped.exists()
    chart = client_of(world.aggregator).get(world.url("event", "2026-07-15", world.cold_store.facility_id))
    assert "Reported by the controller" in chart.text


def test_credentials_are_taken_in_the_form_or_as_basic_until_revoked(world):
    client, secret = clients.add_client(world.aggregator, "Plant")
    grant, basic = {"grant_type": "client_credentials"}, b64encode(f"{client.client_id}:{secret}".encode()).decode()
    token = ok(Client().post(TOKEN, grant, headers={"Authorization": f"Basic {basic}"}))["access_token"]
    assert (
        ok(Client().post(TOKEN, grant | {"client_id": client.client_id, "client_secret": "x"}), 401)["error"]
        == "invalid_client"
    )
    assert ok(Client().post(TOKEN, {"grant_type": "password"}), 400)["error"] == "unsupported_grant_type"
    assert secret not in str(Credentials.unscoped.values().get())
    ven = Client(headers={"Authorization": f"Bearer {token}"})
    ok(ven.get("/openadr3/3.1.0/events"))
    clients.revoke_client(world.operator, client)
    assert ven.get("/openadr3/3.1.0/events").status_code == 401


def test_an_access_token_expires(world, monkeypatch):
    ven = ven_of(world.aggregator)
    monkeypatch.setattr(clients, "TOKEN_SECONDS", -1)
    assert ven.get("events").status_code == 401


def test_a_site_sees_only_its_own_part_of_an_event(world):
    bakery, idle = (world.enrol(name, world.aggregator, "SCE1", [name]) for name in ("Bakery", "Idle"))
    give_order(world.aggregator, "nominate-month", {"facility": "Bakery", "month": "2026-07", "mw": "0.25"})
    curtail(world)

    def told(ven, **query):
        return [
            (each["targets"], each["intervals"][0]["payloads"][1]["values"]) for each in ven.read("events", **query)
        ]

    fleet, target = ven_of(world.aggregator), f"facility-{bakery.facility_id}"
    assert told(fleet) == [([f"facility-{world.cold_store.facility_id}", target], [1750])]
    assert told(ven_of(world.aggregator, "Bakery")) == told(fleet, targets=target) == [([target], [250])]
    assert told(ven_of(world.aggregator, str(idle))) == told(ven_of(world.rival), targets=target) == []


def test_an_amended_order_changes_its_event_and_a_cancelled_one_deletes_it(db):
    details = {"loss_factor": "1", "retail_rate": "50"}
    world = World(rulebook="pjm-emergency", zones=("PECO", "PPL"), details=details)
    ven, order = ven_of(world.aggregator), {"zone": "PECO", "day": "2026-06-23"}
    give_order(world.iso, "curtail", order | {"hours": [15, 16]})
    (first,) = ven.read("events")
    give_order(world.iso, "curtail", order | {"hours": [15, 16, 17]})
    (longer,) = ven.read("events")
    assert (first["intervalPeriod"]["duration"], longer["intervalPeriod"]["duration"]) == ("PT120M", "PT180M")
    assert longer["id"] == first["id"]
    give_order(world.iso, "curtail", order | {"hours": []})
    assert (ven.read("events"), ven.get(f"events/{first['id']}").status_code) == ([], 404)


def test_facilities_that_are_awarded_different_hours_get_different_events(world):
    content = curtailment_content(world.cold_store, world.enrol("Bakery", world.aggregator, "SCE1", ["B1"]))
    lines = [content.facilities[0], content.facilities[1].model_copy(update={"hours": [13, 18]})]
    issue(world, "award", content=content.model_copy(update={"facilities": lines}))
    assert [len(each["intervals"]) for each in ven_of(world.aggregator).read("events")] == [2, 1]


def test_only_events_that_have_not_ended_are_active(curtailed):
    ven = ven_of(curtailed.aggregator)
    assert len(ven.read("events", active="true")) == 1
    curtailed.set_clock("2026-07-15 16:00")
    assert (len(ven.read("events", active="true")), len(ven.read("events"))) == (0, 1)
    assert (ven.get("events", limit=51).status_code, ven.post("events", {}).status_code) == (400, 403)


def test_a_report_is_replaced_and_deleted_with_its_telemetry(curtailed):
    ven = ven_of(curtailed.aggregator, "Cold Store")
    event = ven.read("events")[0]["id"]
    at = f"reports/{ok(ven.post('reports', report(event, 100, 100, name='chiller')), 201)['id']}"
    ok(ven.send("PUT", at, report(event, 250.5, name="chiller", kind="DEMAND")))
    assert watts() == [250_500]
    ok(ven.send("DELETE", at))
    assert watts() == []


def test_only_the_aggregators_own_report_acknowledges_the_notice(curtailed):
    notice = Notice.visible_to(curtailed.aggregator).filter(kind="curtailment")
    for facility, via in (("Cold Store", ""), (None, "openadr")):
        ven = ven_of(curtailed.aggregator, facility)
        ok(ven.post("reports", report(ven.read("events")[0]["id"]) | {"resources": []}), 201)
        assert notice.get().acknowledged_via == via


@pytest.mark.parametrize(
    ("value", "changes", "said"),
    [
        (1, {"name": "Paper Mill"}, "none of the event's facilities"),
        ("many", {}, "one number"),
        (10**12, {}, "more than"),
        (1, {"payloadDescriptors": [{"payloadType": "USAGE", "units": "THERMS"}]}, "KWH"),
        (
            1,
            {
                "resources": [
                    {
                        "resourceName": "Cold Store",
                        "intervals": [{"id": 7, "payloads": [{"type": "USAGE", "values": [1]}]}],
                    }
                ]
            },
            "intervalPeriod",
        ),
    ],
)
def test_a_report_that_cannot_be_charted_is_refused_with_its_cause(curtailed, value, changes, said):
    ven = ven_of(curtailed.aggregator)
    assert said in ok(ven.post("reports", report(ven.read("events")[0]["id"], value, **changes)), 400)["detail"]
    assert (ven.read("reports"), watts()) == ([], [])


def test_a_resource_is_registered_only_in_the_clients_own_facilities(world):
    ven = ven_of(world.aggregator)
    own = ok(ven.post("vens", {"objectType": "VEN_VEN_REQUEST", "venName": "plant"}), 201)["id"]
    assert refusal(ven.post("vens", {"venName": "plant"})) == (409, "duplicate")
    ok(ven_of(world.rival).post("vens", {"venName": "plant"}), 201)

    def register(facility):
        attributes = [{"type": "FACILITY", "values": [facility]}]
        return ven.post("resources", {"venID": own, "resourceName": "chiller", "attributes": attributes})

    assert refusal(register("Paper Mill")) == (400, "bad-field")
    assert ok(register("Cold Store"), 201)["targets"] == [f"facility-{world.cold_store.facility_id}"]


def test_a_facility_called_for_nothing_does_not_take_the_others_quantity_away(world):
    idle = curtailment_content(world.enrol("Pumps", world.aggregator, "SCE1", ["M3"]), mw="0").facilities
    content = curtailment_content(world.cold_store)
    issue(world, content=content.model_copy(update={"facilities": [*content.facilities, *idle]}))
    (event,) = ven_of(world.aggregator).read("events")
    assert event["intervals"][0]["payloads"][1]["values"] == [1500]


@pytest.mark.parametrize("fetch", ["events", "events/{id}"])
def test_a_report_does_not_acknowledge_a_change_that_its_controller_has_not_fetched(db, fetch):
    world = World(rulebook="pjm-emergency", zones=("PECO", "PPL"))
    ven, order = ven_of(world.aggregator), {"zone": "PECO", "day": "2026-06-23"}
    give_order(world.iso, "curtail", order | {"hours": [15, 16]})
    (event,) = ven.read("events")
    give_order(world.iso, "curtail", order | {"hours": [15, 16, 17]})
    ven_of(world.aggregator).read("events")
    change, routine = Notice.visible_to(world.aggregator).order_by("-pk"), report(event["id"]) | {"resources": []}
    ok(ven.post("reports", routine), 201)
    assert change.first().acknowledged_at is None
    ven.read(fetch.format(**event))
    ok(ven.post("reports", routine), 201)
    assert change.first().acknowledged_via == "openadr"


def test_a_clients_secret_is_shown_after_a_redirect_and_a_second_click_makes_no_other(world, client_of):
    tab = Tab(client_of(world.aggregator), world.url("controllers"))
    first, second = (tab.press("Add the client", {"name": "Fleet"}).response for _ in range(2))
    assert first.redirect_chain == second.redirect_chain != []
    assert first.context["made"]["secret"] in second.text
    assert clients.access_token(Credentials.unscoped.get().client_id, first.context["made"]["secret"])
