"""Trades that could be made: hedges within a book's limits, and ways back inside a limit.

They are in whole shares and contracts. Bonds, options and forwards stay as they are.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from tailwatch.reports.formats import listing
from tailwatch.riskmodels.risk.contributions import best_hedges
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.contracts import Contracts
from tailwatch.tasks.books.exposures import all_cash, held_in_currencies
from tailwatch.tasks.books.revalue import revalue
from tailwatch.tasks.desk.settings.limits import Limit
from tailwatch.tasks.market.currencies import cash_name
from tailwatch.tasks.review.limits.gauges import Gauges, Reading, in_unit, is_over
from tailwatch.warehouse.explanations import HedgeRow, RemedyRow

N_HEDGES, N_CANDIDATES, HEDGED_CONFIDENCE = 5, 8, 0.975
LARGEST_NEW = 0.1  # of net asset value: what a hedge may add to a position, other than in a future
SHARES_TRIED = (1.0, 0.75, 0.5, 0.25, 0.1)
AIM, MOST_STEPS = 0.99, 40  # a remedy stops a little inside the limit


class Adviser:
    def __init__(self, gauges: Gauges, book: Book, contracts: Contracts) -> None:
        self._gauges, self._book, self._contracts = gauges, book, contracts
        self._market = market = gauges.days.market
        self._row = market.rows[book.as_of]
        limits = gauges.days.settings.portfolios[book.portfolio].limits
        self._uses = {limit: gauges.use(limit, book) for limit in limits}
        can_trade = market.trading[self._row] & market.factors.of_kinds("price", "fx")
        self._tradable = {market.assets[column] for column in np.flatnonzero(can_trade)}
        self._tradable -= set(book.repriced.places if book.repriced else ())

    def hedges(self) -> Iterator[HedgeRow]:
        """The single trades that cut ES most, each with the figures that what-if gives for it."""
        if not (self._book.assets and (before := self._gauges.risk(self._book, 1))):
            return
        n_found = 0
        for asset, size in self._candidates():
            for share in SHARES_TRIED:
                trade, quantity = self._whole(asset, share * size, math.floor)
                if trade and not any(self._broken(after := self._after({asset: trade}))):
                    risk = self._gauges.forecast(after, 1)
                    figures = zip(risk.confidence, risk.es.tolist(), before.es, strict=True)
                    rows = [
                        HedgeRow(c, asset, trade, es, quantity)
                        for c, es, was in figures
                        if es < was
                    ]
                    n_found += bool(rows)
                    yield from rows
                    break
            if n_found == N_HEDGES:
                return

    def remedies(self) -> Iterator[RemedyRow]:
        for limit in (limit for limit, use in self._uses.items() if is_over(use)):
            trades: dict[str, float] = defaultdict(float)
            for _ in range(MOST_STEPS):
                reading = self._gauges.read(limit, after := self._after(trades))
                use = in_unit(limit, after, reading) / limit.maximum
                if not (reading and is_over(use)):
                    break
                excess = reading.value * (1.0 - AIM / use)
                if not (cuts := dict(self._cuts(after, reading, excess))):
                    break
                for asset, trade in cuts.items():
                    trades[asset] += trade
            if not (is_over(use) or np.isnan(use)):
                breaks = listing([each.label for each in self._broken(after)]) or None
                for asset, total in trades.items():
                    trade, quantity = self._whole(asset, total, round)
                    yield RemedyRow(limit.label, asset, trade, quantity, use, breaks)

    def _candidates(self) -> list[tuple[str, float]]:
        """No position is reversed, no short more than doubled, and nothing bought on credit."""
        book, drawn = self._book, self._gauges.scenarios(self._book)
        losses, held = -revalue(book, drawn).total(), book.weights_on(drawn.factors.columns)
        buys = (losses - losses.mean()) @ drawn.moves > 0
        to_spend = min(max(all_cash(book), 0.0), LARGEST_NEW)
        to_sell = np.where(held < 0, np.minimum(-held, LARGEST_NEW), held)
        room = np.where(buys, np.where(held < 0, -held, to_spend), to_sell)
        room[np.isin(drawn.factors.names, list(self._contracts.futures))] = np.abs(held).sum()
        can_trade = np.isin(drawn.factors.names, list(self._tradable)) & drawn.factors.is_price
        columns = np.flatnonzero(can_trade & (room > 0))
        found = best_hedges(drawn.moves, losses, columns, HEDGED_CONFIDENCE, room[columns])
        return [(drawn.factors.names[each.column], each.trade) for each in found[:N_CANDIDATES]]

    def _cuts(self, book: Book, reading: Reading, excess: float) -> Iterator[tuple[str, float]]:
        """As few trades as would take that much off the figure, were it linear in them."""
        weights = dict(book.items()) | held_in_currencies(book)
        for asset, part in sorted(reading.parts().items(), key=lambda each: -each[1]):
            if part <= 0 or excess <= 0:
                return
            if asset in self._tradable:
                whole = reading.neutral.get(asset, 0.0) - weights.get(asset, 0.0)
                most = self._whole(asset, whole, math.floor)[0]
                enough = self._whole(asset, whole * min(excess / part, 1.0), math.ceil)[0]
                if trade := min(most, enough, key=abs):
                    excess -= part * trade / whole + 1e-12
                    yield asset, trade

    def _broken(self, after: Book) -> Iterator[Limit]:
        """The limits that it takes over, or further over. Those with no forecast come first."""
        for limit, was in sorted(self._uses.items(), key=lambda each: each[0].is_forecast):
            if limit.is_forecast and limit.horizon > 1 and was < limit.amber:
                continue  # far from its maximum, and costly to draw again
            if is_over(use := self._gauges.use(limit, after)) and not use <= was + 1e-9:
                yield limit

    def _whole(
        self, asset: str, trade: float, rounded: Callable[[float], int]
    ) -> tuple[float, float | None]:
        """With its quantity, if that can be known."""
        price = self._contracts.price(asset, self._market, self._row)
        if not (self._book.nav and price > 0):
            return trade, None
        quantity = math.copysign(rounded(round(abs(trade) * self._book.nav / price, 6)), trade)
        return quantity * price / self._book.nav, quantity

    def _after(self, trades: Mapping[str, float]) -> Book:
        """Only a future's gain is in its currency, as in what-if."""
        weights, market = defaultdict(float, self._book.items()), self._market
        for asset, trade in trades.items():
            weights[asset] += trade
            currency = market.factors[market.columns[asset]].currency or ""
            if asset in self._contracts.futures and currency in market.foreign_cash:
                weights[cash_name(currency)] -= trade
        assets = tuple(sorted(asset for asset, weight in weights.items() if abs(weight) > 1e-12))
        sizes = np.array([weights[asset] for asset in assets])
        return replace(self._book, assets=assets, weights=sizes) if trades else self._book
