"""Celery. Due work lives in Postgres, so the broker keeps no results and may lose everything."""

from drp.settings import variables

REDIS_URL = variables.text("REDIS_URL")
JOB_TIME_LIMIT_SECONDS = variables.count("DRP_JOB_TIME_LIMIT_SECONDS", 3600, least=1)

CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "batch"
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
