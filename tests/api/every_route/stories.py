"""Calls of the operations whose examples the samples do not allow: each needs a file, an id or an earlier step.

Each function here is a story, which is undone at its end. `as_(party, page)` calls operations in the world of that
page's samples, or in the usual one: `as_("operator").get_invoice(id=7)`.
"""

from drp.rehearsals.running import run_rehearsals
from drp.workflows.prices.esp_loads import LOADS
from drp.workflows.prices.temperatures import WEATHER
from notifications.models import Delivery
from registration.models import Program
from tests.fixtures.enrolments import answer_test, requested

READINGS = "meter,start,kwh\nM1,2026-06-10T15:00-07:00,{}\nM1,2026-06-10T16:00-07:00,2\n"
HOUR = {"start_at": "2026-06-15T15:00:00-07:00", "end_at": "2026-06-15T15:15:00-07:00"}


def changing_the_rules(as_):
    operator = as_("operator")
    change = operator.change_rules({"from_date": "2026-09-01", "overrides": {"final_days": 80}})
    operator.cancel_rule_change(id=change["id"])


def asking_for_work(as_):
    operator = as_("operator")
    operator.cancel_background_request(id=operator.ask_for_season_folder()["id"])


def setting_up_channels(as_):
    operator = as_("operator")
    gateway = operator.add_gateway({"name": "Pagers", "channel": "pager", "pattern": "{number}@pager.example.com"})
    operator.change_gateway(gateway | {"name": "Beepers"}, id=gateway["id"])
    operator.remove_gateway(id=gateway["id"])


def enrolling(as_):
    aggregator, operator = as_("aggregator"), as_("operator")
    aggregator.import_enrolments(
        {"file": "facility,customer,zone,meters,block,service\nDairy,Farms,SCE1,D9,1-3,bundled\n"}
    )
    request = requested(aggregator.world, "reviewed")
    aggregator.test_enrolment_request(id=request.pk)
    answer_test(request)
    operator.waive_meter_data({"reason": "The meter is new."}, id=request.pk)
    operator.clear_enrolment_request({}, id=request.pk)


def signing_up(as_):
    iou = as_("iou")
    iou.accept_application({"details": iou.world.fields()}, id=iou.list_applications()["results"][0]["id"])
    iou.load_eligible_accounts({"file": "account,meter,zone,name\n77,U77,SCE1,Bakery\n"})


def keeping_customers(as_):
    aggregator, customer = as_("aggregator", "customer"), as_("customer", "customer")
    own = customer.list_customers()["results"][0]
    (call,) = customer.list_customer_calls(id=own["id"])["results"]
    span = {name: call[name] for name in ("start_at", "end_at")}
    customer.answer_call({"answer": "acknowledge", "facilities": [call["facility"]["id"]], **span}, id=own["id"])
    invitation = aggregator.invite_customer({"email": "plant@example.com"}, id=own["id"])
    kept = aggregator.cancel_invitation_of_customer({"id": invitation["id"]}, id=own["id"])
    aggregator.remove_contact_of_customer({"id": kept["contacts"][0]["id"]}, id=own["id"])
    aggregator.remove_user_of_customer({"id": kept["users"][0]["id"]}, id=own["id"])
    other = aggregator.add_customer({"name": "Holding Company"})
    aggregator.move_facility({"facility": call["facility"]["id"], "to": other["id"]}, id=own["id"])
    aggregator.load_customer_terms({"file": "customer,from,percent,penalties\nHolding Company,2026-08,80,no\n"})


def erasing_a_customer(as_):
    gone = as_("aggregator", "customer").add_customer({"name": "Quill Holdings"})
    assert as_("operator", "customer").erase_customer({"name": gone["name"]}, id=gone["id"])["name"] != gone["name"]


def sending_meter_data(as_):
    aggregator, operator = as_("aggregator"), as_("operator")
    for kwh, decide in ((1, operator.approve_meter_file), (3, operator.decline_meter_file)):
        file = aggregator.upload_meter_file({"file": READINGS.format(kwh), "unit": "kWh", "load_again": True})
        assert aggregator.download_meter_file(id=file["id"]) == READINGS.format(kwh).encode()
        decide({"reason": "Checked."}, id=file["id"])
    facility = aggregator.world.cold_store.facility_id
    aggregator.post_telemetry({"loads": [{"facility": facility, "origin": "main", "kw": "412.5", **HOUR}]})
    assert aggregator.list_telemetry()["results"]


