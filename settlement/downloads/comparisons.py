"""A month under other rules beside the real one, as a document."""

from itertools import groupby

from settlement.analysis.what_if import WhatIf
from settlement.documents import Cell, Cents, Document, Table


def comparison_document(result: WhatIf, other: str, lead: str) -> Document:
    headings, tables = ["As settled", other, "Change"], []
    totals: list[list[Cell]] = []
    for participant, group in groupby(result.rows, lambda row: row.participant):
        rows = [(row.charge.title, row.real_cents, row.other_cents, row.change) for row in group]
        total = [Cents(sum(column)) for column in list(zip(*rows, strict=True))[1:]]
        cells: list[list[Cell]] = [[title, *map(Cents, amounts)] for title, *amounts in rows]
        tables.append(Table(participant.name, ["Charge", *headings], cells, ["Total", *total]))
        totals.append([participant.name, *total])
    if len(tables) != 1:
        tables.insert(0, Table("By participant", ["Participant", *headings], totals))
    return Document(f"{other}: {result.month:%B %Y}", " ".join([lead, *result.missing[:3]]), tables)
