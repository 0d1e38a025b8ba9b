"""The trades that would take a portfolio to proposed weights."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.contracts import Contracts
from tailwatch.tasks.books.revalue import drifted_book, revalue
from tailwatch.tasks.books.stored import books_on
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.warehouse.explanations import Explanation, TradeListRow, TradeRow


@dataclass(frozen=True)
class Trades:
    days: RiskDays
    books: Mapping[str, Book]  # the day's, by portfolio

    def explain(self, book: Book, found: Explanation) -> None:
        scenarios = self.days.on(book.as_of).scenarios(self.days.attribution)
        for held, target in self._pairs(book):
            mandate = self.days.settings.portfolios[target.portfolio]
            rows = list(self._between(held, target))
            turnover = sum(abs(each.weight_after - each.weight_before) for each in rows)
            before, after = (
                revalue(each, scenarios).distribution().expected_shortfall(mandate.confidence)
                for each in (held, target)
            )
            found.trades += rows
            found.trade_lists.append(
                TradeListRow(
                    target.portfolio,
                    turnover,
                    mandate.cost * turnover,
                    mandate.confidence,
                    before,
                    after,
                )
            )

    def _pairs(self, book: Book) -> Iterator[tuple[Book, Book]]:
        """A held portfolio goes to the optimised ones that start from it, or else to each free one.

        An optimised one comes from where it starts, or from its own weights of the day before.
        """
        portfolios, market = self.days.settings.portfolios, self.days.market
        mandate = portfolios[book.portfolio]
        if not mandate.optimise:
            starts = {n: portfolios[n].start_from for n in self.books if portfolios[n].optimise}
            wanted = book.portfolio if book.portfolio in starts.values() else None
            yield from ((book, self.books[name]) for name in starts if starts[name] == wanted)
        elif mandate.start_from and mandate.start_from in self.books:
            yield self.books[mandate.start_from], book
        elif own := books_on(self.days.db, market.day_before(book.as_of)).get(book.portfolio):
            happened = market.realised(own.as_of, 1, own.assets, as_first_seen=True)
            yield drifted_book(own, happened), book

    def _between(self, held: Book, target: Book) -> Iterator[TradeRow]:
        market, assets = self.days.market, sorted({*held.assets, *target.assets})
        columns = {asset: column for column, asset in enumerate(assets)}
        row = market.rows[target.as_of]
        before, after = held.weights_on(columns), target.weights_on(columns)
        contracts = Contracts.of(self.days.db, self.days.settings, market, held.portfolio)
        for column in np.flatnonzero(np.abs(after - before) > 1e-9).tolist():
            price = contracts.price(assets[column], market, row)
            known = None if np.isnan(price) else price
            yield TradeRow(target.portfolio, assets[column], before[column], after[column], known)
