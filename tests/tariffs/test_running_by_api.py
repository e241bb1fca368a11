"""A tariff program's orders and lists, through the API."""

from tests.fixtures.api import api_of, ok, refusal
from tests.tariffs.running import RunningSeason


def test_each_documented_order_is_taken_and_shows_in_its_list_and_in_the_feed(db):
    season = RunningSeason()
    season.enrol("Bottling Plant", season.aggregator, "SCE1", ["M3"])
    own, rival, operator, iou = map(api_of, (season.aggregator, season.rival, season.operator, season.iou))
    examples = {each["name"]: each["example"] for each in operator.rows("actions/")}
    cursors = {api: api.read("changes/", cursor="now")["cursor"] for api in (own, rival)}

    def changed(api):
        page = api.read("changes/", cursor=cursors[api])
        cursors[api] = page["cursor"]
        return {each["resource"] for each in page["results"]}

    ok(own.post("orders/", examples["nominate"]), 201)
    assert [(each["facility"]["name"], each["kw"]) for each in own.rows("kw-nominations/")] == [
        ("Bottling Plant", "250")
    ]
    assert rival.rows("kw-nominations/") == iou.rows("kw-nominations/") == []
    season.at("07-14 10:00")
    for api, action in ((iou, "call"), (iou, "change-end"), (own, "opt-out"), (operator, "exclude-day")):
        ok(api.post("orders/", examples[action]), 201)
    assert {"kw-nominations", "opt-outs", "excluded-days", "resources"} <= changed(own)
    assert not {"kw-nominations", "opt-outs", "resources"} & changed(rival)
    assert rival.rows("excluded-days/") == [{"day": "2026-07-15", "facility": None}]
    assert [each["facility"]["name"] for each in iou.rows("opt-outs/")] == ["Bottling Plant"]

    (resource,) = own.rows("resources/", day="2026-07-15")
    assert (resource["zone"], resource["facilities"], resource["kw"]) == ("SCE1", 2, "250")
    left = {each["key"]: each["left"] for each in resource["limits"]}
    assert left == {"events_a_day": 0, "hours_a_season": 57, "days_in_a_row": 2}
    assert iou.rows("resources/", day="2026-07-15") == [resource | {"kw": None}]

    ok(operator.post("orders/", examples["cancel"]), 201)
    assert own.rows("opt-outs/") == []
    assert "opt-outs" in changed(own)


def test_the_operator_loads_inputs_once(db):
    season = RunningSeason()
    operator, own = api_of(season.operator), api_of(season.aggregator)
    table = b"input,value,month,facility\nshare,0.5,2026-07,Cold Store\nshare,2,,Paper Mill\n"
    assert refusal(own.upload("inputs/", "shares.csv", table))[1] == "not-permitted"
    assert ok(operator.upload("inputs/?dry_run=true", "shares.csv", table))["effect"]["added"] == 2
    assert operator.rows("inputs/") == []
    assert [ok(operator.upload("inputs/", "shares.csv", table))["stored"] for _ in range(2)] == [2, 0]
    assert [(each["value"], each["month"]) for each in own.rows("inputs/")] == [("0.5", "2026-07")]
    assert len(own.rows("changes/", resources="inputs")) == 1
