"""The one road from a book to a figure: its profit and loss in each scenario of a set."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from tailwatch.riskmodels.allocation.performance import drifted
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.distribution import Sample
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.pricing.marks import Closes
from tailwatch.tasks.books.pricing.options import seen_change, volatility_factor
from tailwatch.tasks.ingest.terms import Option, Terms
from tailwatch.tasks.market import Block, Market, ScenarioSet
from tailwatch.tasks.market.factors import Factor, Factors

FEW_HELD = 0.2  # of the factors; below it, to copy their moves is quicker than to read them all
# By day and portfolio, the quote of each instrument, which is known by its name and terms.
Quotes = Mapping[tuple[date, str], Mapping[tuple[str, Terms], float]]


@dataclass(frozen=True)
class Pnl:
    """What a book gains in each scenario, as fractions of its net asset value.

    What moves with a factor is kept as one exposure to it, so the total needs no table of
    positions. Instruments are priced in each scenario, one by one only if that is asked for.
    """

    book: Book
    scenarios: ScenarioSet
    exposure: FloatArray
    stood_in: Mapping[str, FloatArray]  # the moves of factors that the set lacks

    def total(self) -> FloatArray:
        moves, weights, held = self.scenarios.moves, self.book.weights, self.exposure != 0
        is_few = held.mean() < FEW_HELD
        total = moves[:, held] @ self.exposure[held] if is_few else moves @ self.exposure
        for asset, column in self.stood_in.items():
            total += column * weights[self.book.assets.index(asset)]
        if repriced := self.book.repriced:
            mix = self.book.weights_on(repriced.places)
            if "returns" in vars(self):  # they are priced already
                return total + self.returns @ (
                    weights * np.isin(self.book.assets, list(repriced.places))
                )
            total += repriced.gains(self.scenarios, mix)[:, 0]
        return total

    def distribution(self) -> Sample:
        return Sample(self.total(), self.scenarios.strata)

    def by_asset(self) -> FloatArray:
        """(n_scenarios, n_held), which adds up to the total."""
        return self.returns * self.book.weights

    def by_position(self) -> FloatArray:
        """As `by_asset`, but a foreign future takes back the cash that it is set against."""
        gains, places = self.by_asset(), {name: at for at, name in enumerate(self.book.assets)}
        for each, weight in self.book.lines():
            for cash, sign in each.risks[1:]:
                if each.name in places and cash in places:
                    gain = sign * weight * self.returns[:, places[cash]]
                    gains[:, places[each.name]] += gain
                    gains[:, places[cash]] -= gain
        return gains

    def by(self, groups: Iterable[list[int]]) -> FloatArray:
        """(n_scenarios, n_groups), for groups of places in the book."""
        return np.column_stack([self.returns[:, each] @ self.book.weights[each] for each in groups])

    @cached_property
    def returns(self) -> FloatArray:
        """(n_scenarios, n_held): the gain on one unit of each weight."""
        book, moves, factors = self.book, self.scenarios.moves, self.scenarios.factors
        if book.assets == factors.names and not book.repriced:
            return moves
        if book.repriced and len(book.repriced.contracts) == len(book.assets):
            return book.repriced.gains(self.scenarios)
        held = moves[:, [factors.columns.get(asset, 0) for asset in book.assets]]
        if others := book.outside(factors.columns):
            sizes = np.array(list(others.values()))
            stood_in = moves @ (self.exposure - book.linear.weights_on(factors.columns))
            shared = np.outer(stood_in, np.sign(sizes) / np.abs(sizes).sum())
            own = np.column_stack(list(self.stood_in.values())) if self.stood_in else shared
            held[:, np.isin(book.assets, list(others))] = own
        if book.repriced:
            held[:, np.isin(book.assets, list(book.repriced.places))] = book.repriced.gains(
                self.scenarios
            )
        return held


def revalue(book: Book, scenarios: ScenarioSet) -> Pnl:
    """The book, bought at its close and held, in each scenario."""
    linear, stand_in, known = book.linear, scenarios.stand_in, scenarios.factors.columns
    if stand_in and stand_in.is_column and (others := linear.outside(known)):
        columns = dict(zip(others, stand_in.columns(scenarios.moves, others).T, strict=True))
        return Pnl(book, scenarios, linear.weights_on(known), columns)
    return Pnl(book, scenarios, exposure(linear, scenarios), {})


def exposure(book: Book, known: ScenarioSet | Block) -> FloatArray:
    """The book's weights on the known factors, with their stand-in for any that it holds beyond."""
    if book.assets == known.factors.names:
        return book.weights
    weights = book.weights_on(known.factors.columns)
    if (others := book.outside(known.factors.columns)) and known.stand_in:
        weights += known.stand_in.weights(weights, np.array(list(others.values())))
    return weights


def what_happened(
    book: Book,
    market: Market,
    horizon: int,
    stated: Quotes | None = None,
    as_first_seen: bool = False,
) -> ScenarioSet:
    """An instrument ends at its quote in the prices or a later positions file, if there is one."""
    happened = market.realised(book.as_of, horizon, book.factors, as_first_seen)
    if book.repriced is None:
        return happened
    row = min(market.rows[book.as_of] + horizon, len(market.dates) - 1)
    closes, quotes = Closes(market, np.array([row])), {}
    later = (stated or {}).get((market.dates[row], book.portfolio), {})
    for each in book.repriced.contracts:
        rows, prices = closes.quotes(each.name, later.get((each.name, each.terms), np.nan))
        if rows[0] == row and prices[0] >= 0 and each.kind != "forward":
            quotes[each.name] = float(prices[0])
    ends = closes.on(np.array([market.rows[book.as_of], row]))
    proxies = {
        Factor(volatility_factor(terms), "volatility"): seen_change(terms, currency, ends)
        for _, terms, currency in book.repriced.contracts
        if isinstance(terms, Option) and not terms.volatility
    }
    happened = happened.beside(Factors(proxies), np.array([list(proxies.values())]))
    return replace(happened, quotes=quotes)


def realised_return(
    book: Book,
    market: Market,
    horizon: int,
    stated: Quotes | None = None,
    as_first_seen: bool = False,
) -> float:
    happened = what_happened(book, market, horizon, stated, as_first_seen)
    return float(revalue(book, happened).total()[0])


def drifted_book(book: Book, happened: ScenarioSet) -> Book:
    """After one scenario, with no trades."""
    return replace(book, weights=drifted(book.weights, revalue(book, happened).returns[0]))
