"""The columns of a batch's file, which the operator names and orders."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from drp.common.tables.grids import column_name
from drp.common.validation import Fields, Name, validated
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Program
from registration.roles import Role
from settlement.models import BatchLayout

# What a column can hold: its usual heading, and what it is.
FIELDS = {
    "vendor_number": ("Vendor number", "The payee's, in accounts payable"),
    "payee": ("Payee", "Its name"),
    "invoice": ("Invoice", "Such as INV-00012"),
    "issued_date": ("Invoice date", "The day of issue"),
    "due_date": ("Due date", "The day by which to pay"),
    "amount": ("Amount", "In dollars, such as 1234.50"),
    "description": ("Description", "The program and the month"),
    "program_invoice": ("Program invoice", "The invoice after the program's short name, so that no two are alike"),
    "month": ("Month", "Such as 2026-07"),
    "batch": ("Batch", "Its number"),
    "paid_date": ("Paid date", "Empty, for accounts payable to fill in"),
    "reference": ("Payment reference", "Empty, for accounts payable to fill in"),
    "purchase_order": ("Purchase order", "The number that the invoice was issued with"),
}
DATE_FORMATS = {"YYYY-MM-DD": "%Y-%m-%d", "MM/DD/YYYY": "%m/%d/%Y", "DD/MM/YYYY": "%d/%m/%Y", "YYYYMMDD": "%Y%m%d"}


class BatchColumn(Fields):
    field: Literal[*FIELDS]  # type: ignore[valid-type]
    heading: Name


class BatchColumns(Fields):
    """The columns of a batch's file, in order."""

    columns: Annotated[list[BatchColumn], Field(max_length=len(FIELDS))]
    date_format: Literal[*DATE_FORMATS] = "YYYY-MM-DD"  # type: ignore[valid-type]

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        fields, headings = [each.field for each in self.columns], [column_name(each.heading) for each in self.columns]
        if not ({"vendor_number", "amount"} <= set(fields) and {"invoice", "program_invoice"} & set(fields)):
            raise ValueError("A batch needs the vendor number, the invoice and the amount")
        if len(set(fields)) < len(fields):
            raise ValueError("Each field can be in one column only")
        if len(set(headings) - {""}) < len(headings) or not all(each.heading[0].isalnum() for each in self.columns):
            raise ValueError("Each column needs a heading of its own, which starts with a letter or a digit")
        return self


USUAL = BatchColumns(columns=[BatchColumn(field=name, heading=FIELDS[name][0]) for name in list(FIELDS)[:7]])


def layout_of(program: Program) -> BatchColumns:
    stored = BatchLayout.of(program).first()
    return BatchColumns.model_validate(stored.layout) if stored else USUAL


def set_layout(actor: Actor, given: Mapping[str, Any]) -> BatchColumns:
    """For the batches to come. Those that are made keep theirs."""
    actor.require_money(Role.OPERATOR, to="choose a batch's columns")
    program, layout = actor.program, validated(BatchColumns, given, "bad-field")
    with locked(program):
        before, after = layout_of(program).model_dump(), layout.model_dump()
        row, _ = BatchLayout.unscoped.update_or_create({"layout": after}, program=program)
        audit.record(actor, "set-batch-columns", row, before=before, after=after)
    return layout
