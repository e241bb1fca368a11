from contextlib import contextmanager

import pytest

from drp.common.refusals import Refusal


@contextmanager
def refused(code, saying=""):
    with pytest.raises(Refusal) as caught:
        yield
    assert caught.value.code == code, caught.value.message
    assert saying in caught.value.message
