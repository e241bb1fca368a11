from datetime import date

import pytest

from drp.common.refusals import Refusal
from metering.models import Finding
from metering.readings.coverage import coverage, incomplete_enrolments
from metering.readings.facilities import FacilityReadings
from metering.readings.hourly_loads import hourly_loads
from metering.review import approvals, edits
from tests.fixtures.programs import pacific
from tests.metering.files import add_event, day_kwh, load, meter_of, moved_meter
from tests.support.jobs import run_if_due

DAY = "2026-06-17"  # A Wednesday.


def open_findings(world):
    rows = Finding.open_in(world.program).order_by("start_at")
    return [
        (row.kind, row.start_at.astimezone(world.program.zone).hour, (row.end_at - row.start_at).seconds // 60)
        for row in rows
    ]


def span(world, first, last):
    return world.operator, meter_of(world, "M1"), pacific(f"{DAY} {first}"), pacific(f"{DAY} {last}")


def load_history(world):
    """Each day from 8 June reads its own date plus the hour's hundredth, but 17 June lacks 14:00 to 17:00."""
    kwh = [None if day == 17 and 14 <= hour < 17 else f"{day}.{hour:02}" for day in range(8, 18) for hour in range(24)]
    load(world.operator, "M1", "2026-06-08 00:00", kwh)


def test_gaps_spikes_and_negative_values_are_found_and_left_as_they_are(world):
    kwh = [100 + hour for hour in range(24)]
    kwh[2:4], kwh[8], kwh[12] = [None, None], 5000, -1
    load(world.operator, "M1", f"{DAY} 00:00", kwh)
    assert open_findings(world) == [("gap", 2, 120), ("spike", 8, 60), ("negative", 12, 60)]
    assert day_kwh(world, DAY, "M1")[9] == 5000


@pytest.mark.parametrize(("hours", "kinds"), [(23, []), (24, ["stuck"])])
def test_a_value_that_holds_for_a_day_is_stuck(world, hours, kinds):
    load(world.operator, "M1", f"{DAY} 00:00", [1, *[5] * hours, 1])
    assert [kind for kind, _, _ in open_findings(world)] == kinds


def test_a_zero_is_suspicious_in_an_event_of_a_meter_that_was_running(world):
    for enrolment in (world.cold_store, world.mill):
        add_event(world, enrolment, DAY, 16, 17)
    load(world.operator, "M1", f"{DAY} 13:00", [0, 5, 0, 0, 0, 5])
    load(world.operator, "M2", f"{DAY} 13:00", [0, 0, 0, 0, 0])
    for _ in range(2):
        run_if_due("review-readings", world.program)
    assert open_findings(world) == [("event-zero", 15, 120)]


def test_zeros_at_a_files_end_are_a_finding_unless_the_meter_has_rested_as_long_before(world):
    source = load(world.operator, "M1", f"{DAY} 13:00", [4, 0, 5, 0, 0])
    load(world.operator, "M2", f"{DAY} 13:00", [0, 0, 5, 0, 0])
    assert open_findings(world) == [("end-zero", 16, 120)]
    assert "the readings of 1 meter end in zeros, first in meter M1" in source.warnings[0]
    load(world.operator, "M1", f"{DAY} 16:00", [6, 7])
    run_if_due("review-readings", world.program)
    assert open_findings(world) == []


def test_a_later_file_closes_the_findings_that_it_mends(world):
    load(world.operator, "M1", f"{DAY} 00:00", [1, None, 1, -1, 2, None, None, 1])
    mending = load(world.operator, "M1", f"{DAY} 01:00", [1, 1, 1, 2, 2])
    run_if_due("review-readings", world.program)
    assert open_findings(world) == [("gap", 5, 120)]
    approvals.withdraw(world.operator, mending, "Wrong day")
    assert len(open_findings(world)) == 3


def test_accepting_keeps_the_reading_and_needs_a_reason(world):
    load(world.operator, "M1", f"{DAY} 00:00", [-1])
    finding = Finding.of(world.program).get()
    for actor, reason in ((world.operator, ""), (world.aggregator, "Solar")):
        with pytest.raises(Refusal):
            edits.accept_finding(actor, finding, reason)
    edits.accept_finding(world.operator, finding, "Solar")
    assert (open_findings(world), day_kwh(world, DAY, "M1")) == ([], {1: -1})


def test_a_rejected_reading_is_missing_and_uncovers_no_older_one(world):
    load(world.operator, "M1", f"{DAY} 00:00", [1, 2])
    load(world.operator, "M1", f"{DAY} 00:00", [-1])
    edits.reject_readings(*span(world, "00:00", "01:00"), "Impossible")
    assert (open_findings(world), day_kwh(world, DAY, "M1")) == ([], {2: 2})


def test_a_gap_of_up_to_two_hours_is_estimated_by_a_line(world):
    load(world.operator, "M1", f"{DAY} 00:00", [1, None, None, "1.001", 5])
    edits.estimate_readings(*span(world, "01:00", "03:00"), "Outage of the modem")
    assert day_kwh(world, DAY, "M1") == {1: 1, 2: 1, 3: 1.001, 4: 1.001, 5: 5}
    loads = hourly_loads(world.program, [[meter_of(world, "M1").pk]], date(2026, 6, 17), date(2026, 6, 17))
    assert loads.estimated[0, 0].nonzero()[0].tolist() == [1, 2]
    assert open_findings(world) == []


def test_a_longer_gap_is_the_mean_of_three_like_days_without_events(world):
    load_history(world)
    add_event(world, world.cold_store, "2026-06-15", 20)
    source = edits.estimate_readings(*span(world, "14:00", "17:00"), "Outage")
    assert "2026-06-11, 2026-06-12, 2026-06-16" in source.summary["understood"]["Method"]
    assert [day_kwh(world, DAY, "M1")[hour] for hour in (15, 16, 17)] == [13.14, 13.15, 13.16]


def test_an_event_hour_is_never_estimated_automatically(world):
    load_history(world)
    load(world.operator, "M2", f"{DAY} 00:00", [1, None, 3])
    add_event(world, world.cold_store, DAY, 17)
    done = edits.estimate_gaps(world.operator, "Month end")
    assert (done.estimated, done.left, open_findings(world)) == (1, ["event-hour"], [("gap", 14, 180)])
    edits.estimate_readings(*span(world, "14:00", "17:00"), "Agreed with the customer", in_event=True)
    assert 17 in day_kwh(world, DAY, "M1")


def test_nothing_is_estimated_without_readings_to_go_by(world):
    load(world.operator, "M1", f"{DAY} 00:00", [1])
    with pytest.raises(Refusal, match="No day like"):
        edits.estimate_readings(*span(world, "05:00", "06:00"), "Outage")


def test_a_real_reading_that_arrives_later_replaces_an_estimate(world):
    load(world.operator, "M1", f"{DAY} 00:00", [1, None, 3])
    edits.estimate_readings(*span(world, "01:00", "02:00"), "Outage")
    load(world.operator, "M1", f"{DAY} 01:00", [7])
    assert day_kwh(world, DAY, "M1")[2] == 7


def test_only_the_programs_operator_edits_its_meters(world, outsider):
    load(world.operator, "M1", f"{DAY} 00:00", [1])
    for actor in (world.aggregator, outsider.operator):
        with pytest.raises(Refusal) as refused:
            edits.reject_readings(actor, *span(world, "00:00", "01:00")[1:], "No")
        assert refused.value.code == "not-permitted"


def test_the_calendar_shows_what_is_missing_and_whether_in_an_event(world):
    load(world.operator, "M1", "2026-06-17 00:00", range(23))
    load(world.operator, "M1", "2026-06-18 00:00", range(24), quality="E")
    load(world.operator, "M1", "2026-06-19 00:00", range(39))
    add_event(world, world.cold_store, "2026-06-20", 15, 16)
    (days,) = coverage(world.aggregator, [world.cold_store], date(2026, 6, 17), date(2026, 6, 22))
    assert [day.state for day in days] == ["partial", "estimated", "complete", "event-missing", "missing", ""]
    assert (days[0].missing_hours, days[3].missing_event_hours) == ((24,), (16,))


def test_a_facility_is_incomplete_until_files_together_fill_its_days(world):
    def incomplete():
        return {
            each.facility.name for each in incomplete_enrolments(world.operator, date(2026, 6, 21), date(2026, 6, 30))
        }

    load(world.operator, "M1", "2026-06-21 00:00", range(17))
    assert incomplete() == {"Cold Store", "Paper Mill"}
    load(world.operator, "M1", "2026-06-21 17:00", range(28), 15)
    assert incomplete() == {"Paper Mill"}


def test_each_aggregator_sees_only_its_own_period_and_the_history_that_no_rival_held(world):
    facility = moved_meter(world)[0].facility
    load(world.operator, "M3", "2026-05-31 00:00", range(13 * 24))

    def seen(actor):
        readings = FacilityReadings(actor, facility, date(2026, 5, 31), date(2026, 6, 12))
        days = sorted({hour.day for hour in readings.hours() if hour.wh is not None})
        assert len(readings.intervals()) == 24 * len(days)
        return [f"{day:%m-%d}" for day in days[:1] + days[-1:]]

    assert (seen(world.rival), seen(world.aggregator)) == (["05-31", "06-10"], ["06-11", "06-12"])
    assert seen(world.iou) == seen(world.operator) == ["05-31", "06-12"]
    assert seen(world.other_iou) == seen(world.esp) == []


def test_only_the_days_of_an_enrolment_can_make_it_incomplete(world):
    def is_incomplete(first, last):
        return world.cold_store in incomplete_enrolments(world.operator, first, last)

    load(world.operator, "M1", "2026-06-01 00:00", range(48))
    spans = [(date(2026, 5, 3), date(2026, 6, last)) for last in (2, 3)]
    spans += [(date(2026, 5, 1), date(2026, 5, 31)), (date(2026, 7, 1), date(2026, 7, 31))]
    assert [is_incomplete(*span) for span in spans] == [False, True, False, False]
