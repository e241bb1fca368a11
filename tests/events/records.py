"""Programs whose events are called, changed and cancelled, and their records in words that hold no event's id."""

from markets.events.seen import describe_place, events_seen, state_of
from markets.models import Dispatch, Event, EventHour, EventNotice
from tests.fixtures.programs import World
from tests.markets.orders import DAY, curtail, reserved_world
from tests.rulebooks.seasons import COLD_STORE, MILL, Season


def seen(actor):
    """Each event as the actor sees it, as `curtailment 15:00-17:00 SCE1, block 1-3 upcoming`."""
    program = actor.program
    program.refresh_from_db()

    def clock(instant):
        return f"{instant.astimezone(program.zone):%H:%M}"

    return [
        f"{each.kind} {clock(each.seen_start_at)}-{clock(each.seen_end_at)} {describe_place(each)} "
        f"{state_of(each, program.now()).code}"
        for each in events_seen(actor).order_by("pk")
    ]


def records(program):
    def rows(queryset, *fields):
        return sorted(queryset.values_list(*fields), key=str)

    found = [
        {
            "event": (each.kind, each.day, each.start_at, each.end_at, each.is_cancelled, each.zone, each.block),
            "called": (each.called_at, each.order_ids),
            "shares": rows(each.shares, "aggregator", "esp", "zone", "day", "start_at", "end_at", "is_cancelled"),
            "hours": rows(EventHour.unscoped.filter(event=each), "facility", "hour"),
            "dispatches": rows(Dispatch.unscoped.filter(event=each), "pk"),
            "notices": rows(EventNotice.unscoped.filter(event=each), "notice"),
        }
        for each in Event.of(program)
    ]
    return sorted(found, key=str)


def california():
    """SCE1 is called and extended. PGE3 is called, cancelled and called again. Every hour has closed."""
    world = reserved_world(World())
    world.set_clock(f"{DAY} 08:00")
    curtail(world.iou, [15])
    curtail(world.other_iou, [15, 16], zone="PGE3")
    curtail(world.other_iou, [], zone="PGE3")
    curtail(world.other_iou, [16, 17], zone="PGE3")
    world.set_clock(f"{DAY} 10:30")
    curtail(world.iou, [15, 16])
    world.set_clock(f"{DAY} 14:30")
    return world


def emergency():
    season = Season("pjm-emergency").at("07-15 12:00")
    for zone, hours in (
        ("SCE1", [16, 17]),
        ("SCE1", [16, 17, 18]),
        ("PGE3", [17, 18]),
        ("PGE3", []),
        ("BGE", [15, 16]),
    ):
        season.give(season.iso, "curtail", zone=zone, day="07-15", hours=hours)
    season.give(season.iso, "curtail", zone="PGE3", day="07-15", hours=[19, 20])
    return season


def relief():
    season = Season("caiso-relief")
    season.award("2026-07", 1)
    season.award("2026-07", 2, MILL)
    season.at("07-15 12:00").give(season.iso, "curtail", start="2026-07-15T14:20", end="2026-07-15T16:00")
    season.give(season.iso, "change-end", start="2026-07-15T14:20", end="2026-07-15T16:40")
    return season


def economic():
    season = Season("pjm-economic")
    season.prices("day-ahead", "07-15", {13: 100, 14: 100})
    season.give(season.aggregator, "bid", facility=COLD_STORE, day="07-15", hours=[13, 14], mw=1, price=80)
    season.at("07-15 14:30").give(season.iso, "dispatch", facility=MILL, day="07-15", hours=[20])
    for hours in ([16], [16, 17]):
        season.give(season.aggregator, "reduce", facility=COLD_STORE, day="07-15", hours=hours)
    return season


def proxy_demand():
    """The cold store clears two runs. The mill's bid waits for its prices, and clears later."""
    season = Season("caiso-pdr")
    season.prices("day-ahead", "07-15", {13: 100, 14: 100, 15: 10, 16: 100})
    season.give(season.aggregator, "bid", facility=COLD_STORE, day="07-15", hours=[13, 14, 15, 16], mw=1, price=80)
    season.give(season.rival, "bid", facility=MILL, day="07-15", hours=[14], mw=1, price=80)
    season.at("07-14 20:00").work()
    season.prices("day-ahead", "07-15", {14: 100}, "PGE3")
    return season
