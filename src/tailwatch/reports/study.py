"""What the report of a study says."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Cell:
    ours: float | None
    published: float | None
    decimals: int


@dataclass(frozen=True)
class Row:
    label: str
    cells: tuple[Cell, ...]


@dataclass(frozen=True)
class Table:
    title: str
    note: str
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    charted: int | None = None  # the column that is also drawn
    aim: float | None = None  # what a right model would have in it

    @property
    def has_published(self) -> bool:
        return any(cell.published is not None for row in self.rows for cell in row.cells)


@dataclass(frozen=True)
class Claim:
    text: str
    rule: str  # by which it is judged
    published: str
    ours: str
    held: bool | None  # None if these data cannot say


@dataclass(frozen=True)
class Caveat:
    """One kind of warning or fallback."""

    kind: str
    example: str
    counts: dict[str, int]  # by model; under "" those about the data


@dataclass(frozen=True)
class Study:
    title: str
    subject: str
    last_day: date
    is_short: bool
    their_data: str
    our_data: str
    departures: tuple[str, ...]
    claims: tuple[Claim, ...]
    tables: tuple[Table, ...]
    warnings: tuple[Caveat, ...]
    version: str
