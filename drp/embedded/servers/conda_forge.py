"""conda-forge's builds of the servers, installed on first use into a store that all of a user's DRP_HOMEs share."""

import asyncio
import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from drp.common.refusals import Refusal
from drp.embedded.child import python_command, python_environment
from drp.embedded.home import Home, default_home
from drp.embedded.locks import Lock
from drp.terminal import report

# By major version, since a DRP_HOME keeps the one that made its data. Libraries are not pinned, so that a new install
# gets their security fixes.
POSTGRES = {18: "postgresql=18.6", 17: "postgresql=17.10", 16: "postgresql=16.14", 15: "postgresql=15.18"}
VALKEY = "valkey-server=9.1.0"
SILENCE_SECONDS = 20
INSTALL_SECONDS = 1800
RETRY_SECONDS = 3600


class NotInstalled(Exception):
    pass


class Store:
    def __init__(self, home: Home) -> None:
        given = os.environ.get("DRP_SERVER_STORE")
        self.path = Path(given or f"{default_home()}-servers").expanduser().resolve()
        # A service's account may have no folder but DRP_HOME.
        if not given and not os.access(next(filter(os.path.exists, [self.path, *self.path.parents])), os.W_OK):
            self.path = home.path / "servers"

    def programs(self, pin: str) -> Path:
        return self.path / pin.replace("=", "-") / "bin"

    def other_versions(self, pin: str) -> list[Path]:
        """The programs that an earlier release pinned."""
        return sorted(self.path.glob(f"{pin.partition('=')[0]}-*/bin"), reverse=True)

    @property
    def failed_lately(self) -> bool:
        return self._failure.exists() and time.time() - self._failure.stat().st_mtime < RETRY_SECONDS

    def install(self, pin: str) -> None:
        """Whole or not at all. Of two processes, the second waits for the first."""
        try:
            with suppress(FileExistsError):
                self.path.mkdir(parents=True)
                # Root's Postgres runs as another user, whatever the umask.
                self.path.chmod(0o755)
            with Lock(self.path) as lock:
                lock.acquire()
                if not self.programs(pin).exists():
                    self._install(pin, lock)
        except OSError as error:
            raise NotInstalled(f"{self.path}: {error.strerror}") from error

    def _install(self, pin: str, lock: Lock) -> None:
        prefix, draft = self.programs(pin).parent, self.path / ".draft"
        report(f"Installing {pin} from conda-forge into {prefix}. This happens once.")
        shutil.rmtree(draft, ignore_errors=True)
        try:
            # In a process of its own, for the umask, and since the installer's threads must not live on into a fork.
            done = subprocess.run(
                python_command(__name__, pin, str(draft), str(prefix)),
                env=python_environment(os.environ),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                text=True,
                umask=0o022,
                pass_fds=[lock.descriptor],
                timeout=INSTALL_SECONDS,
            )
            if done.returncode:
                self._failure.touch()
                raise NotInstalled(done.stdout.strip() or f"the installer ended with status {done.returncode}")
            os.sync()
            (draft / "prefix").rename(prefix)
            self._failure.unlink(missing_ok=True)
        except subprocess.TimeoutExpired as error:
            self._failure.touch()
            raise NotInstalled(f"it took over {INSTALL_SECONDS // 60} minutes") from error
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    @property
    def _failure(self) -> Path:
        return self.path / ".failed"


def cannot_install(pin: str, cause: NotInstalled, instead: str, url_variable: str) -> Refusal:
    return Refusal(
        "server-failed",
        f"{pin} could not be installed from conda-forge: {str(cause).rstrip('.')}. Do one of these, and try again:\n"
        "  - Connect to the network, or name a mirror of conda-forge in DRP_SERVER_CHANNEL.\n"
        f"  - Install your distribution's server: {instead}.\n"
        f"  - Name the folder of its programs in DRP_SERVER_PATH, or a running server in {url_variable}.",
    )


async def _download(pin: str, draft: Path, prefix: Path) -> None:
    from rattler import Client, Gateway, VirtualPackage, install, solve

    client = Client.default_client(max_retries=1, timeout=SILENCE_SECONDS)
    gateway = Gateway(cache_dir=draft / "index", client=client, show_progress=True)
    channel = os.environ.get("DRP_SERVER_CHANNEL") or "conda-forge"
    records = await solve([channel], [pin], gateway=gateway, virtual_packages=VirtualPackage.detect())
    await install(records, draft / "prefix", draft / "packages", client=client, alternative_target_prefix=prefix)


if __name__ == "__main__":
    status = 0
    try:
        asyncio.run(_download(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])))
    except Exception as error:  # rattler's errors have no base class of their own.
        print(" ".join(str(error).split())[:500], flush=True)
        status = 1
    # Its threads can crash an interpreter that is shutting down.
    os._exit(status)
