"""Where in a grid the dated rows are: below titles and headers, above footers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import Source
from tailwatch.tasks.desk.text import words
from tailwatch.tasks.desk.text.doubts import Doubt, NotATable, quoted
from tailwatch.tasks.ingest.date_spellings import DECIMAL
from tailwatch.tasks.ingest.dates import FORMAT_SETTING, as_date
from tailwatch.tasks.ingest.grid import Grid, Places, find_column
from tailwatch.tasks.ingest.numbers import is_missing, is_number


@dataclass(frozen=True)
class Body:
    grid: Grid
    date_place: int
    other_dates: tuple[int, ...]  # columns with dates that differ from it
    above: tuple[int, ...]  # the rows that may be headers, top first
    rows: Places
    understood: tuple[str, ...]
    second_table: int | None  # its line


@dataclass(frozen=True)
class _Candidate:
    place: int
    rows: list[int]
    merit: tuple[bool, bool, bool]


def has_dates(grid: Grid, source: Source) -> bool:
    return bool(_candidates(grid.head(), source)) or _dates_across(grid, source) is not None


def find_body(grid: Grid, source: Source) -> Body:
    grid = grid.between(source.header_row, None)
    if (across := _dates_across(grid, source)) is not None:
        grid = grid.between(int(grid.lines[across]), None)
        grid.check_widths(np.flatnonzero(grid.filled > 1), 0)
        grid = grid.between(None, int(grid.lines[grid.filled > 1][-1])).transposed()
    head = grid.head()
    chosen, others = _date_column(grid, head, source)
    place, first = chosen.place, chosen.rows[0]
    texts, codes = grid.column(place, np.arange(len(grid))).distinct()
    counts = not chosen.merit[0] and not chosen.merit[1]
    dated = np.array([bool(as_date(text, source, counts)) for text in texts])[codes]
    while first and dated[first - 1] and not _is_heading(head[first - 1], place, source):
        first -= 1
    above = _above(grid, head, first, place, source)
    rows, notes, second = _walk(grid, dated, first, place, above, source)
    return Body(grid, place, others, above, rows[grid.filled[rows] > 1], notes, second)


def _cell(row: list[str], place: int) -> str:
    return row[place] if place < len(row) else ""


def _has_number(row: list[str], place: int) -> bool:
    return any(is_number(cell) for other, cell in enumerate(row) if cell and other != place)


def _is_heading(row: list[str], place: int, source: Source) -> bool:
    rest = [cell for other, cell in enumerate(row) if other != place]
    return not _has_number(row, place) and any(words.is_field(cell) for cell in rest)


def _dates_across(grid: Grid, source: Source) -> int | None:
    """The row of dates, in a table with a row for each asset."""
    head = grid.head(30)
    for number, row in enumerate(head[:-1]):
        cells = [cell for cell in row[1:] if cell]
        if len(cells) >= 2 and all(as_date(cell, source) for cell in cells):
            below = [cell for cell in head[number + 1] if cell]
            dated = any(as_date(cell, source) for cell in [*below[:1], row[0]])
            if not dated and _has_number(head[number + 1], 0):
                return number
    return None


def _candidates(head: list[list[str]], source: Source) -> list[_Candidate]:
    """Columns that hold dates in rows that hold numbers."""
    found = []
    for place, cells in enumerate(zip_longest(*head, fillvalue="")):
        heading = next((row for row, cell in enumerate(cells[:60]) if _is_date_word(cell)), None)
        # Most columns of a wide table hold only decimals, of which none can be a date.
        suspects = range(len(cells)) if source.date_format else _not_decimals(cells)
        rows = [row for row in suspects if as_date(cells[row], source)]
        is_count = not rows and heading is not None
        if is_count:
            rows = [row for row, cell in enumerate(cells) if as_date(cell, source, counts=True)]
        mostly = rows and 2 * len(rows) >= sum(cell[:1].isdigit() for cell in cells)
        if mostly and (rows := [row for row in rows if _has_number(head[row], place)]):
            named = heading is not None and heading < rows[0]
            spelled = not is_count and not cells[rows[0]].isdigit()
            found.append(_Candidate(place, rows, (named and not is_count, spelled, named)))
    return found


def _not_decimals(cells: Sequence[str]) -> list[int]:
    return [row for row, cell in enumerate(cells) if cell and not DECIMAL.fullmatch(cell)]


def _is_date_word(cell: str) -> bool:
    return bool(cell) and not cell[:1].isdigit() and cell in words.DATE


def _date_column(
    grid: Grid, head: list[list[str]], source: Source
) -> tuple[_Candidate, tuple[int, ...]]:
    found = _candidates(head, source)
    if not found:
        raise _no_dates(grid, head, source)
    if source.date_column is None:
        most = max(len(each.rows) for each in found)
        best = max((each for each in found if 4 * len(each.rows) >= most), key=lambda c: c.merit)
    else:
        wanted = source.date_column
        named = [row for row in head if words.fold(str(wanted)) in map(words.fold, row)]
        header = named[0] if named and isinstance(wanted, str) else max(head, key=len)
        place = find_column(grid.name, header, wanted, "date_column")
        if not (matching := [each for each in found if each.place == place]):
            raise Doubt(f"{grid.name}: column {quoted(str(wanted))} has no dates.", FORMAT_SETTING)
        best = matching[0]
    rows = np.arange(best.rows[0], len(grid))
    rivals = [
        each
        for each in found
        if each is not best
        and (each.merit[1] or each.merit[0])
        and each.rows[-1] >= best.rows[0]
        and grid.column(each.place, rows).text != grid.column(best.place, rows).text
    ]
    for rival in rivals:
        if rival.merit == best.merit and source.date_column is None:
            raise Doubt(
                f"{grid.at(best.rows[0])}: columns {best.place + 1} and {rival.place + 1} both "
                "hold dates, and they differ.",
                f"date_column = {best.place + 1}",
            )
    return best, tuple(each.place for each in rivals)


def _no_dates(grid: Grid, head: list[list[str]], source: Source) -> InputError:
    for number, row in enumerate(head):
        for place in words.DATE.places(row)[:1]:
            if number + 1 == len(grid):
                return NotATable(f"{grid.name} has no rows below its header.")
            cell = _cell(head[number + 1], place)
            if as_date(cell, source) or not _has_number(head[number + 1], place):
                return Doubt(
                    f"{grid.at(number + 1)}: no number stands beside {quoted(cell)}.", "separator"
                )
            return Doubt(
                f"{grid.at(number + 1)}: {quoted(cell)} is not a date such as 2020-01-31.",
                FORMAT_SETTING,
            )
    if len(head) == 1:
        return NotATable(f"{grid.name} has no dated numbers, only {quoted(' '.join(head[0]))}.")
    return Doubt(
        f"{grid.name} has no column of dates with numbers beside them. It starts with "
        f"{quoted((grid.separator or ',').join(head[0] if head else []))}.",
        f"separator, or {FORMAT_SETTING}",
    )


def _above(
    grid: Grid, head: list[list[str]], first: int, place: int, source: Source
) -> tuple[int, ...]:
    if source.header_row == 0:
        return ()
    above: list[int] = []
    for row in reversed(range(first)):
        cell = _cell(head[row], place)
        is_header = _is_date_word(cell) or cell in words.ASSET
        if _has_number(head[row], place) and not is_header:
            # Else a first row with a mistyped date would pass for a header, or a row of units.
            headed = [_is_date_word(_cell(each, place)) for each in head[:first]]
            decimals = any(is_number(each) and not each.isdigit() for each in head[row])
            below_header = any(headed[:row]) and not any(headed[row:])
            if below_header or (not above and (decimals or re.match(r"\d+\D+\d", cell))):
                raise Doubt(_bad_date(grid, row, cell).problem, FORMAT_SETTING)
        alone = grid.filled[row] == 1
        if alone and above and not any(head[row][place + 1 :]) and not _is_date_word(cell):
            break
        above.append(row)
    return tuple(reversed(above[:6] if not source.header_row else above))


def _bad_date(grid: Grid, row: int, cell: str) -> Doubt:
    what = f"{quoted(cell)} is not a date" if cell else "there are numbers but no date"
    return Doubt(
        f"{grid.at(row)}: {what}. Correct the line or remove it.",
        f"{FORMAT_SETTING}; or last_row = {grid.lines[row] - 1}, if the table ends there",
    )


def _walk(
    grid: Grid, dated: np.ndarray, first: int, place: int, above: tuple[int, ...], source: Source
) -> tuple[Places, tuple[str, ...], int | None]:
    """Account for every undated row from the first dated one on. None with numbers is lost."""
    headers = [grid.row(row) for row in above]
    rows = np.flatnonzero(dated[first:]) + first
    skipped: list[int] = []
    second = None
    for row in map(int, np.flatnonzero(~dated[first:]) + first):
        cells = grid.row(row)
        cell = _cell(cells, place)
        label = next(each for each in cells if each)
        titled = bool(skipped) and skipped[-1] == row - 1
        if cells in headers and not titled:
            continue  # files joined end to end
        is_summary = cell in ("", label) and (label in words.TOTAL or label in words.STATISTIC)
        if is_summary or label.startswith("#"):
            if is_missing(label, source) and _has_number(cells, place):
                raise _bad_date(grid, row, cell)
        elif cells in headers or _starts_table(grid, row, dated, place, source):
            if row < rows[-1]:
                second = row
                break
        elif _is_data(cells, place, grid.separator, int(grid.widths[first])):
            raise _bad_date(grid, row, cell)
        skipped.append(row)
    notes = []
    if skipped:
        lines = ", ".join(str(grid.lines[row]) for row in skipped[:5])
        notes.append(f"Left out as notes or totals: line {lines}{', ...' * (len(skipped) > 5)}")
    if second is None:
        return rows, tuple(notes), None
    return rows[rows < second], tuple(notes), int(grid.lines[second])


def _starts_table(grid: Grid, row: int, dated: np.ndarray, place: int, source: Source) -> bool:
    cells = grid.row(row)
    names = [cell for cell in cells if not is_missing(cell, source)]
    cell = _cell(cells, place)
    return (
        (not cell or _is_date_word(cell))
        and any(name != cell for name in names)
        and not _has_number(cells, place)
        and bool(dated[row + 1 : row + 2].any())
    )


def _is_data(cells: list[str], place: int, separator: str, width: int) -> bool:
    cell = _cell(cells, place)
    if re.match(r"\d+[-/.]\d", cell):
        return True
    # "Copyright, 2020" is a footer, but "yesterday,1,2" is a row of a three-column table.
    is_prose = len(cell.split()) > 3 or cell.endswith(":") or (separator and len(cells) != width)
    return _has_number(cells, place) and (not is_prose or not cell or cell[0].isdigit())
