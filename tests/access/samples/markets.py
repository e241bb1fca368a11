from tests.access.sample import NEIGHBOUR_NAMES, Sample, add_neighbour
from tests.markets.orders import nominate_month, order_test


def samples(world):
    world.set_clock("2026-06-22 09:00")
    yield Sample("order", (nominate_month(world.aggregator, 1).pk,), seen_by=("aggregator", "iso"))
    yield Sample("order", (nominate_month(world.rival, 2, "Paper Mill").pk,), seen_by=("rival", "iso"))
    nominate_month(add_neighbour(world), 1, NEIGHBOUR_NAMES[1])
    yield Sample("order", (order_test(world.iou, [16]).pk,), seen_by=("iou", "iso"))
    order_test(world.other_iou, [16], "Paper Mill")
