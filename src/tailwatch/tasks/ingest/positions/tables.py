"""Cutting a file into its tables of holdings, and leaving out what is plainly none."""

import re
from dataclasses import dataclass

import numpy as np

from tailwatch.tasks.desk.text.doubts import Doubt, quoted
from tailwatch.tasks.desk.text.words import TOTAL
from tailwatch.tasks.ingest.numbers import is_missing, is_number, loose_number
from tailwatch.tasks.ingest.positions import columns
from tailwatch.tasks.ingest.positions.columns import is_header, spaced
from tailwatch.tasks.ingest.positions.entries import AMOUNTS, Entry, Sheet, Table
from tailwatch.tasks.ingest.positions.kinds import TICKER, is_heading, kind_of_label
from tailwatch.tasks.ingest.positions.sides import lists_trades, side_of
from tailwatch.tasks.ingest.records import find_header, is_units

_POSITIONS = re.compile(r"(long |short )?(open )?positions|post|holdings", re.I)
_NO_HOLDINGS = re.compile(r"trade|transaction|activity|order|history|profit|performance", re.I)


def first_header(sheet: Sheet) -> int | None:
    grid, source = sheet.grid, sheet.source
    if source.header_row:
        return next(map(int, np.flatnonzero(grid.lines == source.header_row)), None)
    return find_header(grid, lambda cells: is_header(cells, source))


def find_tables(sheet: Sheet) -> None:
    marks = [_mark(cells) for cells in sheet.rows]
    if "header" in marks and "data" in marks and sheet.source.header_row is None:
        _marked_sections(sheet, marks)
    else:
        first = None if sheet.source.header_row == 0 else first_header(sheet)
        table = _without_header(sheet) if first is None else _table(sheet, first)
        start = 0 if table.header_row is None else table.header_row + 1
        sheet.left_out |= dict.fromkeys(range(start - 1), "above the table")
        _Walk(sheet, table).below(start)
    if not sheet.tables:
        raise columns.no_header(sheet)


def _mark(cells: list[str]) -> str:
    return next((each.lower() for each in cells[:2] if each.lower() in ("header", "data")), "")


def _table(sheet: Sheet, row: int, title: str = "") -> Table:
    above = [each for each in sheet.rows[row - 1] if each] if row else []
    table = Table(row, sheet.rows[row], title or (above[0] if len(above) == 1 else ""))
    columns.assign_roles(sheet, table)
    sheet.left_out[row] = "a header"
    sheet.tables.append(table)
    return table


def _without_header(sheet: Sheet) -> Table:
    """The settings number its columns, or it is names beside what can only be weights."""
    source, rows = sheet.source, sheet.rows
    unnamed = source.header_row is None and not rows[0][0]  # as pandas heads a series: ",0"
    table = Table(0 if unnamed else None, [""] * max(map(len, rows)))
    if not any(getattr(source, f"{role}_column") for role in AMOUNTS):
        texts = [cells[1] if len(cells) == 2 else "" for cells in rows[unnamed:]]
        sizes = np.abs([loose_number(each, ".") for each in texts])
        if not texts or not (all("%" in each for each in texts) or sizes.max() < 1):
            raise columns.no_header(sheet)
        table.roles["weight"] = 1
    elif source.header_row != 0 and not any(map(is_number, rows[0])):
        raise columns.no_header(sheet)
    columns.assign_roles(sheet, table)
    sheet.left_out |= {0: "a header"} if unnamed else {}
    sheet.tables.append(table)
    return table


