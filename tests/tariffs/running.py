"""A tariff program about to be run from its pages."""

from drp.tariffs.starters import SIMPLEST, starters
from markets.models import Event, ResourceEvent
from notifications.models import Notice
from tests.support.browsing import Client, Tab
from tests.tariffs.season import TariffSeason

PLEDGE = starters()[SIMPLEST].text + '\n[inputs.share]\nper = "facility event"\ndefault = 1\n'


class RunningSeason(TariffSeason):
    def __init__(self, tariff=PLEDGE, **options):
        super().__init__(tariff, **options)

    def nominated(self):
        """The cold store pledges 137 kW for July and the mill 200. It is 10 am on the 14th."""
        self.give(self.aggregator, "nominate", month="2026-07", kw="137", facility="Cold Store")
        self.give(self.rival, "nominate", month="2026-07", kw="200", facility="Paper Mill")
        return self.at("07-14 10:00")

    def open(self, actor, name, *arguments, **query):
        client = Client()
        client.force_login(actor.user)
        return Tab(client, self.url(name, *arguments, **query))

    @property
    def event(self):
        return Event.of(self.program).latest("pk")

    def standing(self):
        """Each resource's event: its zone, and the hours on the clock at which it starts and ends."""
        parts = ResourceEvent.of(self.program).filter(is_cancelled=False).order_by("zone", "pk")
        zone = self.program.zone
        return [(each.zone, each.start_at.astimezone(zone).hour, each.end_at.astimezone(zone).hour) for each in parts]

    def notice(self, actor):
        return Notice.of(self.program).filter(recipient=actor.participant).latest("pk")
