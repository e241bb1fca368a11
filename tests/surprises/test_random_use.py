"""One program is worked carefully, and its twin through old tabs, second clicks and old files. They must agree."""

from itertools import count

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from hypothesis import example, given, settings
from hypothesis import strategies as st

from markets.models import Order
from settlement.analysis.reports import report_for
from settlement.documents import shown
from settlement.downloads.statements import statement_document
from settlement.engine.settling import settle_month
from settlement.ledger import current_rows
from settlement.models import Entry, Invoice, Statement
from settlement.models.statements import LATEST
from tests.fixtures.programs import World
from tests.markets.orders import nominate_month
from tests.metering.files import zipped
from tests.settlement.july import EVENT, FINAL, JULY, PRELIMINARY, July
from tests.support.browsing import Client, Tab, forms_in
from tests.surprises import errands

AFTERWARDS = [errands.correct_readings, errands.correct_price, errands.adjust, errands.rename, errands.issue]
# When each stage is, and what can be done in it. It opens with the first of those.
STAGES = [
    ("2026-06-22 09:00", [errands.nominate, errands.raise_price, errands.raise_fee]),
    ("2026-07-13 11:00", [errands.reserve_hours]),
    ("2026-07-13 16:00", [errands.curtail_hours]),
    (PRELIMINARY, AFTERWARDS[::-1]),
    (FINAL, AFTERWARDS[::-1]),
]
SLIPS = ["second click", "old tab", "old question", "old file", "old file, zipped"]


def steps_of(kinds):
    """Errands, and slips. A slip's number picks an earlier errand, counting back from the latest that it can befall."""
    slip = st.tuples(st.sampled_from(SLIPS), st.integers(0, 3))
    return st.lists(st.sampled_from(kinds) | slip, min_size=len(kinds), max_size=2 + len(kinds))


class Careless:
    """A user who agrees to every question, and stops only when told that something has changed."""

    def __init__(self, world):
        self.world, self.slips = world, {name: [] for name in SLIPS}

    def open(self, errand):
        client = Client()
        client.force_login(errand.actor.user)
        return Tab(client, errand.url)

    def send(self, tab, errand, file=None):
        upload = {"file": SimpleUploadedFile("upload.csv", file or errand.file)} if errand.file else {}
        return tab.press(errand.button, errand.typed | upload)

    def next_button(self, tab):
        if "Nothing has been done yet" in tab.text and "Things have changed" not in tab.text:
            return forms_in(tab.text)[-1].buttons[0]["text"]
        return "Load the " if "meter-files/" in tab.url or "prices/" in tab.url else None

    def go_on(self, tab):
        if (button := self.next_button(tab)) and tab.has(button):
            tab.press(button)

    def run(self, errand, colleagues):
        """`colleagues` is what someone else means to do on the same page, which is open before this errand."""
        tab, old_tab = self.open(errand), self.open(colleagues)
        if not tab.has(errand.button):
            return
        if errand.replaces:
            self.slips["old tab"].append(lambda: self.go_on(self.send(old_tab, colleagues)))
        # An errand that only adds is harmed by a colleague who means to add the very same.
        if not errand.file and (question := self.question_of(colleagues if errand.replaces else errand)):
            self.slips["old question"].append(lambda: self.go_on(question))
        if errand.file:
            for name, file in (("old file", errand.file), ("old file, zipped", zipped(errand.file))):
                self.slips[name].append(lambda file=file: self.go_on(self.send(self.open(errand), errand, file)))
        asked = self.send(tab, errand)
        self.go_on(asked)
        self.slips["second click"].append(lambda: (self.go_on(asked), self.go_on(self.send(tab, errand))))

    def question_of(self, errand):
        """The page that asks about an errand. One that needs no question is undone."""
        tab = self.open(errand)
        with transaction.atomic():
            asked = self.send(tab, errand)
            transaction.set_rollback(True)
        return asked if self.next_button(asked) else None

    def slip(self, name, back):
        if found := self.slips[name]:
            found[-1 - back % len(found)]()


