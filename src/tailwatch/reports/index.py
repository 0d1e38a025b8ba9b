"""The page that lists every report of a desk."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from tailwatch.reports.page import environment


@dataclass(frozen=True)
class Entry:
    as_of: date
    portfolio: str
    confidence: float
    var: float
    es: float
    var_amount: float | None
    realised: float | None
    breach: bool | None
    light: str | None
    limits: str | None  # the gravest status


def render_index(
    entries: Sequence[Entry], with_pdf: Collection[tuple[date, str]], currency: str | None
) -> str:
    """`entries` are latest first."""
    days = [(day, list(group)) for day, group in groupby(entries, lambda each: each.as_of)]
    template = environment().get_template("index.html")
    return template.render(days=days, with_pdf=with_pdf, currency=currency, paged=False)
