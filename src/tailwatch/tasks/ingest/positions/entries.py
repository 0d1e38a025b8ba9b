"""The lines of a positions file while they are read, and the account of what became of each."""

from dataclasses import dataclass, field
from math import isnan, nan
from typing import ClassVar

import numpy as np

from tailwatch.tasks.desk.settings.sources import PositionsSource
from tailwatch.tasks.ingest.grid import Cells, Grid
from tailwatch.tasks.ingest.terms import Stated

AMOUNTS = ("quantity", "value", "weight", "notional")
BLANK = frozenset({"", "-", "--", "---", "–", "—", "n/a", "#n/a", "null", "none", "nan"})


@dataclass(eq=False)
class Table:
    UNUSED: ClassVar[str] = "(unused)"  # the heading of a column that the settings rule out

    header_row: int | None
    header: list[str]
    title: str = ""  # the line above it, which may name an account
    roles: dict[str, int] = field(default_factory=dict)
    entries: list["Entry"] = field(default_factory=list)

    @property
    def unused(self) -> list[int]:
        free = (place for place, heading in enumerate(self.header) if heading != self.UNUSED)
        return [place for place in free if place not in self.roles.values()]

    def texts(self, place: int) -> list[str]:
        return [each.cell(place) for each in self.entries]


@dataclass(eq=False, slots=True)
class Entry:
    """A line that may be a holding. NaN is an amount that it does not give."""

    table: Table
    row: int
    cells: list[str]
    section: str = ""  # the heading above it that names a kind
    side: int = 0  # +1 or -1, where the file says so in words
    asset: str = ""
    kind: str = "asset"
    label: str = ""
    basis: str = ""  # of its kind: "setting", "label", or else a guess from its name
    currency: str = ""  # of its value, or of the cash
    market: str = ""  # the currency of its price
    day: np.datetime64 | None = None
    quantity: float = nan
    value: float = nan
    weight: float = nan
    notional: float = nan
    multiplier: float = nan
    price: float = nan
    terms: Stated = field(default_factory=dict)

    def cell(self, place: int | None) -> str:
        text = self.cells[place] if place is not None and place < len(self.cells) else ""
        return "" if text.lower() in BLANK else text

    def text(self, role: str) -> str:
        return self.cell(self.table.roles.get(role))

    @property
    def has_amount(self) -> bool:
        return not all(isnan(getattr(self, name)) for name in AMOUNTS)

    @property
    def counted(self) -> float:
        """Quantity times price, by the file's own columns."""
        return self.quantity * self.price * (1.0 if isnan(self.multiplier) else self.multiplier)


@dataclass
class Sheet:
    """One file. A line that is in no table's entries has its reason in `left_out`."""

    grid: Grid
    source: PositionsSource
    rows: list[list[str]]
    tables: list[Table] = field(default_factory=list)
    left_out: dict[int, str] = field(default_factory=dict)
    understood: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    decimal: str = "."

    @classmethod
    def of(cls, grid: Grid, source: PositionsSource) -> "Sheet":
        cells, spans = grid.cells.to_pylist(), zip(grid.starts, grid.widths, strict=True)
        rows = [cells[start : start + width] for start, width in spans]
        return cls(grid, source, rows, understood=list(grid.understood))

    @property
    def entries(self) -> list[Entry]:
        return [each for table in self.tables for each in table.entries]

    def at(self, entry: Entry) -> str:
        return self.grid.at(entry.row)

    def line(self, entry: Entry) -> int:
        return int(self.grid.lines[entry.row])

    def column(self, entries: list[Entry], place: int) -> Cells:
        rows = np.array([each.row for each in entries], np.int64)
        return self.grid.column(place, rows, entries[0].table.header[place] if entries else "")

    def leave_out(self, reasons: dict[Entry, str]) -> None:
        self.left_out |= {each.row: why for each, why in reasons.items()}
        for table in self.tables if reasons else ():
            table.entries = [each for each in table.entries if each not in reasons]


def near(found: float, expected: float, tolerance: float) -> bool:
    """False if either is NaN."""
    return abs(found - expected) <= tolerance * abs(expected)
