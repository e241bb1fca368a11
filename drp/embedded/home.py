"""DRP_HOME: the folder that holds an installation's data, secrets and logs."""

import json
import os
import secrets
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from drp.common.refusals import Refusal
from drp.embedded.locks import Lock


def home_path() -> Path:
    return Path(os.environ.get("DRP_HOME") or default_home())


def default_home() -> Path:
    if os.geteuid() == 0:
        return Path("/var/lib/drp")
    if sys.platform == "darwin":
        return Path.home() / "Library/Application Support/drp"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "drp"


@dataclass(frozen=True)
class LastStack:
    """The stack that is running or ran last. Other commands work on its data."""

    demo: bool = False
    address: str = ""


class Home:
    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().resolve()
        try:
            # Root's Postgres runs as another user, who may pass through but not look around.
            self.path.mkdir(mode=0o711 if os.geteuid() == 0 else 0o700, parents=True, exist_ok=True)
            self._require_ownership()
            for folder in ("logs", "run"):
                (self.path / folder).mkdir(mode=0o700, exist_ok=True)
        except OSError as error:
            cause = f"{error.filename} is not a folder" if isinstance(error, FileExistsError) else error.strerror
            raise Refusal(
                "bad-home", f"Cannot keep data in {self.path}: {cause}. Set DRP_HOME to a folder that you can write to."
            ) from error

    @classmethod
    def from_environment(cls) -> "Home":
        return cls(home_path())

    def log(self, name: str) -> Path:
        return self.path / "logs" / f"{name}.log"

    def run_file(self, name: str) -> Path:
        """A lock or note that matters only while something is running."""
        return self.path / "run" / name

    def read(self, name: str) -> str:
        """The text of a small file, or nothing if there is no such file."""
        try:
            return (self.path / name).read_text(encoding="utf-8").removesuffix("\n")
        except FileNotFoundError:
            return ""

    def write(self, name: str, text: str) -> None:
        """Replace a small file in one step. Only its owner can read it."""
        descriptor, draft = tempfile.mkstemp(dir=self.path / "run")
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(f"{text}\n")
            file.flush()
            os.fsync(file)
        Path(draft).replace(self.path / name)

    def secret(self, name: str, make: Callable[[], str]) -> str:
        """The secret kept under this name, made on first use."""
        with Lock(self.run_file("secrets.lock")) as lock:
            lock.acquire()
            if not self.read(name):
                self.write(name, make())
            return self.read(name)

    def secret_key(self) -> str:
        return self.secret("secret-key", lambda: secrets.token_urlsafe(50))

    def last_stack(self) -> LastStack:
        return LastStack(**json.loads(self.read("last-stack.json") or "{}"))

    def remember(self, stack: LastStack) -> None:
        self.write("last-stack.json", json.dumps(asdict(stack)))

    def _require_ownership(self) -> None:
        used = self.path / "run"
        if used.exists() and used.stat().st_uid != os.geteuid():
            raise Refusal(
                "bad-home",
                f"{self.path} holds the data of another user (uid {used.stat().st_uid}). "
                "Run drp as that user, or set DRP_HOME to a folder of your own.",
            )


@contextmanager
def temporary_home(prefix: str) -> Iterator[Home]:
    with tempfile.TemporaryDirectory(prefix=prefix) as folder:
        # Root's Postgres runs as another user, who must be able to pass through.
        Path(folder).chmod(0o711)
        yield Home(Path(folder) / "home")
