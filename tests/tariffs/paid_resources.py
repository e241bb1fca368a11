"""A season in which an IOU pays two aggregators' resources, two of which have one name."""

import html
import re
from datetime import date
from decimal import Decimal
from pathlib import Path

from django.utils.html import strip_tags

from markets.models import InputLine
from markets.prices.input_lines import store_lines
from registration.models import Facility
from registration.programs.rule_changes import change_rules
from settlement.billing.issuing import issue_month
from settlement.billing.statement_lines import entries_of
from settlement.models import Statement
from settlement.models.statements import LATEST
from tests.support.snapshots import remembered
from tests.tariffs.season import TariffSeason

TEXT = Path(__file__).with_suffix(".toml").read_text()
# From September, capacity has another title and formula, and energy is not paid.
LATER = (
    TEXT[: TEXT.index("[charges.energy]")]
    .replace('"Capacity"', '"Standby"')
    .replace("(nominated *", "(2 * nominated *")
)
JULY, AUGUST, SEPTEMBER = (date(2026, month, 1) for month in (7, 8, 9))
FAST, SLOW = "SCE1 · fast", "SCE1 · slow"
HOURS = (14, 18, 19)


class PaidResources(TariffSeason):
    """Two events on 15 July, from 1 to 2 pm and from 5 to 7 pm. It is 20 August, and July is preliminary.

    | Aggregator | Resource    | Nominates | Facility                 | Usual kW | In events     |
    | Alder      | SCE1 · fast | 100       | Cold Store               | 500      | 450, 425, 400 |
    | Alder      | SCE1 · slow | 100       | Bakery and Dairy, a pool | 200 each | 180 each      |
    | Birch      | SCE1 · fast | 300       | Brewery, no baseline     | 250      | 100           |
    | Birch      | PGE3 · fast | 200       | Paper Mill               | 1000     | 800           |

    The dairy opts out of the second event. The operator has overridden energy_price with 0.4.
    """

    def play(self):
        for name, by, meter, fields in [
            ("Bakery", self.aggregator, "B1", {"product": "slow", "method": "pool"}),
            ("Dairy", self.aggregator, "D1", {"product": "slow", "method": "pool"}),
            ("Brewery", self.rival, "C7", {"method": "firm"}),
        ]:
            self.enrol(name, by, "SCE1", [meter], **fields)
        for by, zone, product, kw in [
            (self.aggregator, "SCE1", "fast", 100),
            (self.aggregator, "SCE1", "slow", 100),
            (self.rival, "SCE1", "fast", 300),
            (self.rival, "PGE3", "fast", 200),
        ]:
            self.give(by, "nominate", month="2026-07", kw=str(kw), zone=zone, group={"product": product})
        change_rules(self.operator, SEPTEMBER, {"tariff": LATER})
        self.at("07-14 10:00")
        self.call(hours=HOURS[:1], kind="event")
        self.call(hours=HOURS[1:], kind="event")
        self.give(self.aggregator, "opt-out", facility="Dairy", day="07-15", first_hour=18)
        self.at("07-16 10:00").give(self.operator, "exclude-day", day="07-13")
        self.give(self.operator, "exclude-day", day="07-10", facility="Paper Mill")
        for zone in ("SCE1", "PGE3"):
            self.prices("day-ahead", "07-15", dict.fromkeys(HOURS, 100), zone)
        self.load_bonus(7, aggregator=self.aggregator.participant)
        self.load_bonus(9, aggregator=self.rival.participant)
        self.at("08-20 09:00")
        self.read("M1", 0.5, 0.45, 0.425, 0.4)
        for code, usual, low in [("B1", 0.2, 0.18), ("D1", 0.2, 0.18), ("C7", 0.25, 0.1), ("M2", 1, 0.8)]:
            self.read(code, usual, low, low, low)
        self.issue()
        return self

    def read(self, code, usual, *in_events, first="07-06"):
        self.meter(usual, {"07-15": dict(zip(HOURS, in_events, strict=True))}, first=first, last="07-16", code=code)

    def load_bonus(self, value, **cells):
        line = InputLine(program=self.program, input="bonus", value=Decimal(value), file="bonus.csv", line=2, **cells)
        store_lines(self.operator, [line])

    def issue(self):
        issue_month(self.operator, JULY)

    def statement(self, actor, month=JULY):
        return Statement.of(self.program).get(LATEST, participant=actor.participant, month=month)

    def facility_id(self, name):
        return Facility.of(self.program).get(name=name).pk

    def entry_url(self, actor, month=JULY, **which):
        statement = self.statement(actor, month)
        return self.url("entry-workings", entries_of(statement).filter(**which).latest("pk").pk, statement=statement.pk)


def paid_resources(**options):
    return remembered(_play, options)


def _play(options):
    return PaidResources(TEXT, {"energy_price": "0.4"}, **options).play()


class Page:
    """What a page's main part says, and its links."""

    def __init__(self, client, url):
        response = client.get(url)
        assert response.status_code == 200, url
        main = re.search(r"<main.*</main>", response.content.decode(), re.S)[0]
        self.client, self.text = client, self._words(re.sub(r"</(td|th|dt|dd|h1|h2|p|text)>", " ", main))
        links = re.findall(r'<a [^>]*?href="([^"]*)"[^>]*>(.*?)</a>', main, re.S)
        self.links = [(self._words(text), html.unescape(url)) for url, text in links]

    @staticmethod
    def _words(markup):
        return " ".join(html.unescape(strip_tags(markup)).split())

    def follow(self, *texts):
        """Each time by the last link with those words."""
        page = self
        for text in texts:
            assert text in dict(page.links), page.links
            page = Page(self.client, dict(page.links)[text])
        return page
