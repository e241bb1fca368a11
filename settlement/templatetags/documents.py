"""Showing a document's cells and charts on a page."""

from collections.abc import Sequence

from django import template
from django.utils.safestring import SafeString

from drp.common import units
from drp.common.charts import chart
from settlement.documents import Cell, Chart, Table, shown
from settlement.engine.causes import causes_in_words

register = template.Library()
register.filter("shown", shown)
register.filter("causes", causes_in_words)


@register.filter
def drawn(found: Chart) -> SafeString:
    return chart(found.spec, found.title)


@register.inclusion_tag("settlement/table.html")
def document_table(table: Table) -> dict[str, object]:
    numeric = table.numeric

    def cells(row: Sequence[Cell]) -> list[tuple[Cell, bool]]:
        return list(zip(row, numeric, strict=False))

    rows = [cells(row) for row in table.rows]
    return {"table": table, "headings": cells(table.headings), "rows": rows, "total": cells(table.total)}


@register.filter
def kwh(wh: int | None) -> str:
    return shown(None if wh is None else units.kwh(wh))
