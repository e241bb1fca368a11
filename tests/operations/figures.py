"""What a restore must keep, in words that do not depend on how it is stored."""

import hashlib
import json
from collections import Counter

from django.apps import apps
from django.db import transaction

from drp.api.operations import PROGRAM
from drp.api.urls import OPERATIONS
from drp.operations.stored_secrets import decrypted
from metering.imports.stored_files import stored_pieces
from metering.models import StoredFile
from registration.models import Membership, Program
from settlement.engine.rounds import try_month
from settlement.engine.settling import carried_into
from settlement.models import Invoice, Settlement, Statement
from settlement.rulebook import MonthRun, settlement_rules
from tests.fixtures.api import api_of


def figures():
    """As JSON keeps them."""
    found = {
        "programs": {program.name: _money_of(program) for program in Program.unscoped.order_by("pk")},
        "secrets": sorted(secret for _, secret in decrypted(apps) if secret),
        "files": sorted(
            hashlib.sha256(b"".join(stored_pieces(file))).hexdigest()[:16] for file in StoredFile.unscoped.all()
        ),
    }
    return json.loads(json.dumps(found))


def _money_of(program):
    """`charges` are worked out afresh from orders and readings, not read from the ledger."""
    statements = Statement.of(program).order_by("month", "participant", "version")
    settlements = Settlement.of(program).filter(is_current=True).order_by("month")
    return {
        "statements": [
            f"{each.month:%Y-%m} {each.participant.name}, version {each.version}, {each.status}: {each.cents}"
            for each in statements
        ],
        "invoices": [
            f"{each.number}: {each.cents}, paid {each.paid_date}" for each in Invoice.of(program).order_by("pk")
        ],
        "charges": {f"{each.month:%Y-%m}": _worked_out_again(program, each) for each in settlements},
    }


def _worked_out_again(program, settlement):
    method, month = settlement_rules(program).method, settlement.month
    cents = Counter()
    outcomes = []
    try_month(MonthRun(program, month, settlement.through, method, carried_into(program, month)), outcomes.append)
    for line in (line for outcome in outcomes for line in outcome.entries().to_pylist()):
        cents[f"participant {line['participant_id']}, {line['charge']}"] += line["cents"]
    return dict(sorted(cents.items()))


@transaction.atomic
def api_lists():
    """How many rows each sandbox's operator gets on the first page of each list. Those with none are left out."""
    gets = [
        each for each in OPERATIONS if each.method == "GET" and each.arguments == ["program"] and not each.downloads
    ]
    found = {}
    for member in Membership.unscoped.filter(participant__role="operator", program__sandbox_at__isnull=False):
        api = api_of(member.actor("api"))
        for path in (each.path.removeprefix(PROGRAM) for each in gets):
            answer = api.get(path)
            if answer.status_code == 200 and answer.json().get("results"):
                found[f"{member.program.name}: {path}"] = len(answer.json()["results"])
    transaction.set_rollback(True)
    return dict(sorted(found.items()))
