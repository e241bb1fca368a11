from drp.api.idempotency import forget_old_answers
from registration.clock_jobs import Job

JOBS = [Job("forget-idempotency-keys", forget_old_answers, 3600, "batch", 90, redone=True)]
