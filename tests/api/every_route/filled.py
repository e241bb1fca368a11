"""The worlds of tests/access/samples/, and the ways in which an operation might be called in them."""

from contextlib import contextmanager
from dataclasses import dataclass

from django.db import transaction

from drp.api.resources import RESOURCES
from tests.access.sample import WALKERS
from tests.access.scene import fill, token_of
from tests.access.token_walk import ARGUMENTS, rows_of, worlds_for
from tests.fixtures.api import Caller
from tests.fixtures.customers import signed_up
from tests.fixtures.programs import World

PARTIES = ("operator", "aggregator", "iou", "esp", "iso", "customer", "rival", "sponsor")
MOST_ROWS = 6


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def resource_of(operation):
    """The one whose list or row the operation is on, if any."""
    return next((each for each in RESOURCES if operation.path == each.path or each.row_path in operation.path), None)


@dataclass
class Place:
    """Who calls, and the path's arguments."""

    world: World
    party: str
    secret: str
    arguments: dict

    @property
    def actor(self):
        return getattr(self.world, self.party)

    def send(self, operation, body=None):
        return Caller(self.secret, "/api/v1/").send(operation.method, operation.path.format(**self.arguments), body)


class Filled:
    def __init__(self):
        self.usual = World()
        self.samples = fill(self.usual)
        others = (each.world for found in self.samples.values() for each in found if each.world)
        self.worlds = list(dict.fromkeys([self.usual, *others]))
        for world in self.worlds:
            world.customer = signed_up(world, world.cold_store)
        self._secrets = {(each, key): token_of(getattr(each, key), True) for each in self.worlds for key in PARTIES}

    def world_of(self, route):
        """That of a page's first sample."""
        return self.samples[route][0].world or self.usual

    def place(self, world, party, **arguments):
        return Place(world, party, self._secrets[world, party], ARGUMENTS | {"program": world.program.slug} | arguments)

    def places(self, operation):
        """The likeliest first. A list is read where it has rows, if it has any, and a row by a party that sees it."""
        resource = resource_of(operation)
        likeliest = [each or self.usual for each in worlds_for(operation, self.samples, self.usual)]
        for world in dict.fromkeys([*likeliest, *self.worlds]):
            for party in (each for each in PARTIES if WALKERS[each][1] in operation.readers):
                if not resource or (operation.method != "GET" and "id" not in operation.arguments):
                    yield self.place(world, party)
                elif WALKERS[party][1] in resource.readers:
                    ids = rows_of(resource, getattr(world, party)).order_by("-pk").values_list("pk", flat=True)
                    yield from (self.place(world, party, id=pk) for pk in ids[:MOST_ROWS])
        if resource and operation.method == "GET" and "id" not in operation.arguments:
            yield from (self.place(self.usual, each) for each in PARTIES)
