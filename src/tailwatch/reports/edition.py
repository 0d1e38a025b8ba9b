"""What a page says about itself: which version it is, and what it told its readers.

The note is kept inside the HTML, so the index and the next version go by the page itself.
"""

import html
import re
from dataclasses import dataclass, field
from datetime import date

from pydantic import TypeAdapter, ValidationError

from tailwatch.reports.formats import listing


@dataclass(frozen=True)
class Entry:
    """A report's line in the index."""

    as_of: date
    portfolio: str
    confidence: float
    var: float
    es: float
    var_amount: float | None = None
    realised: float | None = None
    breach: bool | None = None
    light: str | None = None
    limits: str | None = None  # the gravest status
    is_measured: bool = True


@dataclass(frozen=True)
class Told:
    """What readers know from one report."""

    day: date
    var: dict[str, float] = field(default_factory=dict)  # by the series' name
    breaches: dict[str, list[date]] = field(default_factory=dict)  # lately, by series or limit


@dataclass(frozen=True)
class Origin:
    """What a page was made from."""

    run_id: int
    settings: str
    release: str
    holdings: str  # a digest


@dataclass(frozen=True)
class Edition:
    number: int
    entry: Entry
    tells: Told
    follows: Told | None = None  # the last report that its readers had
    origin: Origin | None = None  # None on a page of the first release
    figures: dict[str, str] = field(default_factory=dict)  # as printed, by label
    warnings: dict[str, str] = field(default_factory=dict)  # each message's kind
    late: tuple[str, ...] = ()  # what was held back when the first version was made
    changes: tuple[str, ...] = ()  # from the version before
    reasons: tuple[str, ...] = ()

    @property
    def account(self) -> str:
        """Of a later version, for its readers."""
        why = f", because {listing(self.reasons)}" if self.reasons else ""
        return " ".join([f"Version {self.number} replaces the one before{why}.", *self.changes])

    @property
    def note(self) -> str:
        return _NOTE.dump_json(self).decode()


_NOTE = TypeAdapter(Edition)


def edition_in(page: str, as_of: date, portfolio: str) -> Edition | None:
    if note := re.search('<meta name="tailwatch-edition" content="([^"]*)">', page):
        try:
            return _NOTE.validate_json(html.unescape(note[1]))
        except ValidationError:
            return None
    # The first release left no note, but its headline can be read.
    level = re.search(r"<span>([\d.]+)%, next", page)
    shares = re.findall(r'<p class="share">(−?[\d.]+%)</p>', page)
    if not level or len(shares) != 2:
        return None
    var, es = (float(each[:-1].replace("−", "-")) / 100 for each in shares)
    entry = Entry(as_of, portfolio, float(level[1]) / 100, var, es)
    return Edition(1, entry, Told(as_of), figures={"VaR": shares[0], "ES": shares[1]})