def posting_a_daily_file_again(as_):
    operator = as_("operator")
    # Only a live program posts files. No worker runs, so the file is only marked as due.
    Program.unscoped.filter(pk=operator.world.program.pk).update(sandbox_at=None)
    operator.resend_daily_file(id=operator.list_daily_files()["results"][-1]["id"])


def giving_orders(as_):
    aggregator = as_("aggregator", "standing-nomination")
    aggregator.give_order({"action": "nominate-month", "facility": "Cold Store", "month": "2026-07", "mw": "1.2"})
    as_("operator", "standing-nomination").move_clock({"to": "2026-06-27T09:00:00-07:00"})
    order = {"action": "nominate-day", "facility": "Cold Store", "day": "2026-07-15", "mw": {"16": "0.25"}}
    aggregator.give_batch({"orders": [order]}, dry_run=True)
    aggregator.give_batch({"orders": [order]}, idempotency_key="once")
    assert aggregator.list_hour_nominations()["results"]
    iso = as_("iso", "outages")
    iso.give_order({"action": "outage", "day": "2026-07-14"})
    assert iso.list_outages()["results"]
    call = {"action": "call", "kind": "same-day", "day": "2026-07-20", "hours": [17, 18]}
    as_("operator", "call-event").expect_of_order(call)


def sending_a_trade_again(as_):
    iso = as_("iso")
    trade = iso.answer_trade({"status": "rejected"}, id=iso.list_trades()["results"][0]["id"])
    as_("operator").resend_trade(id=trade["id"])


def loading_prices(as_):
    operator = as_("operator", "esp-loads")
    operator.upload_prices({"file": "location,market,start,price\nBGE,real-time,2026-08-01 15:00,41.125\n"})
    operator.set_price_location({"zone": "BGE", "location": "BGE_ZONE"})
    assert operator.list_price_locations()["results"]
    operator.upload_esp_loads({"file": f"{','.join(LOADS.columns)}\nDelta Supply,BGE,2026-08-01 16:00,1,1\n"})
    operator.upload_temperatures({"file": f"{','.join(WEATHER.columns)}\nAirport,2026-08-01 16:00,80\n"})
    assert operator.list_temperatures()["results"]
    as_("operator", "inputs").upload_inputs({"file": "input,value,facility\nshare,0.9,Cold Store\n"})


def disputing_and_paying(as_):
    aggregator, operator = as_("aggregator", "batch"), as_("operator", "batch")
    invoice = aggregator.list_invoices()["results"][-1]
    line = {"facility": aggregator.world.cold_store.facility_id, "charge": "mnc-payment", "reason": "Too low."}
    aggregator.raise_dispute({"statement": invoice["statement"], **line})
    operator.load_vendor_numbers({"file": "payee,vendor_number\nBirch Energy,V-9\n"})
    paid = f"{invoice['number']},{invoice['balance']},{invoice['issued_date']}"
    operator.record_payments({"file": f"invoice,amount,paid_date\n{paid}\n"})


def asking_a_second_user(as_):
    operator = as_("operator")
    colleagues = operator.list_approvals(status="pending")["results"][0]
    operator.approve_change({"version": colleagues["version"]}, id=colleagues["id"])
    operator.change_controls({"approves_changes": True})
    own = operator.change_rules({"from_date": "2026-09-01", "overrides": {"final_days": 80}})
    assert operator.withdraw_change(id=own["id"])["status"] == "withdrawn"


def rehearsing(as_):
    operator, customer = as_("operator", "customer"), as_("customer", "customer")
    rehearsal = operator.plan_rehearsal({"minutes": 30})["id"]
    run_rehearsals(operator.world.program)
    own = customer.list_customers()["results"][0]["id"]
    assert customer.acknowledge_customer_rehearsal({"rehearsal": rehearsal}, id=own)["results"]


def sending_news_again(as_):
    aggregator = as_("aggregator")
    delivery = aggregator.list_news_deliveries()["results"][0]
    Delivery.unscoped.filter(pk=delivery["id"]).update(status=Delivery.Status.FAILED)
    aggregator.retry_news_delivery(id=delivery["id"])


def renaming_a_facility(as_):
    aggregator = as_("aggregator")
    facility = aggregator.world.cold_store.facility_id
    assert aggregator.change_facility({"name": "Ice House"}, id=facility)["requested_name"] == "Ice House"
    as_("operator").keep_facility_name(id=facility)
    aggregator.load_facility_sheet({"file": "facility,external_id\nCold Store,SITE-9\n"})
