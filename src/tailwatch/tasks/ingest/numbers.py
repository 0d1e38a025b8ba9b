"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from tailwatch.tasks.desk.settings.sources import FileOptions
from tailwatch.tasks.desk.text.doubts import Doubt, listed
from tailwatch.tasks.desk.text.words import CURRENCIES
from tailwatch.tasks.ingest.grid import TEXT, Cells, Mask, as_floats, mask

Floats = NDArray[np.float64]

MISSING = frozenset(
    {"", ".", "..", "...", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "nan", "<na>"}
    | {"null", "none", "nil", "nd", "n/d", "k.a.", "\\n", "missing", "#n/a", "#na", "#n/a n/a"}
    | {"#nv", "#n/d", "#value!", "#wert!", "#div/0!", "#ref!", "#num!", "#name?", "#null!"}
)
MONEY = rf"(?:US|HK|NZ|[ACRS])?\$|[€£¥₹₩₽₺₪]|zł|Kč|kr\.?|{'|'.join(sorted(CURRENCIES))}"
_EXPONENT = r"([eE][+-]?\d+)?"
_VALID = {
    mark: rf"^[+-]?((\d+|[1-9]\d{{0,2}}([{group} ']\d{{3}})+|[1-9]\d?({group}\d\d)+{group}\d{{3}})"
    rf"([{mark}]\d*)?|[{mark}]\d+){_EXPONENT}$|^[+-]?(?i:inf|infinity)$"
    for mark, group in {".": ",", ",": r"\."}.items()
}
_PLAIN = rf"^([+-]?\d+([.,]\d+)?{_EXPONENT})?$"
_EITHER = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
_NUMBER = re.compile("|".join(_VALID.values()), re.ASCII)
_REWRITES = (
    ("[−–‒]", "-"),
    ("[’`]", "'"),
    (r"^\((.*)\) *%$", r"(\1)"),
    (rf"^([(+-]?) *(?:{MONEY}) *", r"\1"),
    (rf" *(?:{MONEY}|%) *([)-]?)$", r"\1"),
    (r"^\( *([^+-]*?) *\)$", r"-\1"),
    (r"^([^+-]*\d) *-$", r"-\1"),
    (r"^([+-]) +", r"\1"),
)
_COMPILED = [(re.compile(pattern), new) for pattern, new in _REWRITES]


def is_number(text: str) -> bool:
    """Under either decimal mark."""
    if _NUMBER.match(text):
        return True
    text = unicodedata.normalize("NFKC", text)
    for pattern, new in _COMPILED:
        text = pattern.sub(new, text)
    return bool(_NUMBER.match(text))


def is_missing(text: str, options: FileOptions) -> bool:
    return text.lower() in MISSING or text.lower() in map(str.lower, options.missing)


