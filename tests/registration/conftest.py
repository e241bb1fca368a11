from dataclasses import replace

import pytest

from registration.rulebooks import california


@pytest.fixture
def reshape(monkeypatch):
    """`reshape(workflow=...)` changes what the California rulebook declares, to try the machinery in another shape."""
    return lambda **changes: monkeypatch.setattr(california, "RULEBOOK", replace(california.RULEBOOK, **changes))
