"""A stack that shares nothing with the installation: not its data, its carriers or its settings."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from drp.drill.carriers import LOOPBACK, Carriers, running_carriers
from drp.embedded.environment import provided
from drp.embedded.home import Home
from drp.embedded.schema import migrated
from drp.embedded.server import Server

_NOT_INHERITED = ("DRP_", "DATABASE_URL", "REDIS_URL", "CELERY_", "DJANGO_", "TWILIO_", "PG")


@dataclass(frozen=True)
class DrillStack:
    home: Home
    servers: dict[str, Server]
    carriers: Carriers

    def keep_logs(self) -> Path:
        return Path(shutil.copytree(self.home.path / "logs", tempfile.mkdtemp(prefix="drp-drill-"), dirs_exist_ok=True))


@contextmanager
def throwaway_stack() -> Iterator[DrillStack]:
    """Sets Django up on it, and this process's environment for it. Import models only inside the block."""
    with tempfile.TemporaryDirectory(prefix="drp-drill-") as folder, running_carriers() as carriers:
        # As root, Postgres runs as another user, who must be able to pass through.
        Path(folder).chmod(0o711)
        for name in [name for name in os.environ if name.startswith(_NOT_INHERITED)]:
            del os.environ[name]
        os.environ.update(
            DRP_EMAIL_URL=carriers.smtp_url,
            DRP_TWILIO_URL=carriers.http_url,
            DRP_ALLOWED_NETWORKS=LOOPBACK,
            no_proxy=LOOPBACK,
        )
        home = Home(Path(folder) / "home")
        with provided(home, os.environ) as environment:
            os.environ.update(environment.variables)
            with migrated():
                yield DrillStack(home, {server.name: server for server in environment.servers}, carriers)
