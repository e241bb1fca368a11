from drp.seasons.background_work import SeasonFolder
from registration.background.asking import ask
from tests.access.sample import Sample
from tests.fixtures.background import run_requests


def samples(world):
    """Requests are their owners' alone, and so hidden from the operator and the sponsor too."""
    back = world.url("season-folder")
    done = ask(world.aggregator, SeasonFolder(), back)
    run_requests(program=world.program)
    yield Sample("request-file", (done.pk,), seen_by=("aggregator",), is_private=True)
    yield Sample("request", (ask(world.rival, SeasonFolder(), back).pk,), seen_by=("rival",), is_private=True)
    yield Sample("request", (done.pk,), seen_by=("aggregator",), is_private=True)
