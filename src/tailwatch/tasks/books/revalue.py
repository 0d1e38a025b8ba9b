"""The one road from a book to a figure: its profit and loss in each scenario of a set."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tailwatch.riskmodels.allocation.performance import drifted
from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.risk.distribution import Sample
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.market import Block, Market, ScenarioSet


@dataclass(frozen=True)
class Pnl:
    """What a book gains in each scenario, as fractions of its net asset value.

    What moves with a factor is kept as one exposure to it, so the total needs no table of
    positions. Only the other holdings have `columns` of their own.
    """

    book: Book
    scenarios: ScenarioSet
    exposure: FloatArray
    places: IntArray  # in the book, of the holdings with columns
    columns: FloatArray  # (n_scenarios, n_places): the gain on one unit of their weights

    def total(self) -> FloatArray:
        return self.scenarios.moves @ self.exposure + self.columns @ self.book.weights[self.places]

    def distribution(self) -> Sample:
        return Sample(self.total(), self.scenarios.strata)

    def by_asset(self) -> FloatArray:
        """(n_scenarios, n_held), which adds up to the total."""
        return self.returns * self.book.weights

    def by(self, groups: Iterable[list[int]]) -> FloatArray:
        """(n_scenarios, n_groups), for groups of places in the book."""
        return np.column_stack([self.returns[:, each] @ self.book.weights[each] for each in groups])

    @cached_property
    def returns(self) -> FloatArray:
        """(n_scenarios, n_held): the gain on one unit of each weight."""
        book, moves, factors = self.book, self.scenarios.moves, self.scenarios.factors
        if book.assets == factors.names:
            return moves
        held = moves[:, [factors.columns.get(asset, 0) for asset in book.assets]]
        if len(self.places):
            held[:, self.places] = self.columns
        elif others := book.outside(factors.columns):
            sizes = np.array(list(others.values()))
            stood_in = moves @ (self.exposure - book.weights_on(factors.columns))
            shares = np.sign(sizes) / np.abs(sizes).sum()
            held[:, np.isin(book.assets, list(others))] = np.outer(stood_in, shares)
        return held


def revalue(book: Book, scenarios: ScenarioSet) -> Pnl:
    """The book, bought at its close and held, in each scenario."""
    moves, stand_in, known = scenarios.moves, scenarios.stand_in, scenarios.factors.columns
    if stand_in and stand_in.is_column and (others := book.outside(known)):
        places = np.flatnonzero(np.isin(book.assets, list(others)))
        return Pnl(book, scenarios, book.weights_on(known), places, stand_in.columns(moves, others))
    return Pnl(book, scenarios, exposure(book, scenarios), np.zeros(0, int), moves[:, :0])


def exposure(book: Book, known: ScenarioSet | Block) -> FloatArray:
    """The book's weights on the known factors, with their stand-in for any that it holds beyond."""
    if book.assets == known.factors.names:
        return book.weights
    weights = book.weights_on(known.factors.columns)
    if (others := book.outside(known.factors.columns)) and known.stand_in:
        weights += known.stand_in.weights(weights, np.array(list(others.values())))
    return weights


def realised_return(book: Book, market: Market, horizon: int, as_first_seen: bool = False) -> float:
    happened = market.realised(book.as_of, horizon, book.assets, as_first_seen)
    return float(revalue(book, happened).total()[0])


def drifted_book(book: Book, happened: ScenarioSet) -> Book:
    """After one scenario, with no trades."""
    return replace(book, weights=drifted(book.weights, revalue(book, happened).returns[0]))
