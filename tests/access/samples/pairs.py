from registration.actors import Actor
from registration.programs.creation import create_program
from registration.programs.pairs import allow_pair
from tests.access.sample import Sample


def samples(world):
    program = world.program
    dates = {"first_date": program.first_date, "last_date": program.last_date, "sandbox_at": program.now()}
    other = create_program(program.sponsor, name="Emergency Reserves", rulebook="pjm-emergency", rules={}, **dates)
    allow_pair(Actor.system(other), program)
    yield Sample("pairs", post={"allow": other.slug})
