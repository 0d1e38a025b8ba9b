"""What page one must say about the assumptions behind a book's bonds and options."""

from collections.abc import Iterator

import numpy as np

from tailwatch.reports.formats import listing
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.callouts import name_shares
from tailwatch.tasks.books.pricing.options import PROXY_VOLATILITY
from tailwatch.tasks.books.pricing.repriced import Repriced
from tailwatch.tasks.ingest.terms import Bond, Option
from tailwatch.warehouse.notices import Notice

CREDIT_SPREAD = 0.004  # a bond further above its curve than this is no government's
RICH_SPREAD = 0.015  # below its curve


def pricing_notices(book: Book, repriced: Repriced | None) -> Iterator[Notice]:
    """`repriced` has all of the file's instruments, also those that have ended."""
    if repriced is None:
        return
    day, weights, marks = book.as_of, dict(book.items()), repriced.marks
    terms = [each.terms for each in repriced.contracts]
    no_spread = np.array([isinstance(each, Bond) and not each.spread for each in terms])
    no_series = np.array([isinstance(each, Option) and not each.volatility for each in terms])
    cases = {
        "credit-not-measured": (
            no_spread & (marks["spread"] > CREDIT_SPREAD) & (marks["modified_duration"] > 1),
            "The credit risk of {} is NOT in these figures. Such bonds yield well above their "
            'curve, and name no "spread" to move with.',
        ),
        "below-curve": (
            (marks["spread"] < -RICH_SPREAD) & (marks["modified_duration"] > 1),
            "The price of {} gives a yield far below the curve. Check that the coupon is in "
            "percent, the price is for 100 of face value, and the bond is a plain one.",
        ),
        "volatility-proxy": (
            no_series,
            "There is no volatility series for {}. A cautious proxy serves: the volatility moves "
            f"by {PROXY_VOLATILITY:.0%} a day, mostly against the underlying.",
        ),
        "quote-not-used": (
            marks["is_quote"] < 0,
            "No volatility gives the quote of {}, as when it is below what exercise is worth. "
            "The value is the quote's, and the risk rests on the underlying's volatility.",
        ),
    }
    for kind, (chosen, message) in cases.items():
        if held := {name: weights[name] for name in repriced.where(chosen) if name in weights}:
            yield Notice(
                day, day, kind, message.format(name_shares(held)), portfolio=book.portfolio
            )
    if ended := repriced.ended():
        message = (
            f"The positions still list {listing(ended)}, past maturity or expiry. What was paid or "
            "exercised counts as cash, so shares that were delivered are not in these figures."
        )
        yield Notice(day, day, "ended-instrument", message, portfolio=book.portfolio)
