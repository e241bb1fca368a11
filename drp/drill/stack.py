"""A stack that shares nothing with the installation: not its data, its carriers or its settings. Only its builds."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from drp.drill.carriers import Carriers, running_carriers
from drp.drill.web import LOOPBACK
from drp.embedded.environment import provided
from drp.embedded.home import Home, temporary_home
from drp.embedded.schema import migrated
from drp.embedded.servers.server import Server

_NOT_INHERITED = ("DRP_", "DATABASE_URL", "REDIS_URL", "CELERY_", "DJANGO_", "TWILIO_", "PG")
_ABOUT_SERVERS = ("DRP_SERVER_PATH", "DRP_SERVER_STORE", "DRP_SERVER_CHANNEL")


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
    with temporary_home("drp-drill-") as home, running_carriers() as carriers:
        for name in [name for name in os.environ if name.startswith(_NOT_INHERITED) and name not in _ABOUT_SERVERS]:
            del os.environ[name]
        os.environ.update(
            DRP_EMAIL_URL=carriers.smtp_url,
            DRP_TWILIO_URL=carriers.twilio.url,
            DRP_ALLOWED_NETWORKS=LOOPBACK,
            no_proxy=LOOPBACK,
        )
        with provided(home, os.environ) as environment:
            os.environ.update(environment.variables)
            with migrated():
                yield DrillStack(home, {server.name: server for server in environment.servers}, carriers)
