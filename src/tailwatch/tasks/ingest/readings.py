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

    `date` (datetime64; all NaT if undated), `file` and `line`; `asset`; `kind` ("asset", "cash",
    "future", "bond", "option", "forward" or "other"), `label` (the file's own word for it) and
    `basis` ("setting", "label", or "" for a guess); `currency` (of cash or of `value`) and `market`
    (of the price); `name`, `exchange`, `isin`, `cusip`, `sedol` and `terms` (as JSON). Text that is
    not given is "". Then `quantity`, `value`, `weight` (a fraction), `notional`, `multiplier` and
    `price`, each NaN where not given. Short positions are negative.
    """

    rows: pd.DataFrame
    understood: tuple[str, ...]
    left_out: tuple[tuple[str, int, str], ...] = ()  # every other line: file, number and why
    warnings: tuple[str, ...] = ()  # doubts that do not stop the reading
    saved_at: float = 0.0  # of the oldest file, in seconds since 1970
