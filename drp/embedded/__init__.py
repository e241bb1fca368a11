"""Starting and stopping drp's own Postgres and Redis, and the processes that use them."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def database(*, migrate: bool = True) -> Iterator[None]:
    """Set Django up on a migrated database, starting or joining drp's own Postgres unless DATABASE_URL is set.

    Import models only inside the block. Where Django is already set up, as in a test, its database is used.
    """
    # Imported here so that a server's watchdog, which lives in this package, stays small.
    from django.apps import apps

    from drp.embedded.environment import configured
    from drp.embedded.home import Home
    from drp.embedded.schema import connected, migrated

    if apps.ready:
        yield
        return
    with configured(Home.from_environment(), redis=False), migrated() if migrate else connected():
        yield
