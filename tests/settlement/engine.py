"""Ways to watch the engine, and to interfere with it."""

from contextlib import contextmanager

import pytest

from settlement import rulebook
from settlement.engine import executors, storing


@contextmanager
def crash_in_writing(failing):
    """Expects the block to settle a month, and fails it on reaching that model's rows."""
    copy_table = storing.copy_table

    def crash(model, table, **keys):
        if model is failing:
            raise MemoryError
        copy_table(model, table, **keys)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(storing, "copy_table", crash)
        with pytest.raises(MemoryError):
            yield


def install_rules(monkeypatch, rules):
    """Every program settles by these."""
    monkeypatch.setattr(rulebook, "part_of", lambda name, package: rules)


def watch_parts(monkeypatch, before=lambda count: None):
    """The month, round and facilities of each part that is worked from now on. `before` is told how many so far."""
    worked, work_part = [], executors.work_part

    def work(run, round):
        worked.append((run.month, round, run.facilities))
        before(len(worked))
        return work_part(run, round)

    monkeypatch.setattr(executors, "work_part", work)
    return worked
