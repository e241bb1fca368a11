from drp.designer.drafts import draft_text, save_draft
from drp.designer.versions import publish
from tests.access.sample import Sample
from tests.rulebooks.seasons import day_of
from tests.tariffs.season import TariffSeason


def samples(world):
    season = TariffSeason(name="Designed", prefix=f"designed{world.program.pk}-")
    text = draft_text(season.program).replace("season = 60", "season = 70")
    publish(season.operator, text, day_of("08-01"))
    save_draft(season.operator, text.replace("season = 70", "season = 80"), was=text, what="Limits")
    figure = {"name": "twice", "per": "facility month", "is": "2"}
    days = {"preliminary_days": 9, "final_days": 75, "payment_days": 30}
    yield Sample("tariff", world=season)
    yield Sample("tariff-versions", world=season)
    yield Sample("tariff-file", (1,), world=season)
    yield Sample("tariff-rates", world=season, post=days | {"rate-capacity_price": 9, "rate-energy_price": 1})
    yield Sample("tariff-designer", world=season, post={"discard": "1"})
    yield Sample("publish-tariff", world=season, post={"day": "2026-09-01"})
    yield Sample("draft-file", world=season, post={"text": "title = 'Mine'"})
    yield Sample("designer-part", ("events",), world=season, post={"remove": "same-day"})
    yield Sample("designer-entry", ("figures",), world=season, post=figure)
