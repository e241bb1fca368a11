"""Metering's clock jobs."""

from metering.exchange.collecting import collect_files
from metering.exchange.daily_files import post_daily_files, write_daily_files
from metering.imports.uploads import discard_old_previews, work_on_waiting_files
from metering.review.event_checks import review_new_readings
from registration.clock_jobs import Job

JOBS = [
    Job("collect-meter-files", collect_files, 30, "batch", 40),
    Job("load-meter-files", work_on_waiting_files, 5, "batch", 41),
    Job("review-readings", review_new_readings, 15, "batch", 42),
    Job("write-daily-files", write_daily_files, 60, "batch", 43),
    Job("post-daily-files", post_daily_files, 30, "batch", 44),
    Job("discard-old-previews", discard_old_previews, 3600, "batch", 45),
]