@dataclass
class NumberReader:
    """Reads the columns of one table, all under one decimal mark."""

    options: FileOptions
    separator: str
    advice: str = 'missing = ["..."], if it marks a missing value'
    decimal: str = "."
    marks: set[str] = field(default_factory=set)

    def read(self, columns: Sequence[Cells], witnesses: Iterable[Cells] = ()) -> list[Floats]:
        """NaN where missing. The table's other columns are `witnesses` to its decimal mark."""
        bare = [self._bare(each, self.marks) for each in columns]
        others = (self._bare(each, set()) for each in witnesses)
        self.decimal = self.options.decimal or self._decimal(bare, others)
        return [self._values(*pair) for pair in zip(bare, columns, strict=True)]

    def learn_from(self, columns: Sequence[Cells]) -> None:
        """Whole numbers tell no mark, so columns that are read loosely may know better."""
        proofs = (_proof(self._bare(each, set())) for each in columns)
        self.decimal = self.options.decimal or next(filter(None, proofs), self.decimal)

    @property
    def understood(self) -> list[str]:
        said = [f"Decimal {'point' if self.decimal == '.' else 'comma'}"]
        return said + [f"Missing values: {listed(sorted(self.marks))}"] * bool(self.marks)

    def _bare(self, cells: Cells, marks: set[str]) -> Cells:
        """Only sign, digits and their marks; empty where missing."""
        if not self.options.missing and (cells.plain is not None or cells.matches(_PLAIN).all()):
            return cells
        known = pa.array([*MISSING, *map(str.lower, self.options.missing)], TEXT)
        missing = pc.is_in(pc.utf8_lower(cells.text), known)
        marks.update(filter(None, cells.text.filter(missing).unique().to_pylist()))
        cells = replace(cells, text=pc.if_else(missing, "", cells.text))
        odd = pa.array(~cells.matches(_PLAIN))
        text = pc.utf8_normalize(cells.text.filter(odd), "NFKC")
        for pattern, new in _REWRITES:
            text = pc.replace_substring_regex(text, pattern, new)
        text = pc.if_else(pc.equal(text, ""), "?", text)  # a lone "$" is no missing value
        return replace(cells, text=pc.replace_with_mask(cells.text, odd, text))

    def _decimal(self, columns: Sequence[Cells], witnesses: Iterable[Cells]) -> str:
        # Cells that contradict the first proof are refused when they are converted.
        if mark := next(filter(None, map(_proof, columns)), None):
            return mark
        unsure = [(each, each.matches(_EITHER) & ~each.typed) for each in columns]
        unsure = [(each, flags) for each, flags in unsure if flags.any()]
        if not unsure:
            return "."
        if len(proofs := set(filter(None, map(_proof, witnesses)))) == 1:
            return proofs.pop()
        commas = any((each.matches(",") & flags).any() for each, flags in unsure)
        if self.separator == "," and not commas:
            return "."
        for each, flags in unsure:
            # Whoever writes 500 with no decimals does not write 1.2 as 1,200.
            round_ones = each.matches("0$") & flags
            if round_ones.any() and (each.matches(r"^-?[1-9]\d{0,2}$") & ~each.typed).any():
                return "." if (each.matches(",") & round_ones).any() else ","
        cells, flags = unsure[0]
        raise Doubt(
            f"{cells.cite(int(flags.argmax()))} may have three decimals or a thousands mark, and "
            "no other number tells. Write it without a thousands mark, or with a fourth decimal.",
            'decimal = "." or decimal = ","',
        )

    def _values(self, bare: Cells, cells: Cells) -> Floats:
        if self.decimal == ".":
            with suppress(pa.ArrowInvalid):
                return as_floats(bare.text) if bare.plain is None else bare.plain.copy()
        wrong = ~(mask(pc.equal(bare.text, "")) | bare.typed | bare.matches(_VALID[self.decimal]))
        if wrong.any():
            place = int(wrong.argmax())
            if is_number(cells.text[place].as_py()):
                raise Doubt(
                    f'{cells.cite(place)} does not fit the decimal mark "{self.decimal}" of the '
                    "other numbers. Write them all one way.",
                    'decimal = "." or decimal = ","',
                )
            raise Doubt(f"{cells.cite(place)} is not a number. Correct it.", self.advice)
        text = bare.text
        for group in ("," if self.decimal == "." else ".", " ", "'"):
            text = pc.replace_substring(text, group, "")
        return as_floats(pc.if_else(bare.typed, bare.text, pc.replace_substring(text, ",", ".")))


def _proof(cells: Cells) -> str | None:
    """The decimal mark under which alone most cells are numbers."""
    point, comma = (cells.matches(_VALID[mark]) & ~cells.typed for mark in ".,")
    points, commas = int((point & ~comma).sum()), int((comma & ~point).sum())
    return None if points == commas == 0 else "." if points >= commas else ","


def in_percent(cells: Cells) -> Mask:
    return cells.matches("[%％]") if cells.plain is None else np.zeros(len(cells.plain), bool)


def loose_number(text: str, decimal: str) -> float:
    """For a cell that is only evidence: NaN if it is no number, and either mark will do."""
    if match := re.fullmatch(r"(\d{2,3})-([0-3]\d)(\+?)", text):  # a bond's price in 32nds
        return int(match[1]) + (int(match[2]) + 0.5 * bool(match[3])) / 32
    text = unicodedata.normalize("NFKC", text)
    for pattern, new in _COMPILED:
        text = pattern.sub(new, text)
    for mark in (decimal, ".", ","):
        if re.match(_VALID[mark], text, re.ASCII) and "inf" not in text.lower():
            return float(re.sub(rf"[^\deE+{mark}-]", "", text).replace(",", "."))
    return np.nan
