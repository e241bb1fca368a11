"""Small installations of made-up data, to back up."""

from datetime import date

from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP
from django.test import override_settings

from drp.api.tokens import make_token
from drp.seasons import sandbox
from drp.workflows.prices.price_files import import_price_file, map_zones
from markets.orders.submission import give_order
from markets.trades.setups import set_up_trades
from metering.exchange.endpoints import save_endpoint
from metering.imports.senders import remember_answers
from metering.review.edits import estimate_readings
from notifications.channels.setups import set_twilio
from registration.accounts import identities
from registration.accounts.members import invite
from registration.models import Meter
from registration.programs.rule_changes import add_holiday, change_rules
from settlement.billing.disputes import answer_dispute, raise_dispute
from settlement.billing.invoices import record_payment
from settlement.billing.issuing import issue_due
from settlement.models import Invoice
from tests.fixtures.api import api_of, ok, ven_of
from tests.fixtures.enrolments import requested
from tests.fixtures.notices import ADDRESSES, SECRET, contact, issue, send
from tests.fixtures.programs import World, pacific
from tests.openadr.test_vtn import report
from tests.rulebooks.seasons import DETAILS, played
from tests.settlement.july import FINAL, PRELIMINARY, July
from tests.support.smtp import SmtpServer
from tests.support.twilio import ACCOUNT, NUMBER, TOKEN

PASSWORD = "a made-up password"
AWKWARD = 'Tab\there, \\N, \\. and a "quote" in Zürich 🌞\nsecond line'


def fill_installation():
    """One sandbox program whose July is disputed, adjusted, final, invoiced and partly paid."""
    world = World()
    july, operator = July(world), world.operator
    for channel in ADDRESSES:
        contact(world, channel)
    set_twilio(operator, ACCOUNT, TOKEN, NUMBER)
    agent = {"name": "Agent", "host": "sftp.example.com", "username": "drp", "password": PASSWORD}
    save_endpoint(operator, agent | {"host_key": "SHA256:" + "A" * 43})
    make_token(world.aggregator, name="Scheduler", may_write=True)
    invite(operator, world.rival.participant, "new@example.com", "read-only")
    add_holiday(operator, date(2026, 9, 18), "Works outing")
    change_rules(operator, date(2026, 9, 1), {"grid_management_price": 2})
    requested(world, "reviewed", esp=None)
    july.usual()
    meter = Meter.unscoped.get(code="M1")
    estimate_readings(operator, meter, pacific("2026-07-02 03:00"), pacific("2026-07-02 04:00"), "A spike.")
    sandbox.run_all_jobs(world.program)
    july.issue(PRELIMINARY)
    dispute = raise_dispute(world.aggregator, july.statement(), "mnc-penalty", world.cold_store.facility_id, AWKWARD)
    answer_dispute(operator, dispute, upheld=True, answer="Partly.", cents=12_345)
    july.settle("2026-08-16 09:00")
    july.issue(FINAL)
    record_payment(operator, Invoice.of(world.program).earliest("pk"), world.program.today(), "Wire 1")
    sandbox.run_all_jobs(world.program)
    return world


def fill_every_program():
    """That program with its rarer records, a settled sandbox of each other rulebook, and a live program."""
    _add_rarer_records(fill_installation())
    for rulebook in DETAILS:
        _play(rulebook)
    _call_a_controller(World("Controlled Reserves", prefix="controlled-"))
    _send_live_mail(World("Live Reserves", sandbox=False, prefix="live-"))


def _add_rarer_records(world):
    operator, user = world.operator, world.sponsor.user
    user.set_password(PASSWORD)
    user.has_second_factor = True
    user.save()
    TOTP.activate(user, "JBSWY3DPEHPK3PXP" * 2)
    RecoveryCodes.activate(user)
    identities.link(user, {"iss": "https://id.example.com", "sub": "p1"})
    remember_answers(operator, "Agent", {"unit": "kWh"})
    map_zones(operator, {"SP15": "TH_SP15_GEN-APND"})
    import_price_file(operator, "prices.csv", b"location,market,start,price\nNP15,real-time,2026-07-01 12:00,31\n")
    set_up_trades(operator, {"method": "http", "sleeve": "Sleeve", "url": "https://sc.example.com", "secret": SECRET})
    July(world).correct(1000)
    sandbox.run_all_jobs(world.program)


def _play(rulebook):
    generators = {"generators": [{"rating_mw": 2, "fuel": "Diesel", "air_district": "Bay"}]}
    season = played(rulebook, prefix=f"{rulebook}-", details=generators if rulebook == "caiso-relief" else {})
    if rulebook == "caiso-relief":
        season.give(season.iso, "outage", day="07-14")
    if rulebook == "pjm-economic":
        season.temperatures(lambda day, hour: 70 + hour, "07-15", "07-15")
    season.at("09-30 09:00").work()
    issue_due(season.operator)


def _call_a_controller(world):
    """Its clock stops in the middle of an event."""
    ven = ven_of(world.aggregator)
    registered = ok(ven.post("vens", {"objectType": "VEN_VEN_REQUEST", "venName": "plant"}), 201)
    resource = {"objectType": "VEN_RESOURCE_REQUEST", "venID": registered["id"], "resourceName": "Cold Store"}
    ok(ven.post("resources", resource), 201)
    order = {"action": "meter-test", "facility": "Cold Store", "day": "2026-07-08", "hours": [16]}
    give_order(world.aggregator, "nominate-month", {"facility": "Cold Store", "month": "2026-07", "mw": 1})
    ok(api_of(world.iou).post("orders/", order, headers={"Idempotency-Key": "a key"}), 201)
    july = July(world)
    july.add("2026-07-15", {16: "0.5"})
    july.curtail("2026-07-15", [16], zones=["SCE1"])
    sandbox.pass_time(world.program, pacific("2026-07-15 15:30"))
    ok(ven.post("reports", report(ven.read("events")[-1]["id"], 100, 112.5)), 201)
    sandbox.run_all_jobs(world.program)


def _send_live_mail(world):
    contact(world)
    issue(world, "reservation")
    server = SmtpServer()
    server.start()
    try:
        with override_settings(EMAIL_HOST="127.0.0.1", EMAIL_PORT=server.port):
            send(world)
    finally:
        server.stop()
