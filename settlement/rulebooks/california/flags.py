"""The monitor's tests for pay that may not have been earned.

Weather lifts a whole afternoon, so load counts as raised only where it outruns the hours beside it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from drp.common.hours import DAY, days_from, describe_hours
from drp.common.units import WH_PER_MWH, describe_mw, kwh, mwh
from markets.models import MonthNomination
from registration.models import Enrolment
from registration.rulebooks.california import Rules
from settlement.analysis.stakes import LOSES, Doubt, priced
from settlement.ledger import rows_of
from settlement.measurement.facility_days import event_days_of, loads_of
from settlement.measurement.site_loads import EARLIER_DAYS, FEWEST_EARLIER_DAYS, HISTORY_DAYS, RAISED, SiteLoads
from settlement.measurement.undoing import Undoing
from settlement.models import Baseline, Performance, Settlement
from settlement.rulebook import Flag

BATCH = 1000


def flags(settlement: Settlement) -> Iterator[Flag]:
    program, month, through = settlement.program, settlement.month, settlement.through
    if through < month:
        return
    enrolments = list(Enrolment.in_force(program, month, through).order_by("facility", "pk"))
    nominations = MonthNomination.of(program).filter(month=month).values_list("facility", "aggregator", "mw")
    month_wh = {(facility, by): int(mw * WH_PER_MWH) for facility, by, mw in nominations}
    for at in range(0, len(enrolments), BATCH):
        batch = enrolments[at : at + BATCH]
        loads = loads_of(program, batch, month - HISTORY_DAYS * DAY, through)
        event_days = event_days_of(program, batch, loads)
        events: dict[int, dict[date, list[Performance]]] = defaultdict(lambda: defaultdict(list))
        called = Performance.of(program).filter(rows_of(settlement), enrolment__in=batch, is_event=True)
        for hour in called.defer("details"):
            events[hour.enrolment_id][hour.day].append(hour)
        stored = Baseline.of(program).filter(rows_of(settlement), enrolment__in=batch)
        workings = {(pk, day): days for pk, day, days in stored.values_list("enrolment", "day", "workings__days")}
        doubts, unread = list[Doubt](), list[Doubt]()
        for row, each in enumerate(batch):
            site = SiteLoads(program, each, loads, row, event_days[row])
            for day, hours in sorted(events[each.pk].items()):
                used = [date.fromisoformat(name) for name, was in workings[each.pk, day].items() if was == "used"]
                doubts += _raised_load(site, day, hours, sorted(d for d in used if d >= loads.first_date))
                for doubt in _missing_hours(site, day, hours):
                    (doubts if None in doubt.undoing.levels.values() else unread).append(doubt)
            doubts += _above_whole_load(site, month_wh.get((each.facility_id, each.aggregator_id), 0))
        yield from priced(settlement, doubts)
        # These are money still to be gained, and no part of what the others have gained.
        yield from (flag._replace(sentence=flag.sentence.removesuffix(LOSES)) for flag in priced(settlement, unread))


def _above_whole_load(site: SiteLoads, nominated_wh: int) -> Iterator[Doubt]:
    """Without it, MNC is the site's highest hour."""
    present, enrolment = site.loads.present[site.row], site.enrolment
    if not present.any() or nominated_wh <= (highest := int(site.loads.wh[site.row][present].max())):
        return
    sentence = (
        f"It nominated {describe_mw(mwh(nominated_wh))} MW, but its whole load has not passed "
        f"{describe_mw(mwh(highest))} MW in any hour since {site.loads.first_date:%-d %B}."
    )
    undoing = Undoing(nominated_kw={(enrolment.aggregator_id, enrolment.facility_id): kwh(max(highest, 0))})
    yield Doubt("Nomination above load", enrolment, None, sentence, undoing, nominated_wh - highest)


def _raised_load(site: SiteLoads, day: date, hours: list[Performance], used: list[date]) -> Iterator[Doubt]:
    rules = site.program.rules(day, Rules)
    if len(used) < 2:
        return

    def doubts(kind: str, sentence: str, *compared: Any, spare: Sequence[date] = ()) -> Iterator[Doubt]:
        if (rise := site.rise(*compared)) > RAISED:
            said, wh = sentence.format(f"{round(100 * (rise - 1))}%"), sum(each.baseline_wh or 0 for each in hours)
            days, usual, within, beside = compared
            undoing = site.unraised(days, usual, within, beside, spare)
            yield Doubt(kind, site.enrolment, day, said, undoing, int(wh * (1 - 1 / rise)))

    setting = rules.calibration_hours
    others = [hour for hour in rules.program_hours if hour not in setting]
    sentence = f"{describe_hours(setting)} of {used[-1]:%-d %B} set the factor, and ran {{}} above the usual"
    sentence += ", beyond any rise in the rest of that afternoon."
    yield from doubts("Factor raised", sentence, used[-1:], used[:-1], setting, others)

    calendar, called = site.program.calendar, sorted(each.hour for each in hours)
    before = days_from(site.loads.first_date, used[0] - DAY)
    earlier = [d for d in before if calendar.is_business_day(d) and not site.event_days[site.loads.index(d)]]
    first, last = rules.program_hours[0], rules.program_hours[-1]
    beside = [first - 2, first - 1, last + 1, last + 2]
    if len(earlier) >= FEWEST_EARLIER_DAYS:
        sentence = f"On its baseline days {describe_hours(called)} ran {{}} above the weeks before"
        sentence += ", beyond any rise outside the program hours."
        yield from doubts(
            "Baseline raised", sentence, used, earlier[-EARLIER_DAYS:], called, beside, spare=site.like_days(day, day)
        )


def _missing_hours(site: SiteLoads, day: date, hours: list[Performance]) -> Iterator[Doubt]:
    """An estimate is held against no reading, and no reading against an estimate that delivers the nomination."""
    lacking = [each for each in hours if each.metered_wh is None or each.estimated]
    at = site.row, site.loads.index(day)
    actual = site.loads.present[at] & ~site.loads.estimated[at]
    if not lacking or actual.sum() + len(lacking) < 24:
        return
    for group in ([each for each in lacking if each.estimated], [each for each in lacking if not each.estimated]):
        levels = {
            (day, each.hour): None if each.estimated else max((each.baseline_wh or 0) - (each.called_wh or 0), 0)
            for each in group
        }
        if group:
            unread = describe_hours(each.hour for each in lacking)
            sentence, wh = (
                f"Every hour of the day was read but {unread}, in the event.",
                sum(each.called_wh or 0 for each in group),
            )
            yield Doubt("Event hour missing", site.enrolment, day, sentence, site.read_as(levels), wh)
