"""Excel and OpenDocument workbooks."""

import io
import zipfile
from fnmatch import fnmatch

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tailwatch.errors import InputError
from tailwatch.tasks.desk.text.doubts import Doubt, listed, quoted
from tailwatch.tasks.ingest import limits
from tailwatch.tasks.ingest.grid import TEXT, Grid
from tailwatch.tasks.ingest.packing import ZIP, stem

WORKBOOK = (*ZIP, b"\xd0\xcf\x11\xe0")


def read_workbook(data: bytes, name: str, sheet: str | None) -> list[Grid]:
    """The sheets that match, or else all that are visible."""
    try:
        _check_size(data, name)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
            titles = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
            if sheet:
                titles = [each.name for each in sheets if each.name.lower() == sheet.lower()] or [
                    title for title in titles if fnmatch(title.lower(), sheet.lower())
                ]
            if not titles:
                raise Doubt(
                    f"{name} has no sheet {quoted(sheet or '')}, but {listed(book.sheet_names)}.",
                    'sheet = "NAME"',
                )
            by_title = len(titles) > 1 and sheet is not None
            return [_grid(book, title, name, title if by_title else stem(name)) for title in titles]
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"{name} cannot be read as a workbook: {error}") from error


def _check_size(data: bytes, name: str) -> None:
    if data.startswith(ZIP):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.check_unpacked(name, sum(each.file_size for each in archive.infolist()))


def _grid(book: CalamineWorkbook, title: str, name: str, series: str) -> Grid:
    sheet = book.get_sheet_by_name(title)
    # It is read as a full rectangle from A1, so one stray cell far out could exhaust memory.
    last_row, last_column = sheet.end or (0, 0)
    limits.check_cells(name, (last_row + 1) * (last_column + 1))
    rows = sheet.to_python(skip_empty_area=False)
    cells = [cell for row in rows for cell in row]
    return Grid.build(
        f"{name}, sheet {quoted(title)}",
        series,
        pa.array(map(_text, cells), TEXT),
        np.array([len(row) for row in rows], np.int64),
        np.arange(1, len(rows) + 1),
        f"Sheet {quoted(title)} of a workbook",
        np.array([type(cell) in (int, float) for cell in cells], bool),
    )


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
