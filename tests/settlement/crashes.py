from contextlib import contextmanager

import pytest

from settlement.engine import storing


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
