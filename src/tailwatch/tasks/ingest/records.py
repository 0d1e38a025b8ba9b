"""Small tables with a line for each thing: descriptions, corrections."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tailwatch.errors import InputError
from tailwatch.tasks.desk.text.words import ASSET, CURRENCIES, NAME
from tailwatch.tasks.ingest.grid import Cells, Grid, Places
from tailwatch.tasks.ingest.numbers import is_number

IsHeader = Callable[[list[str]], bool]


@dataclass(frozen=True)
class Records:
    grid: Grid
    header_row: int
    header: list[str]
    rows: Places
    notes: tuple[int, ...]  # rows below the header that are remarks or headings

    def cells(self, place: int) -> Cells:
        return self.grid.column(place, self.rows, self.header[place])

    def texts(self, place: int | None) -> list[str]:
        return [""] * len(self.rows) if place is None else list(self.cells(place).text.to_pylist())

    def at(self, place: int) -> str:
        return self.grid.at(self.rows[place])


def find_header(grid: Grid, is_header: IsHeader) -> int | None:
    """The first, unless the next line makes a better one than "Ticker,XYZ" does."""

    def merit(cells: list[str]) -> tuple[int, int]:
        return sum(map(bool, cells)), sum(cell in ASSET or cell in NAME for cell in cells)

    head = grid.head()
    for row, (cells, below) in enumerate(zip(head, [*head[1:], []], strict=False)):
        if is_header(cells) and not (is_header(below) and merit(below) > merit(cells)):
            return row
    return None


def records_below(grid: Grid, header_row: int) -> Records:
    """Leaves out only what is plainly no record; a record with a gap is for the caller to judge."""
    header = grid.row(header_row)
    rows: list[int] = []
    notes: list[int] = []
    for row in range(header_row + 1, len(grid)):
        cells = grid.row(row)
        if cells == header or (not rows and is_units(cells)):
            continue
        label = next(cell for cell in cells if cell)
        alone = grid.filled[row] == 1 and grid.filled[header_row] > 1
        ragged = bool(grid.separator) and len(cells) != len(header)
        prose = len(label.split()) >= 5 or ": " in label or label.endswith(":") or label[0] in "©*"
        in_footer = bool(rows) and (
            grid.lines[row] - grid.lines[row - 1] > 1 or notes[-1:] == [row - 1]
        )
        if (
            (label.startswith("#") and not label[1:2].isupper())
            or (alone and (prose or (in_footer and (ragged or " " in label) and _ends(grid, row))))
            or (ragged and prose and in_footer and not any(map(is_number, cells)))
        ):
            notes.append(row)
        else:
            rows.append(row)
    places = np.array(rows, np.int64)
    return Records(grid, header_row, header, places, tuple(notes))


def _ends(grid: Grid, row: int) -> bool:
    """Whether no line as full as a record follows."""
    return not any(any(map(is_number, grid.row(each))) for each in range(row, len(grid)))


def is_units(cells: list[str]) -> bool:
    return all(
        cell in ("", "-", "%") or (cell[0] + cell[-1] in ("()", "[]") and not is_number(cell))
        for cell in cells
    ) or (not cells[0] and set(cells) <= {"", "-", "%", "$", "€", "£", "bn", "m", *CURRENCIES})


def refuse_twins(records: Records, place: int) -> None:
    heading = records.header[place]
    if [each.casefold() for each in records.header].count(heading.casefold()) > 1:
        raise InputError(
            f'{records.grid.at(records.header_row)}: two columns are named "{heading}". Rename one.'
        )
