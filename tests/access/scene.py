"""Two sponsors' worlds, filled by every file in samples/."""

from collections import defaultdict
from datetime import timedelta
from importlib import import_module
from pathlib import Path

from django.db.models import F, Value
from django.db.models.functions import Concat
from django.utils import timezone

from drp.api.models import Token
from drp.common.credentials import digest_of
from registration.models import Customer, Enrolment, EnrolmentRequest, Facility, Membership, Meter, Participant, User
from registration.parties.participants import add_member
from tests.access.sample import WALKERS
from tests.fixtures.customers import signed_up
from tests.fixtures.programs import World
from tests.support.browsing import Client

FOREIGN = "Outsider"


class Scene:
    def __init__(self):
        self.world, self.outside = World(), World(f"{FOREIGN} Reserves", prefix=f"{FOREIGN}-")
        self.samples, self.outside_samples = fill(self.world), fill(self.outside)
        _mark(self.outside.program)
        self.tokens, self._clients, self._handler = {}, {}, Client().handler
        self.worlds = {self.world, *(each.world for found in self.samples.values() for each in found)} - {None}
        for world in (*self.worlds, self.outside):
            world.customer = signed_up(world, world.cold_store)
            for key in WALKERS:
                actor = getattr(world, key)
                reader = User.objects.create(username=f"{actor.user.username}-reads")
                add_member(world.operator, actor.participant, reader, "read-only")
                self._clients[world, key, False], self._clients[world, key, True] = _client(actor.user), _client(reader)
                for may_write in (True, False):
                    self.tokens[world, key, may_write] = token_of(actor, may_write)

    def stranger(self):
        client = Client()
        # A handler of its own would load the middleware, and list the static files, again.
        client.handler = self._handler
        return client

    def client(self, world, party, *, read_only=False):
        """A new client for a stored session, so that one request's cookies never reach the next."""
        client = self.stranger()
        client.cookies["sessionid"] = self._clients[world, party, read_only]
        return client


def _client(user):
    client = Client()
    client.force_login(user)
    return client.cookies["sessionid"].value


def token_of(actor, may_write):
    secret, membership = f"walk {actor.user.pk} {may_write}", Membership.of(actor.program).get(user=actor.user)
    terms = {"membership": membership, "may_write": may_write, "expires_at": timezone.now() + timedelta(days=1)}
    Token.unscoped.create(program=actor.program, digest=digest_of(secret), **terms)
    return secret


def fill(world):
    """The samples of each route, by its name."""
    program, samples = world.program, defaultdict(list)
    start = latest = program.sandbox_at
    for path in sorted(Path(__file__).parent.glob("samples/[!_]*.py")):
        for sample in import_module(f"tests.access.samples.{path.stem}").samples(world):
            samples[sample.route].append(sample)
        program.refresh_from_db()
        latest = max(latest, program.sandbox_at)
        _set_clock(program, start)
    _set_clock(program, latest)
    return samples


def _set_clock(program, instant):
    program.sandbox_at = instant
    program.save(update_fields=["sandbox_at"])


def _mark(program):
    """The worlds are made with the same names. Marking one's afterwards shows whose name a page holds."""
    named = [(Participant, "name"), (Facility, "name"), (Enrolment, "customer"), (EnrolmentRequest, "facility")]
    for model, field in [*named, (Customer, "name")]:
        model.of(program).update(**{field: Concat(Value(f"{FOREIGN} "), F(field))})
    Meter.unscoped.filter(sponsor=program.sponsor).update(code=Concat(Value(f"{FOREIGN}-"), F("code")))
