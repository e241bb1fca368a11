"""A whole installation on one machine: the servers, the web server, the workers and beat."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from drp.common.refusals import Refusal
from drp.embedded.environment import provided
from drp.embedded.home import Home, LastStack
from drp.embedded.locks import Lock, is_held
from drp.embedded.parts import celery_parts
from drp.embedded.supervisor import Supervisor
from drp.embedded.web import Web, reserve_port

STACK_LOCK = "stack.lock"


@dataclass(frozen=True)
class Stack:
    address: str
    # What the stack's processes run with. Another process that takes these works on the same data.
    variables: dict[str, str]
    supervisor: Supervisor


@contextmanager
def open_stack(home: Home, given: Mapping[str, str], *, port: int = 0, demo: bool = False) -> Iterator[Stack]:
    """Take the home and the port, and start the servers. Leaving the block stops everything.

    The caller migrates the database, then starts the other parts with `stack.supervisor.start()`.
    """
    with _only_stack(home), reserve_port(port) as listener:
        address = given.get("DRP_PUBLIC_URL", "").rstrip("/") or f"http://127.0.0.1:{listener.getsockname()[1]}"
        with provided(home, {**given, "DRP_DEMO": "1" if demo else "0", "DRP_PUBLIC_URL": address}) as environment:
            home.remember(LastStack(demo, address))
            variables = environment.variables
            processes = [Web(home, variables, listener), *celery_parts(home, variables)]
            with Supervisor(processes, environment.servers) as supervisor:
                yield Stack(address, variables, supervisor)


def is_running(home: Home) -> bool:
    return is_held(home.run_file(STACK_LOCK))


@contextmanager
def _only_stack(home: Home) -> Iterator[None]:
    """Lock the home for one stack. Two would run two beats, and other commands could not tell whose data is meant."""
    path = home.run_file(STACK_LOCK)
    with Lock(path) as lock:
        if not lock.try_acquire():
            raise Refusal(
                "already-running",
                f"drp is already running on {home.path} (pid {path.read_text()}). "
                "Stop it first, or set DRP_HOME to another folder.",
            )
        path.write_text(str(os.getpid()))
        yield
