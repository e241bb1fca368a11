"""The batch part: a Celery worker for each queue but notices, so that none waits behind another's long tasks.

The workers are forked from this process once it has loaded drp, so they share that time and memory.
"""

import gc
import logging
import multiprocessing
import os
import signal
import sys
from multiprocessing.process import BaseProcess
from time import sleep

from celery.platforms import set_pdeathsig
from django.conf import settings

from drp.celery import app
from drp.embedded.parts import worker_arguments

logger = logging.getLogger("drp.embedded.batch")
QUEUES = ("batch", "settlements", "requests")
# Python seldom gives memory back, so a process that has grown past this is replaced when its task ends.
MOST_KILOBYTES = 500_000
_STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT)


def serve(processes: int) -> None:
    """Each queue gets a spare process, so that this many long tasks leave one free. A dead worker is replaced."""
    app.loader.import_default_modules()
    # That has just run Django's checks.
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    # Or each process's first collection would write to every shared page.
    gc.freeze()
    stops: list[int] = []
    for each in _STOP_SIGNALS:
        signal.signal(each, lambda number, _: stops.append(number))
    workers = {queue: _start(queue, processes + 1) for queue in QUEUES}
    while not stops:
        for queue, worker in workers.items():
            if not worker.is_alive():
                logger.error("The worker of the queue %s stopped, and is started again", queue)
                workers[queue] = _start(queue, processes + 1)
        sleep(0.5)
    for worker in workers.values():
        worker.terminate()
    for worker in workers.values():
        worker.join()


def _start(queue: str, processes: int) -> BaseProcess:
    worker = multiprocessing.get_context("fork").Process(target=_work, args=(queue, processes), name=queue)
    # Until the child has reset this process's handlers, they would swallow a signal that is meant to stop it.
    signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
    try:
        worker.start()
    finally:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
    return worker


def _work(queue: str, processes: int) -> None:
    set_pdeathsig("SIGKILL")
    for each in _STOP_SIGNALS:
        signal.signal(each, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
    # With no prefetch, a task never waits at a busy worker while another machine's is free.
    options = ["--disable-prefetch", f"--max-memory-per-child={MOST_KILOBYTES}"]
    app.worker_main(["--quiet", *worker_arguments(queue, processes, settings.JOB_TIME_LIMIT_SECONDS), *options])


if __name__ == "__main__":
    serve(int(sys.argv[1]))
