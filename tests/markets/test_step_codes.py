"""A step is stored by its code, so its sentence is free to change."""

from dataclasses import replace
from datetime import date

import pytest

from markets import clock
from markets.models import MarketStep
from markets.rulebook import EVER, Step, Window, market_rules
from markets.step_codes import code_of_sentence
from notifications.models import Notice
from tests.fixtures.api import api_of
from tests.markets.orders import DAY, curtail, reserved_world
from tests.rulebooks.seasons import Season


@pytest.fixture
def closed(world):
    """HE16 is curtailed, and has closed."""
    reserved_world(world).set_clock(f"{DAY} 09:00")
    curtail(world.iou, [16])
    world.set_clock(f"{DAY} 11:30")
    clock.run_markets(world.program)
    return world


def use_steps(monkeypatch, program, steps):
    rules = replace(market_rules(program), steps=steps)
    monkeypatch.setattr(clock, "market_rules", lambda program: rules)


def test_rewording_every_step_runs_none_again(closed, monkeypatch):
    before, steps = (MarketStep.unscoped.count(), Notice.unscoped.count()), market_rules(closed.program).steps
    assert MarketStep.unscoped.filter(day=DAY, code="close-hour-16").exists()
    use_steps(monkeypatch, closed.program, lambda *span: [replace(s, name=f"Now: {s.name}") for s in steps(*span)])
    monkeypatch.setattr(Window, "title", "Some market")
    clock.run_markets(closed.program)
    assert (MarketStep.unscoped.count(), Notice.unscoped.count()) == before


def test_a_step_with_only_a_sentence_is_done_once(closed, monkeypatch):
    runs = []
    step = Step(date.fromisoformat(DAY), "Count the lamps", closed.program.now(), lambda: runs.append(1))
    use_steps(monkeypatch, closed.program, lambda *span: [step])
    for _ in range(2):
        clock.run_markets(closed.program)
    assert runs == [1]
    assert MarketStep.unscoped.filter(code="Count the lamps").exists()


def test_the_audit_log_shows_the_sentence(closed):
    entries = api_of(closed.operator).rows("audit-log/", limit=1000)
    shown = [each["after"] for each in entries if each["action"] == "market-step"]
    assert {"day": DAY, "step": "HE16 closes and its curtailment notices go"} in shown


def test_the_feed_tells_of_windows_by_code_and_not_by_wording(world, monkeypatch):
    api = api_of(world.rival)
    cursor = api.read("changes/", cursor="now")["cursor"]
    day = world.program.today()
    steps = [Step(day, "A secret closes", world.program.now(), code="secret")]
    use_steps(monkeypatch, world.program, lambda *span: steps)
    clock.run_markets(world.program)
    before = len(api.read("changes/", cursor=cursor, resources="windows", limit=1000)["results"])
    assert before == MarketStep.unscoped.exclude(code="secret").count()
    steps.append(Step(day, "The end of bidding", world.program.now(), code="bid:closes"))
    clock.run_markets(world.program)
    assert len(api.read("changes/", cursor=cursor, resources="windows", limit=1000)["results"]) == before + 1


@pytest.mark.parametrize(
    ("market", "sentence"),
    [("day-ahead-bid", "Day-ahead bid opens"), ("call", "Call opens"), ("PJM evening-call", "Pjm evening call opens")],
)
def test_a_released_windows_sentence_translates_to_its_code(market, sentence):
    opening, closing = Window(market, date(2026, 7, 15), EVER, EVER, []).steps
    assert (opening.code, closing.code) == tuple(map(code_of_sentence, (sentence, sentence.replace("opens", "closes"))))


def test_the_released_sentences_of_the_iso_programs_translate_to_their_codes(db):
    economic, emergency = Season("pjm-economic", prefix="other-"), Season("pjm-emergency")
    emergency.at("07-15 12:00").give(emergency.iso, "curtail", zone="SCE1", day="07-15", hours=[16, 17])
    for season, sentence in ((economic, "Bids clear and award notices go"), (emergency, "Emergency hour HE16 starts")):
        steps = market_rules(season.program).steps(season.program, date(2026, 7, 15), date(2026, 7, 15))
        assert code_of_sentence(sentence) in {step.code for step in steps}
