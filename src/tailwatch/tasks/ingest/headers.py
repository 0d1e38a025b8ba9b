"""What the rows above a table of prices call its columns."""

import re
from dataclasses import dataclass

from tailwatch.tasks.desk.settings.sources import Source
from tailwatch.tasks.desk.text import words
from tailwatch.tasks.desk.text.doubts import Doubt
from tailwatch.tasks.ingest.body import Body
from tailwatch.tasks.ingest.numbers import is_missing


@dataclass(frozen=True)
class Header:
    headings: list[str]  # all empty if the file has no header
    owners: list[str] | None  # whose each column is, where the headings only say what it is
    understood: str


def read_header(body: Body, source: Source) -> Header:
    grid, width = body.grid, int(body.grid.widths[body.rows].max())
    rows = {row: (grid.row(row) + [""] * width)[:width] for row in body.above}
    row = _main_row(body, rows, source)
    if row is None:
        grid.check_widths(body.rows, int(body.rows[grid.filled[body.rows].argmax()]))
        return Header([""] * width, None, "No header")
    if partner := _second_level(body, rows, row):
        fields, names = partner
        grid.check_widths(body.rows, max(fields, names))
        headings, owners = (_spread(rows[each], body.date_place) for each in (fields, names))
        lines = f"fields on line {grid.lines[fields]}, assets on line {grid.lines[names]}"
        return Header(headings, owners, f"Header with {lines}")
    grid.check_widths(body.rows, row)
    return Header(rows[row], None, f"Header on line {grid.lines[row]}")


def _values(body: Body, cells: list[str]) -> list[str]:
    return [cell for place, cell in enumerate(cells) if cell and place != body.date_place]


def _main_row(body: Body, rows: dict[int, list[str]], source: Source) -> int | None:
    rows = {row: cells for row, cells in rows.items() if _values(body, cells)}
    if not rows or source.header_row:
        return min(rows, default=None)
    labelled = [row for row, cells in rows.items() if cells[body.date_place] in words.DATE]
    if labelled:
        return labelled[-1]
    if fields := [row for row, cells in rows.items() if _are_fields(_values(body, cells))]:
        return fields[-1]
    # Rows of units or of group names repeat themselves, or leave gaps.
    counts = {row: len(set(_values(body, cells))) for row, cells in rows.items()}
    best = [row for row, count in counts.items() if count == max(counts.values())]
    best = [
        row
        for row in best
        if not all(is_missing(each, source) for each in _values(body, rows[row]))
    ] or best
    best = [row for row in best if rows[row][body.date_place] in words.ASSET] or best
    if len(best) > 1:
        first, last = body.grid.lines[best[-2:]]
        raise Doubt(
            f"{body.grid.name}: line {first} and line {last} may each be the header.",
            f"header_row = {first} or header_row = {last}",
        )
    return best[0]


def _are_fields(cells: list[str]) -> bool:
    return any(map(words.is_price, cells)) and 2 * sum(map(words.is_field, cells)) > len(cells)


def _second_level(body: Body, rows: dict[int, list[str]], main: int) -> tuple[int, int] | None:
    """The rows of fields and of assets, where a column is named by both."""
    values = {row: _values(body, cells) for row, cells in rows.items()}
    near = sorted((row for row in rows if values[row]), key=lambda row: abs(row - main))
    fields = next((row for row in near if _are_fields(values[row])), None)
    if fields is None:
        return None
    others = [row for row in near if abs(row - fields) == 1]
    for row in others:
        if rows[row][body.date_place] in words.ASSET and len(values[row]) >= len(values[fields]):
            return fields, row
    repeated = len(set(values[fields])) < len(values[fields])
    for row in others:
        if repeated or (row > fields and row == main) or len(values[row]) > len(values[fields]):
            return fields, row
    return None


def _spread(cells: list[str], date_place: int) -> list[str]:
    """A merged cell has its text in the first of its columns only."""
    spread: list[str] = []
    for place, cell in enumerate(cells):
        spread.append("" if place == date_place else cell or "".join(spread[-1:]))
    return spread


def split_heading(heading: str) -> tuple[str, str] | None:
    """The asset and the field of "AAPL.Close", "Adj Close_AAPL" and the like."""
    cuts = [
        (heading[: cut.start()], heading[cut.end() :]) for cut in re.finditer("[ _.:|-]+", heading)
    ]
    pairs = [*cuts, *((right, left) for left, right in reversed(cuts))]
    fitting = [
        (owner, field)
        for owner, field in pairs
        if owner and words.is_field(field) and not words.split_unit(field)[1]
    ]
    # The longest field, so that "Adj" is no part of the name; a price, since LOW is a ticker.
    return max(fitting, key=lambda pair: (words.is_price(pair[1]), len(pair[1])), default=None)