def _marked_sections(sheet: Sheet, marks: list[str]) -> None:
    """A statement in which each line names its section, and says if it is a header or data."""
    titles = {
        row: cells[1] if cells[0].lower() == "header" else cells[0]
        for row, cells in enumerate(sheet.rows)
        if marks[row] == "header"
    }
    fit = [row for row in titles if is_header(sheet.rows[row], sheet.source)]
    wanted = [row for row in fit if _POSITIONS.fullmatch(titles[row])] or [
        row for row in fit if not _NO_HOLDINGS.search(titles[row])
    ]
    table, title = None, ""
    for row, cells in enumerate(sheet.rows):
        if row in titles:
            title = titles[row]
            table = _table(sheet, row, title) if row in wanted else None
        if table is None:
            sheet.left_out[row] = f"in the section {quoted(title)}, which lists no positions"
        elif marks[row] == "data" or cells[1:2] in (["Total"], ["SubTotal"]):
            table.entries.append(Entry(table, row, cells, side=min(side_of(title), 0)))
        elif row not in titles:
            sheet.left_out[row] = "a note"


@dataclass
class _Walk:
    """Down the lines below the first header, minding the headings that it passes."""

    sheet: Sheet
    table: Table | None
    section: str = ""
    outer_side: int = 0  # of a heading such as "Sold short", which has sections of its own
    why_not: str = ""

    def below(self, start: int) -> None:
        sheet = self.sheet
        if self.table and (is_heading(self.table.title) or side_of(self.table.title)):
            self._heading(self.table.title)
        for row in range(start, len(sheet.rows)):
            cells = sheet.rows[row]
            if self.table and self._has_amount(self.table, cells) and cells[0][:2] != "# ":
                self._add(self.table, row)
            elif is_header(cells, sheet.source) and (self._is_apart(row) or self._is_known(cells)):
                self._next_table(row)
            elif why := self._no_holding(row):
                sheet.left_out[row] = why
            elif self.table:
                self._add(self.table, row)

    def _add(self, table: Table, row: int) -> None:
        cells = self.sheet.rows[row]
        if cells[0].startswith("#") and not cells[0][1:2].isupper():
            self.sheet.left_out[row] = "a note"
            return
        side = side_of(self.section) or self.outer_side
        table.entries.append(Entry(table, row, cells, self.section, min(side, 0)))
        if self.outer_side and re.match(r"total\b.*\bshort", " ".join(cells).strip(), re.I):
            self.outer_side = 0

    def _has_amount(self, table: Table, cells: list[str]) -> bool:
        places = (table.roles.get(role, len(cells)) for role in AMOUNTS)
        return any(place < len(cells) and is_number(cells[place]) for place in places)

    def _is_apart(self, row: int) -> bool:
        lines = self.sheet.grid.lines
        return bool(lines[row] - lines[row - 1] > 1) or row - 1 in self.sheet.left_out

    def _is_known(self, cells: list[str]) -> bool:
        return sum(any(each in m for m in columns.MEANINGS.values()) for each in cells) > 1

    def _next_table(self, row: int) -> None:
        sheet, header = self.sheet, self.sheet.rows[row]
        above = sheet.rows[row - 1] if row - 1 in sheet.left_out else []
        title = above[0] if sum(map(bool, above)) == 1 else ""
        is_new = header != sheet.tables[0].header
        if is_new and (lists_trades(header) or _NO_HOLDINGS.search(title)):
            self.table, self.why_not = None, "in a table of trades or results"
            sheet.left_out[row] = self.why_not
        elif self.table and header == self.table.header and not title:
            sheet.left_out[row] = "a header"
        else:
            if not is_heading(title):
                self.section = ""
            self.table = _table(sheet, row)
            if is_new and spaced(header[self.table.roles.get("quantity", 0)]) == "contracts":
                self.section = self.section or "Futures"

    def _no_holding(self, row: int) -> str:
        """Why not, or nothing if it must be judged as a holding that lacks its amount."""
        sheet, table = self.sheet, self.table
        cells = sheet.rows[row]
        filled = [each for each in cells if each]
        label, apart = filled[0], self._is_apart(row)
        if len(filled) == 1 and re.fullmatch(r"(foot)?notes?:|footnotes|disclosures?", label, re.I):
            later = (each for each in sheet.rows[row:] if table and self._has_amount(table, each))
            if not next(later, None):
                self.table, self.why_not = None, "a note"
            return "a note"
        if len(filled) == 1 and self._is_heading(row, label):
            self._heading(label)
            return "a heading"
        if table is None:
            return self.why_not
        prose = len(label.split()) >= 5 or ": " in label or label.endswith(":") or label[0] in "©*"
        ragged = bool(sheet.grid.separator) and len(cells) != len(table.header)
        no_numbers = not any(map(is_number, cells))
        if not table.entries and is_units(cells):
            return "a line of units"
        if (
            (label.startswith("#") and not label[1:2].isupper())
            or (len(filled) == 1 and (prose or (apart and self._is_footer(row, ragged))))
            or (apart and prose and (ragged or label.endswith(":")) and len(filled) <= 2)
            or (apart and prose and ragged and no_numbers)
        ):
            return "a note"
        wordy = [each for each in filled if not is_missing(each, sheet.source)]
        if apart and table.entries and no_numbers and len(wordy) > 2 and self._heads(row):
            return self._other_table(row)
        return ""

    def _heads(self, row: int) -> bool:
        """Whether the line has words where the next has numbers."""
        below = self.sheet.rows[row + 1 : row + 2] or [[]]
        pairs = zip(self.sheet.rows[row], below[0], strict=False)
        return any(is_number(b) and not is_missing(a, self.sheet.source) for a, b in pairs)

    def _other_table(self, row: int) -> str:
        if not lists_trades(self.sheet.rows[row]):
            self.sheet.warnings.append(
                f"{self.sheet.grid.at(row)}: a table with unknown headings is left out. If it "
                "lists holdings, head it as the first is. If not, set last_row."
            )
        self.table, self.why_not = None, "in a table that lists no holdings"
        return self.why_not

    def _is_footer(self, row: int, ragged: bool) -> bool:
        rows = self.sheet.rows
        ends = not any(is_number(cell) for cells in rows[row:] for cell in cells)
        return ends and (ragged or " " in "".join(rows[row]))

    def _is_heading(self, row: int, label: str) -> bool:
        """A word alone on its line, which is no ticker that has lost its amount."""
        sheet, table = self.sheet, self.table
        below = sheet.rows[row + 1 : row + 2]
        if len(label) >= 60 or not below or label in TOTAL:
            return False
        if is_heading(label) or side_of(label) or is_header(below[0], sheet.source):
            return True
        if (
            re.search(r"\b(account|plan|portfolio|ira)\b", label, re.I)
            and "cash" not in label.lower()
        ):
            return True
        if table is None or TICKER.fullmatch(label):
            return False
        place = table.roles["asset"]
        above_ticker = any(map(TICKER.fullmatch, below[0][place : place + 1]))
        is_cash = kind_of_label(label) == "cash" and kind_of_label(" ".join(below[0])) != "cash"
        totalled = (" ".join(cells).lower() for cells in sheet.rows[row + 1 : row + 200])
        return (
            sheet.rows[row].index(label) != place
            or any(label.lower() in each and "total" in each for each in totalled)
            or (above_ticker and not is_cash and not label.isupper())
        )

    def _heading(self, label: str) -> None:
        if kind_of_label(label) and not re.search(r"account|portfolio|\d{3}|as of", label, re.I):
            self.section = label
        elif side := side_of(label):
            self.section, self.outer_side = "", side


def refuse_repeats(sheet: Sheet) -> None:
    """A table with other columns and the same holdings is another view of them."""
    seen = {each.asset for each in sheet.tables[0].entries}
    for table in sheet.tables[1:]:
        names = [each.asset for each in table.entries if each.kind == "asset"]
        is_other = table.header != sheet.tables[0].header and not _POSITIONS.fullmatch(table.title)
        if is_other and 2 * sum(name in seen for name in names) > len(names):
            raise Doubt(
                f"{sheet.grid.at(table.header_row or 0)}: a second table starts here, with other "
                "columns and the same holdings. Put all holdings under one header.",
                f"last_row = {sheet.grid.lines[table.header_row or 0] - 1}, if it repeats them",
            )
