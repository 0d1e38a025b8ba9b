"""What the report of a study says."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Cell:
    ours: float | None
    published: float | None
    decimals: int
    applies: bool = True  # if not, it stays blank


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
class Line:
    x: Iterable[float]
    y: Iterable[float]  # NaN where there is none
    label: str = ""  # in the figure's key
    colour: int = 0
    is_dashed: bool = False
    is_bars: bool = False


@dataclass(frozen=True)
class Plot:
    title: str
    lines: tuple[Line, ...]


@dataclass(frozen=True)
class Figure:
    title: str
    note: str
    plots: tuple[Plot, ...]
    across: int  # plots in a row


Exhibit = Table | Figure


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
    exhibits: tuple[Exhibit, ...]
    warnings: tuple[Caveat, ...]
    version: str
