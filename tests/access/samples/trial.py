from tests.access.sample import Sample
from tests.tariffs.season import TariffSeason


def samples(world):
    season = TariffSeason(prefix=f"trial{world.program.pk}-")
    season.meter(1, first="07-14", last="07-15")
    yield Sample("tariff-trial", world=season)
