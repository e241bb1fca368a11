from contextlib import ExitStack

import pytest


@pytest.fixture
def empty(new_database, django_db_blocker):
    """`empty()` moves this process to a new database with no tables, or to a copy of one, and gives its URL."""
    from tests.operations.switching import using

    with ExitStack() as stack:

        def move(*copy_of):
            url = new_database(*copy_of)
            stack.enter_context(using(url, django_db_blocker))
            return url

        yield move
