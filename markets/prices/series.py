"""Storing and reading ESPs' loads and temperatures."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, TypeVar

from django.db.models import Max, QuerySet
from django.utils.text import slugify

from drp.common.hours import DAY
from markets.models.series import HourlyFigure
from registration import audit
from registration.actors import Actor
from registration.approvals.proposing import require_terms_approved
from registration.locking import locked
from registration.models import Program
from registration.roles import Role

F = TypeVar("F", bound=HourlyFigure)


def store_figures(
    actor: Actor, model: type[F], keys: Sequence[str], rows: Mapping[tuple[Any, ...], Mapping[str, Any]], what: str
) -> int:
    """Store the rows that are new or corrected, and say how many there were.

    A row's key holds its `start_at` and then its values of `keys`. A figure that a row leaves out stays as it was.
    """
    actor.require_money(Role.OPERATOR, to=f"load {what}")
    if not rows:
        return 0
    require_terms_approved(actor, to=f"load {what}")
    program, names, starts = actor.program, ["start_at", *keys], [key[0] for key in rows]
    figures = [field.name for field in model._meta.fields if field.get_internal_type() == "DecimalField"]
    with locked(program) as now:
        stored = model.of(program).filter(is_current=True, start_at__range=(min(starts), max(starts)))
        standing = {tuple(row[name] for name in names): row for row in stored.values("pk", *names, *figures)}
        changed = {
            key: {name: old.get(name) for name in figures} | dict(given)
            for key, given in rows.items()
            for old in [standing.get(key, {})]
            if any(old.get(name) != value for name, value in given.items())
        }
        if changed:
            stored.filter(pk__in=[standing[key]["pk"] for key in changed if key in standing]).update(is_current=False)
            new = (
                model(program=program, arrived_at=now, **dict(zip(names, key, strict=True)), **values)
                for key, values in changed.items()
            )
            model.unscoped.bulk_create(new, 5000)
            after = {"rows": len(changed), "first": min(starts), "last": max(starts)}
            audit.record(actor, f"load-{slugify(what)}", program, after=after)
    return len(changed)


def current_figures(model: type[F], program: Program, first: date, last: date) -> QuerySet[F]:
    start, end = program.calendar.instant(first), program.calendar.instant(last + DAY)
    return model.of(program).filter(is_current=True, start_at__gte=start, start_at__lt=end)


def figures_version(model: type[F], program: Program, first: date, last: date) -> int:
    """Changes whenever a figure of those days does."""
    return current_figures(model, program, first, last).aggregate(latest=Max("pk"))["latest"] or 0
