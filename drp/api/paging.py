"""Filtering a list, and paging it by cursor."""

from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, NamedTuple

from django.conf import settings
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from pydantic import Field, create_model

from drp.api.cursors import seal, unseal_held
from drp.api.shapes import Id
from drp.common.refusals import Refusal
from drp.common.validation import Day, Fields, Month, Name

USUAL_ROWS = 100
MOST_ROWS = 1000

Limit = Annotated[int, Field(ge=1, le=MOST_ROWS, description="The most results on a page.")]
Cursor = Annotated[str, Field(max_length=100)]


class Slice(Fields):
    limit: Limit = USUAL_ROWS
    cursor: Cursor | None = Field(None, description="As the previous page's `next` has it.")


class Paging(Slice):
    newest_first: bool = Field(False, description="Otherwise the oldest record comes first.")


class Filter(NamedTuple):
    """`lookup` is a queryset's, or makes a condition of the value."""

    kind: Any
    lookup: str | Callable[[Any], Q]
    description: str | None = None

    def condition(self, value: Any) -> Q:
        return Q(**{self.lookup: value}) if isinstance(self.lookup, str) else self.lookup(value)


Filters = Mapping[str, Filter]


def by_id(**lookups: str) -> dict[str, Filter]:
    return {name: Filter(Id, lookup, f"The {name.replace('_', ' ')}'s id.") for name, lookup in lookups.items()}


def by_text(*names: str, **lookups: str) -> dict[str, Filter]:
    return {name: Filter(Name, lookup) for name, lookup in (dict(zip(names, names, strict=True)) | lookups).items()}


def by_month(lookup: str = "month") -> dict[str, Filter]:
    return {"month": Filter(Month, lookup)}


def by_day(field: str = "day") -> dict[str, Filter]:
    """For an instant, add `__date` to its field: days are the program's own."""
    return {
        "day": Filter(Day, field),
        "first_date": Filter(Day, f"{field}__gte", "From this day on."),
        "last_date": Filter(Day, f"{field}__lte", "Up to and including this day."),
    }


def query_with(filters: Filters, base: type[Slice] = Paging) -> type[Slice]:
    fields: dict[str, Any] = {
        name: (each.kind | None, Field(None, description=each.description)) for name, each in filters.items()
    }
    return create_model("Query", __base__=base, **fields)


def filtered(rows: QuerySet[Any, Any], filters: Filters, query: Slice) -> QuerySet[Any, Any]:
    given = ((each, getattr(query, name)) for name, each in filters.items())
    return rows.filter(*(each.condition(value) for each, value in given if value is not None))


def paged(
    request: HttpRequest,
    rows: QuerySet[Any, Any],
    query: Paging,
    key: str = "pk",
    *,
    version: int | None = None,
    is_replaced: bool = False,
) -> dict[str, Any]:
    """A page in the order of a unique whole number, so that rows added meanwhile shift nothing.

    A row that is replaced takes a higher number, and so would be given twice or never. Where that can happen, read
    in a snapshot, and give the `version` of all the rows, such as their settlement. If they have none, say
    `is_replaced`: the cursor then holds the count of the rows below it, which falls when one of those is replaced.
    """
    scope, backwards = f"{request.path} {query.newest_first}", query.newest_first
    rest, state = rows, version
    if query.cursor:
        position, held = unseal_held(query.cursor, scope)
        rest = rows.filter(**{f"{key}__{'lt' if backwards else 'gt'}": position})
        if is_replaced:
            state = (rest if backwards else rows.filter(**{f"{key}__lte": position})).count()
        if state is not None and not (rows.filter(**{key: position}).exists() if held is None else held == state):
            raise _gone()
    elif is_replaced:
        state = rows.count() if backwards else 0
    found = list(rest.order_by(f"-{key}" if backwards else key)[: query.limit + 1])
    if len(found) <= query.limit:
        return {"results": found}
    last = found[-2][key] if isinstance(found[-2], dict) else getattr(found[-2], key)
    if is_replaced and state is not None:
        state += -query.limit if backwards else query.limit
    return {"results": found[:-1], "next": _address(request, seal(last, scope, state))}


def sliced(
    request: HttpRequest, rows: QuerySet[Any, Any] | Sequence[Any], query: Slice, *, version: int
) -> dict[str, Any]:
    """A page of sums or other rows that have no id, in the order that they have while their `version` lasts."""
    start, held = unseal_held(query.cursor, request.path) if query.cursor else (0, None)
    if held not in (None, version):
        raise _gone()
    end = start + query.limit
    found = list(rows[start : end + 1])
    following = _address(request, seal(end, request.path, version)) if len(found) > query.limit else None
    return {"results": found[: query.limit], "next": following}


def _gone() -> Refusal:
    return Refusal(
        "changed",
        "The rows that this cursor was paging have gone: they were worked out again, or replaced. "
        "Drop the pages that you have, and start again without a cursor.",
    )


def _address(request: HttpRequest, cursor: str) -> str:
    asked = request.GET.copy()
    asked["cursor"] = cursor
    return f"{settings.PUBLIC_URL}{request.path}?{asked.urlencode()}"