def ledger_of(world):
    program = world.program
    entries = Entry.unscoped.filter(current_rows(program))
    statements = Statement.of(program).order_by("participant__name", "version")
    return {
        "orders": list(Order.of(program).order_by("pk").values_list("summary", flat=True)),
        "entries": sorted(entries.values_list("facility__name", "charge", "day", "hour", "cents"), key=str),
        "statements": [(each.participant_name, each.version, each.status, each.total_cents) for each in statements],
        "invoices": sorted(Invoice.of(program).values_list("participant__name", "cents")),
    }


def issued_papers(world):
    """All that each issued statement's workbook says."""
    papers = {}
    for statement in Statement.of(world.program).exclude(issued_at=None):
        document = statement_document(world.operator, statement, "xlsx")
        # An invoice goes on to say where its balance was carried.
        facts = [fact for fact in document.facts if fact[0] != "Carried to"]
        rows = [*facts, *(row for table in document.tables for row in table.all_rows)]
        papers[statement.pk] = [[shown(cell) for cell in row] for row in rows]
    return papers


def check_report(world):
    statements = Statement.of(world.program).filter(LATEST, participant__role="aggregator")
    net = dict(report_for(world.operator, "season", "2026").facts)["Net to aggregators"]
    assert net == sum(each.total_cents for each in statements) != 0


def prepare(july):
    nominate_month(july.world.rival, 2, "Paper Mill")
    july.read("M1", 2000, {(EVENT, 16): 1100, (EVENT, 17): 1200}, first="2026-06-25", last=EVENT)
    july.price(EVENT, range(13, 20), 149)


EVERY_SLIP = [(name, back) for name in SLIPS for back in (0, 1)]
# An adjustment has no stale check, so only its key and its question keep it from being posted twice.
ADDING_SLIPS = [("second click", 0), ("old question", 0)]


@pytest.mark.sweep
@pytest.mark.django_db
@settings(max_examples=settings().max_examples // 16)
@given(st.tuples(*(steps_of(kinds) for _, kinds in STAGES)))
@example(
    (
        [errands.nominate, errands.raise_price, errands.raise_fee, *EVERY_SLIP[:6], ("old tab", 2)],
        [errands.reserve_hours, *EVERY_SLIP[:6]],
        [errands.curtail_hours, *EVERY_SLIP[:6]],
        [*[errands.correct_readings, errands.correct_price] * 2, errands.adjust, *ADDING_SLIPS, errands.rename],
        [*EVERY_SLIP, ("old tab", 2), *((name, back) for name in SLIPS[3:] for back in (2, 3))],
    )
)
def test_old_tabs_second_clicks_and_old_files_change_no_cent_and_nothing_issued(stages):
    with transaction.atomic():
        clean, rough = July(World("Clean Reserves", prefix="clean-")), July(World())
        user, numbers, issued = Careless(rough.world), count(1), {}
        for july in (clean, rough):
            prepare(july)
        for (time, kinds), steps in zip(STAGES, stages, strict=True):
            is_over = time in (PRELIMINARY, FINAL)
            for july in (clean, rough):
                july.settle(time) if is_over else july.at(time)
            for step in (kinds[0], *steps):
                if isinstance(step, tuple):
                    user.slip(*step)
                else:
                    number = next(numbers)
                    step(clean.world, number).direct()
                    user.run(step(rough.world, number), step(rough.world, number + 52))
                if is_over:
                    for july in (clean, rough):
                        settle_month(july.program, JULY)
                assert ledger_of(rough.world) == ledger_of(clean.world), step
            if is_over:
                check_report(rough.world)
                papers = issued_papers(rough.world)
                assert {pk: papers[pk] for pk in issued} == issued
                issued = papers
        assert Invoice.of(rough.program).exists()
        transaction.set_rollback(True)
