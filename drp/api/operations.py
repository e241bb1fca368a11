"""Declaring an operation: a function whose annotations give its query, its body and its answer."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from string import Formatter
from typing import Any, TypeVar, get_type_hints

from drp.api.shapes import Id
from drp.common.validation import Day, Fields, Month, Name
from notifications.notices.kinds import Kind
from registration.roles import EVERYONE

PREFIX = "api/v1/"
PROGRAM = "programs/{program}/"
# What each name in a path stands for.
PATH_TYPES: dict[str, Any] = {"program": Name, "id": Id, "month": Month, "day": Day, "name": Name, "kind": Kind}

F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Operation:
    """`run` is given whichever it names of `actor`, `request`, `tokens`, `query`, `body` and the path's arguments.

    `answer` is the shape that its result is read into. With `downloads`, the media types, it returns the response.
    """

    method: str
    path: str
    name: str
    description: str
    tag: str
    run: Callable[..., Any]
    query: type[Fields] = Fields
    body: Any = None
    answer: Any = None
    status: int = 200
    downloads: Collection[str] = ()
    # Rows keep themselves from other parties. This is for what a whole role may not read.
    readers: Collection[str] = EVERYONE
    # A PUT keeps an optional field that it leaves out, but for these, which release 0.1.0 set to their defaults.
    resets: Collection[str] = ()
    example: Mapping[str, Any] = field(default_factory=dict)
    # Under an Idempotency-Key it runs in no transaction, which would hold the program's lock throughout.
    is_slow: bool = False
    # Whatever its method, it changes nothing in the program, and so a read-only token may call it.
    only_reads: bool = False
    # Where the program wants a second user for it, it answers 202 with the pending approval.
    may_wait: bool = False

    @property
    def arguments(self) -> list[str]:
        return [name for _, name, _, _ in Formatter().parse(self.path) if name]

    @property
    def takes_key(self) -> bool:
        return self.method == "POST" and self.writes

    @property
    def writes(self) -> bool:
        return self.method != "GET" and not self.only_reads


OPERATIONS: list[Operation] = []


def call(function: Callable[..., Any], given: Mapping[str, Any]) -> Any:
    """Call a function with the arguments that it names."""
    names = inspect.signature(function).parameters
    return function(**(given if "given" in names else {name: given[name] for name in names}))


def declare(method: str, path: str, function: Callable[..., Any], **options: Any) -> None:
    hints = get_type_hints(function, include_extras=True)
    stated: dict[str, Any] = {
        "name": function.__name__,
        "description": inspect.getdoc(function),
        "tag": function.__module__.rpartition(".")[2],
        "run": function,
        **{name: hint for name, hint in hints.items() if name in ("query", "body")},
    }
    if method != "GET" and not options.get("answer"):
        stated["status"] = 204
    OPERATIONS.append(Operation(method, path, **stated | options))


def operation(method: str, path: str, answer: Any = None, **options: Any) -> Callable[[F], F]:
    """Declare the function as an operation under a program's address, or with a leading slash under the API's."""

    def declared(function: F) -> F:
        declare(method, path[1:] if path.startswith("/") else PROGRAM + path, function, answer=answer, **options)
        return function

    return declared
