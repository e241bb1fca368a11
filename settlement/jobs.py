from registration.clock_jobs import Job
from settlement.initial_baselines import run_baselines
from settlement.ledger import settle_due_months

JOBS = [
    Job("run-baselines", run_baselines, every_seconds=30, queue="batch", rank=50, redone=True),
    Job("settle", settle_due_months, every_seconds=10, queue="batch", rank=60, redone=True),
]
