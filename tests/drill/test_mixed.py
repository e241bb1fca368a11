from drp.drill.mixed import FEWEST, MOST, draw


def test_a_seed_always_draws_the_same_few_faults_and_twenty_draw_every_fault():
    rounds = [draw(seed) for seed in range(1, 21)]
    assert rounds == [draw(seed) for seed in range(1, 21)]
    assert all(FEWEST <= len({fault.name for fault in faults}) == len(faults) <= MOST for faults in rounds)
    assert len({fault.name for faults in rounds for fault in faults}) == 8
