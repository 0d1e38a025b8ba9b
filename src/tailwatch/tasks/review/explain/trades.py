"""The trades that would take a portfolio to proposed weights."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.contracts import Contracts
from tailwatch.tasks.books.revalue import drifted_book, revalue, what_happened
from tailwatch.tasks.books.stored import books_on
from tailwatch.tasks.desk.faults import FAULT
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.forecast.allocate.job import WEIGHTS_KEPT
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.warehouse.explanations import Explanation, TradeListRow, TradeRow
from tailwatch.warehouse.notices import Notice, current_notices

NO_PROPOSAL = "no-proposal"
DUST, LARGEST_DUST = 0.02, 0.001  # of a usual position; of net asset value


@dataclass(frozen=True)
class Trades:
    days: RiskDays
    books: Mapping[str, Book]  # the day's, by portfolio

    @cached_property
    def _failed(self) -> dict[str, str]:
        return failed_proposals(self.days, next(iter(self.books.values())).as_of)

    def explain(self, book: Book, found: Explanation) -> None:
        scenarios = self.days.on(book.as_of).scenarios(self.days.attribution)
        for held, target in self._pairs(book):
            if target.portfolio in self._failed:
                continue
            mandate = self.days.settings.portfolios[target.portfolio]
            rows = list(self._between(held, target))
            turnover = sum(abs(each.weight_after - each.weight_before) for each in rows)
            before, after = (
                revalue(each, scenarios).distribution().expected_shortfall(mandate.confidence)
                for each in (held, target)
            )
            found.trades += _without_dust(rows, book.nav, len(target.assets))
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
        """An optimised portfolio comes from where it starts, or from its own last weights."""
        portfolios, market = self.days.settings.portfolios, self.days.market
        mandate = portfolios[book.portfolio]
        if not mandate.optimise:
            offered = _offered(self.days.settings, book.portfolio)
            yield from ((book, self.books[name]) for name in self.books if name in offered)
        elif mandate.start_from and mandate.start_from in self.books:
            yield self.books[mandate.start_from], book
        elif own := books_on(self.days.db, market.day_before(book.as_of)).get(book.portfolio):
            happened = what_happened(own, market, 1, as_first_seen=True)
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


def _without_dust(rows: list[TradeRow], nav: float | None, n_held: int) -> Iterator[TradeRow]:
    """A trade is worth making if it is of one share at least, and not tiny or closes a position."""
    least = min(DUST / max(n_held, 1), LARGEST_DUST)
    for each in rows:
        size = abs(each.weight_after - each.weight_before)
        is_whole = not (nav and each.price) or round(size * nav / each.price, 6) >= 1
        if is_whole and (size >= least or not each.weight_after):
            yield each


def _offered(settings: Settings, held: str) -> list[str]:
    """The optimised portfolios that start from this one, or else each free one."""
    starts = {name: each.start_from for name, each in settings.portfolios.items() if each.optimise}
    wanted = held if held in starts.values() else None
    return [name for name, start in starts.items() if start == wanted]


def failed_proposals(days: RiskDays, day: date) -> dict[str, str]:
    """By optimised portfolio, why it has no weights to offer that day."""
    mandates = {name: each for name, each in days.settings.portfolios.items() if each.optimise}
    if not mandates:
        return {}
    books, notices = books_on(days.db, day), current_notices(days.db, [WEIGHTS_KEPT, FAULT])
    place, found = days.timeline.dates.index(day), {}
    for name, mandate in mandates.items():
        # Weights that were kept at a rebalancing are no better on the days until the next.
        chosen_on = days.timeline.dates[place - place % mandate.rebalance_every]
        kind, on = (WEIGHTS_KEPT, chosen_on) if name in books else (FAULT, day)
        own = [each for each in notices if (each.portfolio, each.kind) == (name, kind)]
        if reasons := [each.message for each in own if each.as_of <= on <= each.until]:
            found[name] = reasons[0]
        elif name not in books:
            found[name] = "It has no weights for this day yet."
    return found


def proposal_notices(days: RiskDays, day: date) -> Iterator[Notice]:
    """For each failed proposal's own readers, and for those of the books it is offered to."""
    portfolios = days.settings.portfolios
    for target, reason in failed_proposals(days, day).items():
        held = [name for name, each in portfolios.items() if not each.optimise]
        message = f'"{target}" has no proposal for {day}. {reason}'
        yield Notice(day, day, NO_PROPOSAL, message, "info", target)  # beside its own warning
        for name in (name for name in held if target in _offered(days.settings, name)):
            yield Notice(day, day, NO_PROPOSAL, message, portfolio=name)
