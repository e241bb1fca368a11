"""The template for a sheet of enrolments."""

from io import BytesIO

import xlsxwriter
from django.http.response import HttpResponseBase

from drp.common.downloads import XLSX, attachment
from drp.common.spreadsheets import csv_download
from registration.enrolling.sheet import MOST_ROWS, template_columns
from registration.forms.inputs import Input
from registration.models import Program

_WRITTEN = {
    "yes-no": "yes or no",
    "number": "a number",
    "whole": "a whole number",
    "date": "a date such as 2026-07-01",
    "time": "a time such as 10:00",
    "words": "a list with spaces between",
}


def how_to_write(spec: Input) -> str:
    if spec.choices:
        return f"{'any' if spec.kind == 'choices' else 'one'} of {', '.join(str(value) for value, _ in spec.choices)}"
    return _WRITTEN.get(spec.kind, "text")


def download(program: Program, *, as_csv: bool) -> HttpResponseBase:
    if as_csv:
        return csv_download("enrolments.csv", list(template_columns(program)), [])
    return attachment("enrolments.xlsx", workbook(program), XLSX)


def workbook(program: Program) -> bytes:
    """Its columns are formatted as text, or Excel would turn the block 1-3 into a date and drop a meter's zeros."""
    output = BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(output, options) as book:
        sheet, guide = book.add_worksheet("Facilities"), book.add_worksheet("Guide")
        text, bold = book.add_format({"num_format": "@"}), book.add_format({"bold": True})
        guide.write_row(0, 0, ["Column", "Needed", "Write", "Meaning"], bold)
        guide.set_column(0, 3, 30)
        for position, (column, spec) in enumerate(template_columns(program).items()):
            sheet.set_column(position, position, max(16, len(column) + 2), text)
            sheet.write_string(0, position, column, bold)
            guide.write_row(position + 1, 0, [column, "yes" if spec.required else "no", how_to_write(spec), spec.help])
            if spec.kind == "choice" and spec.choices:
                # On the guide, since a list written into the rule would split at a comma in a name.
                guide.write_row(position + 1, 5, [str(value) for value, _ in spec.choices])
                cells = xlsxwriter.utility.xl_range_abs(position + 1, 5, position + 1, 4 + len(spec.choices))
                sheet.data_validation(
                    1, position, MOST_ROWS, position, {"validate": "list", "source": f"=Guide!{cells}"}
                )
        sheet.freeze_panes(1, 0)
    return output.getvalue()
