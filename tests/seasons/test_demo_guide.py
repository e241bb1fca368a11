import pytest
from django.db.models import Sum

from drp.seasons.demo.scenarios.california import SCENARIO
from drp.seasons.pages.demo_guide import current_step
from markets.models import MonthNomination
from registration.actors import Actor
from registration.models import Enrolment, Participant, Program
from settlement.analysis.budget.budgets import overruns
from settlement.models import Invoice, Settlement, Statement
from settlement.models.statements import LATEST
from tests.support.browsing import Tab


@pytest.mark.sweep
def test_the_demo_has_the_published_size_and_its_guide_leads_from_a_nomination_to_more_money(db, client, settings):
    settings.DEMO = True
    SCENARIO.build(lambda progress: None)
    program = Program.unscoped.get()
    assert Enrolment.of(program).values("customer").distinct().count() == 53
    assert Participant.of(program).filter(role="aggregator").count() == 8
    assert 260 < MonthNomination.of(program).filter(month="2026-07-01").aggregate(mw=Sum("mw"))["mw"] < 280
    assert set(Statement.of(program).filter(LATEST, month__year=2025).values_list("status", flat=True)) == {"final"}
    assert not Invoice.of(program).filter(paid_date=None).exists()
    assert not Invoice.of(program).filter(statement__words__purchase_order="").exists()
    assert [(each.season, each.is_passed) for each in overruns(Actor.system(program))] == [(2026, False)]

    def july():
        statements = Statement.of(program).filter(LATEST, month="2026-07-01", participant__name="Manzanita Demand")
        return statements.get().total_cents

    def take_step(number, order=None):
        program.refresh_from_db()
        assert current_step(program).number == number
        page = client.post("/demo/step/", {"program": program.slug, "step": number}, follow=True)
        assert page.status_code == 200
        if order:
            sent = Tab(client, "", page).press("Review" if "hour" in order else "Submit", order)
            assert "accepted" in (sent.press("Confirm") if sent.has("Confirm") else sent).text

    before, plant = july(), Enrolment.of(program).get(facility__name="Arroyo Pumping Plant").pk
    assert 'value="aggregator8"' in client.get("/accounts/login/").text
    assert "Manzanita Demand" in client.post("/demo/enter/", {"as": "aggregator1"}, follow=True).text
    hours = {"hour": ["1-3 16", "1-3 17", "1-3 18"]}
    take_step(1, {f"mw-{plant}-HE{hour}": "1" for hour in (16, 17, 18)})
    take_step(2)
    take_step(3, hours)
    take_step(4)
    take_step(5, hours)
    take_step(6)
    take_step(7)
    assert july() > before + 3 * 13 * 95_00
    assert not Settlement.of(program).filter(is_current=True).exclude(missing=[]).exists()
