"""A worker that is asked to stop first writes down the answers to the sends that it has in hand."""

from typing import Any

from celery.signals import worker_process_shutdown

from notifications import background, dispatcher


@worker_process_shutdown.connect
def finish_sends(**_: Any) -> None:
    dispatcher.stopping.set()
    background.wait_for_all(3)
