from registration.actors import Actor
from registration.models import Enrolment


def test_each_party_sees_only_its_own_facilities(world, outsider):
    for actor in (world.aggregator, world.iou, world.esp):
        assert list(Enrolment.visible_to(actor)) == [world.cold_store]
    for actor in (world.operator, world.sponsor, world.iso):
        assert set(Enrolment.visible_to(actor)) == {world.cold_store, world.mill}


def test_another_sponsors_program_is_not_found(world, outsider, client_of):
    assert client_of(world.operator).get(world.url("home")).status_code == 200
    assert client_of(outsider.operator).get(world.url("home")).status_code == 404


def test_an_enrolment_in_hand_is_seen_by_whoever_could_look_it_up(world, outsider):
    parties = [world.aggregator, world.iou, world.esp, world.operator, world.sponsor, world.iso]
    for actor in [*parties, Actor.system(world.program), outsider.operator, outsider.iou]:
        assert {each for each in Enrolment.unscoped.all() if each.is_seen_by(actor)} == set(Enrolment.visible_to(actor))
