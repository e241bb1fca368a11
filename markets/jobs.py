from markets import reminders
from markets.clock import run_markets
from markets.trades import jobs as trades
from registration.clock_jobs import Job

JOBS = [Job("run-markets", run_markets, every_seconds=2, queue="notices", rank=10), *reminders.JOBS, *trades.JOBS]
