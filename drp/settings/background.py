"""Celery. Due work lives in Postgres, so the broker keeps no results and may lose everything."""

from contextlib import suppress
from urllib.parse import parse_qsl

from drp.settings import variables

REDIS_URL = variables.text("REDIS_URL")
JOB_TIME_LIMIT_SECONDS = variables.count("DRP_JOB_TIME_LIMIT_SECONDS", 3600, least=1)

CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "batch"
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None

# Without these a publish to a silent connection blocks for ever. The last bounds a worker's wait for its next task.
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_timeout": 3.0, "socket_connect_timeout": 3.0, "health_check_interval": 3.0}
for _name, _seconds in parse_qsl(REDIS_URL.partition("?")[2]):
    # A value that is no number is refused where the URL is first tried.
    with suppress(ValueError):
        if _name in CELERY_BROKER_TRANSPORT_OPTIONS and float(_seconds) > 0:
            CELERY_BROKER_TRANSPORT_OPTIONS[_name] = float(_seconds)
