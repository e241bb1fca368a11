"""What each file in samples/ gives the walk of every route.

A file has `samples(world)`, which makes real objects for the aggregator and for its rival, and yields a Sample for
each route that takes arguments. It is called for two sponsors' worlds.
"""

from dataclasses import dataclass, field

from registration.actors import Actor
from registration.parties.participants import add_participant
from tests.fixtures.programs import PARTIES

# Besides the operator and the sponsor, the parties to `world.cold_store` and to `world.mill`.
COLD_STORE = ("aggregator", "iou", "esp", "iso")
MILL = ("rival", "other_iou", "other_esp", "iso")
# A third aggregator, in the cold store's zone and with its ESP: its name, its facility and its meter.
NEIGHBOUR_NAMES = ("Fir Power", "Ice Rink", "R7")
# Another of the aggregator's customers, which the cold store's must not see: its facility and its meter.
SISTER_NAMES = ("Laundry", "L8")
# The walk's `customer` is the cold store's. It is in no `seen_by` above, so a route lets it in only by naming it.
WALKERS = PARTIES | {"customer": ("Cold Store Company", "customer")}


def add_neighbour(world):
    """Its actor. A query that goes by zone or by ESP where it should go by aggregator shows it to the wrong party."""
    name, facility, meter = NEIGHBOUR_NAMES
    actor = Actor(world.program, add_participant(world.operator, name=name, role="aggregator"), "web")
    world.enrol(facility, actor, world.cold_store.zone, [meter], esp=world.esp)
    return actor


@dataclass
class Sample:
    route: str
    # The route's arguments, less the program.
    arguments: tuple = ()
    # The parties of the world, besides the operator and the sponsor, to whom the object belongs. All others must
    # get 404, and so must another sponsor's users. None if the arguments name no object: a day, a month.
    seen_by: tuple | None = None
    query: dict = field(default_factory=dict)
    # A body that would change something if a writer posted it.
    post: dict = field(default_factory=dict)
    # For a page that the given world's rulebook does not offer: a World that has it.
    world: object = None
    # Other parties' names that the page rightly shows, such as the ESPs that an aggregator chooses among.
    may_name: tuple = ()
    # Not even the operator and the sponsor see it, unless `seen_by` names them.
    is_private: bool = False
    # The program's own rules let the operator give the page's order.
    operator_orders: bool = False
