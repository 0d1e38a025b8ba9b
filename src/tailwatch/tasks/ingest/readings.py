"""What the readers make of users' files."""

from dataclasses import dataclass
from datetime import date

import pandas as pd


@dataclass(frozen=True)
class DataIssue:
    """A finding about the data, and what was done about it."""

    date: date
    asset: str
    kind: str
    action: str
    detail: str


@dataclass(frozen=True)
class SeriesReading:
    """Prices, or other dated numbers by name, such as exchange rates.

    `rows` has one row for each date and asset that has a value, with the columns:
    `date` (datetime64, no time), `asset` (text), `price` (the adjusted close if there is one; as
    delivered, so perhaps negative or infinite), `close` (the traded close, or NaN if the file has
    only one kind of price) and `split` (new shares for each old one from that date, or NaN).
    Where the source has them, it also has `high`, `low` and `volume`.
    """

    rows: pd.DataFrame
    understood: tuple[str, ...]  # each guess in words, for `check` and `read`
    issues: tuple[DataIssue, ...] = ()
    is_returns: bool = False  # then `price` holds simple returns, as fractions


@dataclass(frozen=True)
class Delivery:
    """A file or download whose content, or whose options, are new."""

    source: str  # a path relative to the desk, or a URL with no secret in it
    digest: str
    reading: SeriesReading
    currency: str | None = None  # of its prices, if the source says


@dataclass(frozen=True)
class Download:
    content: bytes
    currency: str | None = None


@dataclass(frozen=True)
class Outage:
    """A remote source that could not be reached."""

    source: str
    reason: str


@dataclass(frozen=True)
class PositionsReading:
    """`rows` has one row for each line of holdings, with the columns:

    `date` (datetime64; all NaT if the file is undated), `asset` (text), `kind` ("asset", "cash",
    "future", or "other" for an option or anything else that a price cannot describe), `label` (the
    file's own word for the kind, or ""), `currency` (of a cash line or of `value`, or ""), and
    `quantity`, `value`, `weight` (a fraction), `notional` and `multiplier`, each NaN where not
    given. Short positions are negative.
    """

    rows: pd.DataFrame
    understood: tuple[str, ...]
