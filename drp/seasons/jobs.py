from drp.seasons.demo.data_feed import feed
from registration.clock_jobs import Job, on_change

JOBS = [Job("feed-the-demo", feed, every_seconds=60, queue="batch", rank=39, versions=on_change)]
