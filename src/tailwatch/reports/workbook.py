"""The day's tables as a workbook, in which text stays text."""

import io
import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

WIDEST_COLUMN, LONGEST_TEXT = 60, 32_767  # the second is a spreadsheet's own limit
_MONEY = ("amount", "nav", "quantity", "volume")


def render_workbook(tables: Mapping[str, Sequence[Mapping[str, Any]]]) -> bytes:
    """A sheet for each table that has rows, which map their columns' names to their cells."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, column: str, value: Any) -> Any:
        if isinstance(value, str):
            found = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value)[:LONGEST_TEXT])
            found.data_type = "s"  # or else "=1+1" is a formula, and "#N/A" an error
            if value.lstrip().startswith(("=", "+", "-", "@")):
                found.quotePrefix = True  # so that it stays text when it is edited
            return found
        if isinstance(value, float) and not math.isfinite(value):
            return None
        if isinstance(value, float) and (column.endswith(_MONEY) or abs(value) >= 1000):
            found = WriteOnlyCell(sheet, value)
            found.number_format = "#,##0.00"
            return found
        return value

    book = Workbook(write_only=True)
    for name, rows in ((name, rows) for name, rows in tables.items() if rows):
        sheet, headings = book.create_sheet(name), []
        for place, column in enumerate(rows[0], start=1):
            texts = [row[column] for row in rows if isinstance(row[column], str | date)]
            width = max(14, len(column), *(len(str(each)) for each in texts)) + 2
            sheet.column_dimensions[get_column_letter(place)].width = min(width, WIDEST_COLUMN)
            headings.append(cell(sheet, "", column))
            headings[-1].font = Font(bold=True)
        sheet.freeze_panes = "A2"
        sheet.append(headings)
        for row in rows:
            sheet.append([cell(sheet, *each) for each in row.items()])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
