"""A small installation of made-up data that uses most tables, and the figures that a restore must keep."""

import json
from collections import Counter
from datetime import date

from drp.api.tokens import make_token
from drp.seasons import sandbox
from metering.edits import estimate_readings
from metering.exchange.endpoints import save_endpoint
from notifications.models import NoticeSetup
from notifications.setups import set_twilio
from registration.members import invite
from registration.models import Meter, Program
from registration.rule_changes import add_holiday, change_rules
from settlement.disputes import answer_dispute, raise_dispute
from settlement.invoices import record_payment
from settlement.ledger import carried_into, work_out
from settlement.models import Invoice, Settlement, Statement
from settlement.rulebook import MonthRun, settlement_rules
from tests.fixtures.enrolments import requested
from tests.fixtures.notices import ADDRESSES, contact
from tests.fixtures.programs import World, pacific
from tests.settlement.july import FINAL, PRELIMINARY, July
from tests.support.twilio import ACCOUNT, NUMBER, TOKEN

AWKWARD = 'Tab\there, \\N, \\. and a "quote" in Zürich 🌞\nsecond line'


def fill_installation():
    """One sandbox program whose July is disputed, adjusted, final, invoiced and partly paid."""
    world = World()
    july, operator = July(world), world.operator
    for channel in ADDRESSES:
        contact(world, channel)
    set_twilio(operator, ACCOUNT, TOKEN, NUMBER)
    agent = {"name": "Agent", "host": "sftp.example.com", "username": "drp", "password": "a made-up password"}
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


def _worked_out_again(program, settlement):
    method, month = settlement_rules(program).method, settlement.month
    cents = Counter()
    outcome = work_out(MonthRun(program, month, settlement.through, method, carried_into(program, month)))
    for line in outcome.entries().to_pylist():
        cents[f"participant {line['participant_id']}, {line['charge']}"] += line["cents"]
    return cents


def figures():
    """As JSON keeps them. `charges` are worked out afresh from orders and readings, not read from the ledger."""
    program = Program.unscoped.get()
    statements = Statement.of(program).order_by("month", "participant", "version")
    settlements = Settlement.of(program).filter(is_current=True).order_by("month")
    found = {
        "statements": [
            f"{each.month:%Y-%m} {each.participant.name}, version {each.version}, {each.status}: {each.cents}"
            for each in statements
        ],
        "invoices": [
            f"{each.number}: {each.cents}, paid {each.paid_date}" for each in Invoice.of(program).order_by("pk")
        ],
        "charges": {f"{each.month:%Y-%m}": _worked_out_again(program, each) for each in settlements},
        "secret": NoticeSetup.current(program).twilio_token,
    }
    return json.loads(json.dumps(found))
