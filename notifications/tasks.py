"""What a Celery worker does for notices as it starts and stops."""

import gc
from importlib import import_module
from typing import Any

from celery.signals import worker_init, worker_process_shutdown
from celery.worker import WorkController

from drp.common.silence import expect_quick_work
from notifications.channels import transport
from notifications.channels.signed_posts import tls_context
from notifications.delivery import dispatcher, threads
from notifications.models import Channel
from registration.access import public_url

LONGEST_PAUSE_SECONDS = 60


@worker_init.connect
def load_channels(sender: WorkController, **_: Any) -> None:
    """Importing takes seconds, which the first notice should not wait for."""
    if "notices" not in sender.app.amqp.queues.consume_from:
        return
    for channel in Channel:
        transport(channel)
    tls_context()
    import_module("twilio.rest.api.v2010.account")
    public_url("acknowledge-link", "0")
    # Or a burst of notices would stop for the collector to go through every module.
    gc.freeze()


@worker_init.connect
def limit_pauses(sender: WorkController, **_: Any) -> None:
    """Or a worker that died behind a silent connection would keep its job's lock and its deliveries for ever."""
    if "notices" in sender.app.amqp.queues.consume_from:
        expect_quick_work(LONGEST_PAUSE_SECONDS)


@worker_process_shutdown.connect
def finish_sends(**_: Any) -> None:
    """Answers to the sends in hand are written down first, so that a planned stop repeats nothing."""
    dispatcher.stopping.set()
    threads.wait_for_all(3)
