"""Query results as a table, CSV or JSON."""

import csv
import json
import math
import sys
from collections.abc import Sequence
from decimal import Decimal
from enum import StrEnum
from typing import Any

Rows = Sequence[Sequence[Any]]


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def print_rows(columns: Sequence[str], rows: Rows, output: Format) -> None:
    match output:
        case Format.TABLE:
            _print_table(columns, rows)
        case Format.CSV:
            writer = csv.writer(sys.stdout, lineterminator="\n")
            writer.writerow(map(_csv_cell, columns))
            writer.writerows([_csv_cell(cell) for cell in row] for row in rows)
        case Format.JSON:
            keys = _distinct(columns)
            records = [dict(zip(keys, map(_json_cell, row), strict=True)) for row in rows]
            print(json.dumps(records, default=str, ensure_ascii=False, indent=1))


def _distinct(columns: Sequence[str]) -> list[str]:
    """A JSON object cannot hold one key twice."""
    return [
        f"{name}_{repeats}" if (repeats := columns[:place].count(name)) else name
        for place, name in enumerate(columns)
    ]


def _csv_cell(cell: Any) -> Any:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, str) and len(cell) > 1 and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell}"  # text, and no formula, in a spreadsheet
    return cell


def _json_cell(cell: Any) -> Any:
    if isinstance(cell, float | Decimal):
        return float(cell) if math.isfinite(cell) else None
    return cell


def _table_cell(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.2f}" if abs(cell) >= 1e4 else f"{cell:.6g}"
    if isinstance(cell, bool):
        return str(cell).lower()
    return "NULL" if cell is None else str(cell)


def _print_table(columns: Sequence[str], rows: Rows) -> None:
    lines = [list(columns), *([_table_cell(cell) for cell in row] for row in rows)]
    places = range(len(columns))
    widths = [max(len(line[place]) for line in lines) for place in places]
    is_text = [any(isinstance(row[place], str) for row in rows) for place in places]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = zip(line, widths, is_text, strict=True)
        padded = (cell.ljust(width) if text else cell.rjust(width) for cell, width, text in cells)
        print("  ".join(padded).rstrip())
