from datetime import date

import pytest

from drp.customers.results import past_calls, results_of
from drp.seasons import sandbox
from drp.seasons.demo.scenario import all_scenarios
from registration.models import Customer, Membership
from settlement.ledger import current_rows
from settlement.models import Entry, Performance, Settlement
from tests.rulebooks.seasons import DETAILS


@pytest.mark.sweep
@pytest.mark.parametrize("name", [*DETAILS, "tariff"])
def test_a_sandbox_has_an_iso_user_and_a_settled_past_and_its_data_keeps_coming(db, name):
    next(each for each in all_scenarios() if each.name == name).build(lambda text: None)
    operator = Membership.unscoped.get(user__username="operator").actor("web")
    program = operator.program
    assert Membership.of(program).get(user__username="iso").participant.role == "iso"
    sandbox.move_clock(operator, sandbox.end_of_month(program))
    settlements = Settlement.of(program).filter(is_current=True, month__lte=date(2026, 7, 1))
    assert [each.missing for each in settlements] == [[], []]
    paid = Entry.of(program).filter(current_rows(program), participant__role="aggregator", day__isnull=False)
    assert set(paid.values_list("day__month", flat=True)) == {6, 7}
    results = [each for customer in Customer.of(program) for each in results_of(program, past_calls(program, customer))]
    judged = Performance.of(program).filter(current_rows(program), is_event=True)
    assert {hour.pk for each in results for hour in each.judged} == set(judged.values_list("pk", flat=True)) != set()
