"""Querysets in which some columns are replaced at the source, so that no filter, sort, search or join can read them."""

from collections.abc import Mapping
from typing import Any, Self, TypeVar

from django.db.models import Case, CharField, F, Model, Q, QuerySet, Value, When
from django.db.models.expressions import Combinable
from django.db.models.sql import Query
from django.db.models.sql.datastructures import BaseTable

M = TypeVar("M", bound=Model)
Masks = Mapping[str, Combinable]


def masked(model: type[M], masks: Masks) -> QuerySet[M]:
    """All of a model's rows, with each field in `masks` read from its expression. They are for showing, not saving."""
    if not masks:
        return model._base_manager.all()
    query = _MaskedQuery(model)
    alias = query.get_initial_alias()
    query.alias_map[alias] = _MaskedTable(model, masks, alias)
    return QuerySet(model, query)


def blank_unless(is_shown: Q, *fields: str) -> Masks:
    return {field: Case(When(is_shown, then=F(field)), default=Value(""), output_field=CharField()) for field in fields}


def null_unless(is_shown: Q, *fields: str) -> Masks:
    return {field: Case(When(is_shown, then=F(field))) for field in fields}


class _MaskedQuery(Query):
    def get_compiler(self, *args: Any, **options: Any) -> Any:
        compiler: Any = super().get_compiler(*args, **options)
        # A subquery has no primary key, so grouping by that alone will not do.
        compiler.collapse_group_by = lambda expressions, having: expressions
        return compiler


class _MaskedTable(BaseTable):
    """A subquery in the table's place. Postgres folds it into the query, and keeps the other columns' indexes."""

    def __init__(self, model: type[Model], masks: Masks, alias: str) -> None:
        super().__init__(model._meta.db_table, alias)
        self.model, self.masks = model, masks

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        fields = self.model._meta.concrete_fields
        shown = self.model._base_manager.values_list(*(self.masks.get(each.name, each.name) for each in fields))
        sql, parameters = shown.order_by().query.get_compiler(connection=connection).as_sql()
        columns = ", ".join(connection.ops.quote_name(each.column) for each in fields)
        return f"({sql}) {compiler.quote_name_unless_alias(self.table_alias)} ({columns})", parameters

    def relabeled_clone(self, change_map: Mapping[Any, str]) -> Self:
        return type(self)(self.model, self.masks, change_map.get(self.table_alias) or str(self.table_alias))
