"""The trades that would take a portfolio to proposed weights."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tailwatch.tasks.market import Market
from tailwatch.tasks.settings.schema import Settings
from tailwatch.warehouse.books import Book, stored_books
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.explanations import TradeRow


def proposed_trades(
    db: Database, settings: Settings, market: Market, book: Book, books: Mapping[str, Book]
) -> list[TradeRow]:
    """A held portfolio is compared with each optimised one, and that with its own day before."""
    if not settings.portfolios[book.portfolio].optimise:
        targets = [each for name, each in books.items() if settings.portfolios[name].optimise]
        return [row for target in targets for row in _between(book, target)]
    day_before = market.dates[market.rows[book.as_of] - 1]
    for earlier in stored_books(db, day_before, day_before):
        if earlier.portfolio == book.portfolio:
            return _between(_drifted(earlier, market), book)
    return []


def _drifted(book: Book, market: Market) -> Book:
    """At the next close, if nothing is traded."""
    returns = market.booked[market.rows[book.as_of] + 1, [market.columns[a] for a in book.assets]]
    return replace(book, weights=book.weights * (1.0 + returns) / (1.0 + book.weights @ returns))


def _between(held: Book, target: Book) -> list[TradeRow]:
    assets = sorted({*held.assets, *target.assets})
    columns = {asset: column for column, asset in enumerate(assets)}
    before, after = held.weights_on(columns), target.weights_on(columns)
    return [
        TradeRow(target.portfolio, assets[column], before[column], after[column])
        for column in np.flatnonzero(np.abs(after - before) > 1e-9).tolist()
    ]
