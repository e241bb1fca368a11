"""A resource is a list of rows under a program. Declaring one gives it its list, its rows' routes and its feed."""

from collections.abc import Callable, Collection, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from drp.api.operations import OPERATIONS, PROGRAM, F, Operation, call, declare
from drp.api.paging import Filters, Paging, filtered, paged, query_with
from drp.api.shapes import Page, Shape
from drp.common.snapshots import snapshot
from registration.actors import Actor
from registration.roles import EVERYONE

RESOURCES: list["Resource"] = []


@dataclass
class Resource:
    """`rows(actor)` is all that the actor may see, with whatever the shape reads already joined.

    A function that is declared on it may name `row`, which is the one in the path.
    """

    name: str
    model: type[Model]
    shape: type[Shape]
    rows: Callable[[Actor], QuerySet[Any]]
    filters: Filters = field(default_factory=dict)
    readers: Collection[str] = EVERYONE
    # Rows that are replaced rather than changed have no lasting id, and so no route of their own.
    has_ids: bool = True
    # Whether a row's parts are replaced together, so that each answer must be read from one state of them.
    needs_snapshot: bool = False
    # A fuller shape for one row, and what it is read from.
    detail: tuple[type[Shape], Callable[[Actor, Any], Any]] | None = None

    # Each row of a page, for a shape that reads more than the row has, or less than all of it.
    each: Callable[[Actor, Any], Any] = lambda actor, row: row
    # The same for a page of a list together, where that saves a query for each row.
    together: Callable[[Actor, list[Any]], list[Any]] = lambda actor, rows: rows

    def __post_init__(self) -> None:
        RESOURCES.append(self)
        self.path, self.tag = f"{PROGRAM}{self.name}/", self.shape.__module__.rpartition(".")[2]
        self.row_path, self.one = f"{self.path}{{id}}/", self.detail[0] if self.detail else self.shape
        plural, singular = self.name.replace("-", " "), _words(self.shape.__name__)
        about = f"List the {plural}.\n\n{self.shape.model_json_schema(mode='serialization').get('description', '')}"
        listing = Page[self.shape]  # type: ignore[name-defined]
        self._read(self.path, f"list {plural}", about, self._list, answer=listing, query=query_with(self.filters))
        if self.has_ids:
            self._read(self.row_path, f"get {singular}", f"Read one {singular}.", self.shown, answer=self.one)

    def _read(self, path: str, name: str, about: str, run: Callable[..., Any], **options: Any) -> None:
        name = name.replace(" ", "_")
        OPERATIONS.append(Operation("GET", path, name, about, self.tag, run, readers=self.readers, **options))

    def _list(self, request: HttpRequest, actor: Actor, query: Paging) -> dict[str, Any]:
        with nullcontext() if self.has_ids else snapshot():
            rows = filtered(self.rows(actor), self.filters, query)
            page = paged(request, rows, query, is_replaced=not self.has_ids)
        return page | {"results": [self.each(actor, row) for row in self.together(actor, list(page["results"]))]}

    def found(self, actor: Actor, id: int) -> Any:
        row = get_object_or_404(self.rows(actor), pk=id)
        row.program = actor.program
        return row

    def shown(self, actor: Actor, id: int) -> Any:
        with snapshot() if self.needs_snapshot else nullcontext():
            row = self.each(actor, self.found(actor, id))
            return self.detail[1](actor, row) if self.detail else row

    def create(self, **options: Any) -> Callable[[F], F]:
        """The function returns the new row."""
        return self._declaring("POST", self.path, answer=self.one, status=201, shows_row=True, **options)

    def change(self, method: str, step: str = "", **options: Any) -> Callable[[F], F]:
        """The answer is the row as it then stands."""
        return self._declaring(method, self.row_path + step, answer=self.one, shows_row=True, **options)

    def on_row(self, method: str, step: str = "", answer: Any = None, **options: Any) -> Callable[[F], F]:
        """The answer, if any, is what the function returns."""
        return self._declaring(method, self.row_path + step, answer=answer, shows_row=False, **options)

    def _declaring(self, method: str, path: str, *, shows_row: bool, **options: Any) -> Callable[[F], F]:
        def declared(function: F) -> F:
            def run(**given: Any) -> Any:
                actor, pk = given["actor"], given.get("id")
                with snapshot() if self.needs_snapshot and method == "GET" else nullcontext():
                    result = call(function, given | {"row": pk and self.found(actor, pk)})
                return self.shown(actor, pk or result.pk) if shows_row else result

            declare(method, path, function, run=run, **{"readers": self.readers} | options)
            return function

        return declared


def _words(name: str) -> str:
    return "".join(f" {letter.lower()}" if letter.isupper() else letter for letter in name).strip()


def visible(model: Any, *related: str) -> Callable[[Actor], QuerySet[Any]]:
    return lambda actor: model.visible_to(actor).select_related(*related) if related else model.visible_to(actor)


def with_more(row: Any, **more: Any) -> Any:
    """The row, with what its fuller shape reads as well."""
    vars(row).update(more)
    return row


def whole(results: Sequence[Any]) -> dict[str, Any]:
    """A list that is short by nature, as its only page."""
    return {"results": results}
