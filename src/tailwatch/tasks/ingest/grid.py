"""Any file's cells as text, before anything is known of their meaning."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from tailwatch.errors import InputError
from tailwatch.tasks.desk.text.doubts import Doubt, listed, quoted
from tailwatch.tasks.desk.text.words import fold
from tailwatch.tasks.ingest import limits

Places = NDArray[np.int64]
Mask = NDArray[np.bool_]
TEXT = pa.large_string()
_PADDING = " \t\n\r\0\x1a\xa0\u2007\u2009\u202f\u200b\u200e\u200f\u3000\ufeff"


def mask(flags: pa.Array) -> Mask:
    return np.asarray(flags.to_numpy(zero_copy_only=False), dtype=bool)


def as_floats(text: pa.Array) -> NDArray[np.float64]:
    """NaN where it is empty."""
    is_given = pc.binary_length(text).cast(pa.bool_())
    numbers = np.full(len(text), np.nan)
    numbers[mask(is_given)] = text.filter(is_given).cast(pa.float64()).to_numpy()
    return numbers


def _is_bare(text: pa.Array) -> bool:
    """Only visible ASCII, so that millions of cells need not be copied to be trimmed."""
    codes = np.frombuffer(text.buffers()[2] or b"", np.int8)
    return bool(codes.min(initial=127) > ord(" "))


def _with_empty_end(text: pa.Array) -> pa.Array:
    is_there = len(text) and text[-1].as_py() == ""
    return text if is_there else pa.concat_arrays([text, pa.array([""], TEXT)])


@dataclass(frozen=True)
class Cells:
    """Some rows of one column."""

    file: str
    heading: str
    text: pa.Array
    lines: Places
    typed: Mask  # stored as a number, so written with a point whatever the file's language

    def where(self, place: int) -> str:
        return f"{self.file}, line {self.lines[place]}, column {quoted(self.heading)}"

    def cite(self, place: int) -> str:
        return f"{self.where(place)}: {quoted(self.text[place].as_py())}"

    def matches(self, pattern: str) -> Mask:
        return mask(pc.match_substring_regex(self.text, pattern))

    @cached_property
    def plain(self) -> NDArray[np.float64] | None:
        """The numbers, if all are bare digits with a point at most: the usual case, and quick."""
        data = self.text.buffers()[2]
        if data is None or data.to_pybytes().translate(None, b"0123456789.-"):
            return None
        try:
            return as_floats(self.text)
        except pa.ArrowInvalid:
            return None

    def distinct(self) -> tuple[list[str], Places]:
        """The distinct texts in order of appearance, and which of them each cell has."""
        coded = self.text.dictionary_encode()
        return coded.dictionary.to_pylist(), coded.indices.to_numpy()


@dataclass(frozen=True)
class Grid:
    """Rows of any length, held as one flat array so that millions of cells stay cheap."""

    name: str
    stem: str  # what a series is called if nothing inside names it
    cells: pa.Array  # trimmed; the last is an empty one that stands in beyond a row's end
    typed: Mask
    starts: Places
    widths: Places
    filled: Places  # how many cells of each row are not empty; rows with none are left out
    lines: Places
    understood: tuple[str, ...]
    separator: str = ""

    @classmethod
    def build(
        cls,
        name: str,
        stem: str,
        cells: pa.Array,
        widths: Places,
        lines: Places,
        understood: str,
        typed: Mask | None = None,
    ) -> Self:
        cells = _with_empty_end(cells if _is_bare(cells) else pc.utf8_trim(cells, _PADDING))
        typed = (
            np.zeros(len(cells), bool) if typed is None else np.append(typed, False)[: len(cells)]
        )
        starts = np.cumsum(widths) - widths
        empty = np.flatnonzero(pc.binary_length(cells).to_numpy() == 0)
        filled = widths - np.searchsorted(empty, starts + widths) + np.searchsorted(empty, starts)
        rows = (each[filled > 0] for each in (starts, widths, filled, lines))
        starts, widths, filled, lines = rows
        return cls(name, stem, cells, typed, starts, widths, filled, lines, (understood,))

    def __len__(self) -> int:
        return len(self.starts)

    def row(self, row: int) -> list[str]:
        return list(self.cells.slice(self.starts[row], self.widths[row]).to_pylist())

    def head(self, count: int = 300) -> list[list[str]]:
        return [self.row(row) for row in range(min(count, len(self)))]

    def at(self, row: int) -> str:
        return f"{self.name}, line {self.lines[row]}"

    def column(self, place: int, rows: Places, heading: str = "") -> Cells:
        index = np.where(place < self.widths[rows], self.starts[rows] + place, len(self.cells) - 1)
        text, heading = self.cells.take(index), heading or str(place + 1)
        return Cells(self.name, heading, text, self.lines[rows], self.typed[index])

    def between(self, first: int | None, last: int | None) -> Self:
        """Only these lines of the file."""
        if not first and not last:
            return self
        keep = (self.lines >= (first or 0)) & (self.lines <= (last or np.inf))
        if first and first not in self.lines[keep][:1]:
            raise Doubt(f"{self.name}, line {first}: there is no header here.", "header_row")
        return replace(
            self,
            starts=self.starts[keep],
            widths=self.widths[keep],
            filled=self.filled[keep],
            lines=self.lines[keep],
        )

    def transposed(self) -> "Grid":
        width = int(self.widths.max())
        limits.check_cells(self.name, width * len(self))
        columns = [self.column(place, np.arange(len(self))) for place in range(width)]
        turned = Grid.build(
            f"{self.name} (turned, so that a line is a column)",
            self.stem,
            pa.concat_arrays([each.text for each in columns]),
            np.full(width, len(self)),
            np.arange(1, width + 1),
            "",
            np.concatenate([each.typed for each in columns]),
        )
        understood = (*self.understood, "Dates run across the page")
        return replace(turned, understood=understood, separator=self.separator)

    def check_widths(self, rows: Places, header: int) -> None:
        """A separator too many or too few moves every later value under the wrong heading."""
        if not self.separator or not len(rows):
            return
        widths, full = self.widths[rows], int(self.widths[header])
        named = max(place for place, cell in enumerate(self.row(header)) if cell) + 1
        # Separators at the ends of lines do no harm if every line has them.
        wrong = (widths < named) | ((widths > full) & (widths != widths.min()))
        for place in range(full, int(widths.min())):
            wrong |= self.column(place, rows).matches(".")
        for row in rows[wrong][:1]:
            cause = (
                f"A value that contains {quoted(self.separator)} needs quotes."
                if self.widths[row] > full
                else "The line is cut short, or an empty value lacks its separator."
            )
            raise InputError(
                f"{self.at(row)}: {self.widths[row]} cells, but line {self.lines[header]} has "
                f"{full}. {cause}"
            )


def find_column(file: str, header: Sequence[str], wanted: str | int, setting: str) -> int:
    """The place of a column that the user named, or numbered from 1."""
    if isinstance(wanted, int):
        places = [wanted - 1] if wanted <= len(header) else []
    else:
        places = [place for place, cell in enumerate(header) if cell == wanted] or [
            place for place, cell in enumerate(header) if cell and fold(cell) == fold(wanted)
        ]
    if len(places) != 1:
        raise InputError(
            f"{file} has {'more than one' if places else 'no'} column {quoted(str(wanted))}, "
            f"which {setting} names. Its columns: {listed(list(header))}."
        )
    return places[0]


def asset_name(text: str, where: str) -> str:
    """The same name however the file was saved, and never a number or a missing value."""
    if re.search(r"[\x00-\x08\x0a-\x1f\x7f]", text):
        raise InputError(
            f"{where}: the name {quoted(text)} holds a line break or a control character. "
            "Look for a stray quotation mark."
        )
    text = re.sub(r'^="(.*)"$|^\'([=+@-].+)$', r"\1\2", text)  # guards against spreadsheets
    return unicodedata.normalize("NFC", re.sub(r"[\t\xa0\u202f]", " ", text))
