"""Metering's clock jobs."""

from drp.common.clock import wall_now
from metering.exchange.collecting import collect_files
from metering.exchange.daily_files import post_daily_files, programs_without_todays_files, write_daily_files
from metering.imports.uploads import discard_old_previews, work_on_waiting_files
from metering.models import DailyFile, Endpoint, Source
from metering.review.event_checks import review_new_readings
from registration.clock_jobs import Job, programs_of


def _to_collect() -> set[int]:
    return programs_of(Endpoint.unscoped.filter(aggregator=None, next_at__lte=wall_now()))


def _to_load() -> set[int]:
    return programs_of(Source.unscoped.filter(status__in=Source.WORKING))


def _to_review() -> set[int]:
    return programs_of(Source.unscoped.filter(status=Source.Status.ACCEPTED, is_reviewed=False))


def _to_post() -> set[int]:
    waiting = DailyFile.unscoped.filter(is_due=True).values("aggregator")
    return programs_of(Endpoint.unscoped.filter(aggregator__in=waiting, next_at__lte=wall_now()))


JOBS = [
    Job("collect-meter-files", collect_files, 30, "batch", 40, due=_to_collect),
    Job("load-meter-files", work_on_waiting_files, 5, "batch", 41, due=_to_load, at_once=2),
    Job("review-readings", review_new_readings, 15, "batch", 42, due=_to_review),
    Job("write-daily-files", write_daily_files, 60, "batch", 43, due=programs_without_todays_files),
    Job("post-daily-files", post_daily_files, 30, "batch", 44, due=_to_post),
    Job("discard-old-previews", discard_old_previews, 3600, "batch", 45),
]
