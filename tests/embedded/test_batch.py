import os
import signal

from drp.embedded import batch


def test_a_worker_that_is_stopped_as_it_starts_does_stop(monkeypatch):
    # The signal reaches the child before it has done anything. One that misses it goes on to work, and exits with 0.
    monkeypatch.setattr(batch, "set_pdeathsig", lambda _: os.kill(os.getpid(), signal.SIGTERM))
    monkeypatch.setattr(batch.app, "worker_main", lambda arguments: None)
    usual = signal.signal(signal.SIGTERM, lambda *_: None)
    try:
        worker = batch._start("batch", 1)
    finally:
        signal.signal(signal.SIGTERM, usual)
    worker.join()
    assert worker.exitcode == -signal.SIGTERM
