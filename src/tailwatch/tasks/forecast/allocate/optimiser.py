"""An optimised portfolio on the desk's market: the input of its jobs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np

from tailwatch.errors import InputError
from tailwatch.riskmodels.allocation.feasibility import require_feasible
from tailwatch.riskmodels.models.interface import Fit
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.contracts import Contracts
from tailwatch.tasks.desk.settings.mandate import Mandate
from tailwatch.tasks.forecast.allocate.choice import naming_holdings
from tailwatch.tasks.forecast.allocate.job import AllocationJob, Day
from tailwatch.tasks.forecast.allocate.rules import Rules, describe_optimiser
from tailwatch.tasks.forecast.scopes import FitScope
from tailwatch.tasks.market import Block, Market, Timeline
from tailwatch.warehouse.database import Database


@dataclass(frozen=True)
class Optimiser:
    name: str
    rules: Rules
    nav: float | None
    market: Market
    first_day: date  # from which rebalancing days are counted
    contracts: Contracts

    kind = "optimised"

    @classmethod
    def of(cls, db: Database, timeline: Timeline, name: str, last_day: date) -> Self:
        """Checked from cash. What depends on holdings or scenarios shows only on its day."""
        market, mandate = timeline.market, timeline.settings.portfolios[name]
        rules, block = Rules.of(mandate, market), timeline.block(last_day)
        if mandate.lot_size and any(each.is_returns for each in market.series):
            raise InputError('"lot_size" needs prices, and some assets have only returns.')
        assets = [block.assets[column] for column in np.flatnonzero(block.investable(last_day))]
        if not mandate.start_from:
            require_feasible(rules.constraints(assets, np.ones(len(assets), bool), None))
        contracts = Contracts.of(db, timeline.settings, market, name)
        return cls(name, rules, mandate.nav, market, timeline.dates[0], contracts)

    def require_reachable(self, start: Book, block: Block) -> None:
        """Some weights within the mandate must be near enough to the book that it starts from."""
        free = [block.assets[column] for column in np.flatnonzero(block.investable(start.as_of))]
        assets = list(dict.fromkeys([*free, *start.assets]))
        held = start.weights_on({asset: place for place, asset in enumerate(assets)})
        is_free = np.arange(len(assets)) < len(free)
        constraints = self.rules.constraints(assets, is_free, held, float(held.sum()))
        with naming_holdings(assets, constraints):
            require_feasible(constraints)

    @property
    def mandate(self) -> Mandate:
        return self.rules.mandate

    @property
    def scope(self) -> FitScope:
        return FitScope(self.mandate.model)

    @property
    def description(self) -> str:
        return describe_optimiser(self.mandate)

    def job(
        self, block: Block, fit: Fit, days: Sequence[date], books: Mapping[tuple[date, str], Book]
    ) -> AllocationJob:
        """`books` has the held books of these days, and this portfolio's that are known."""
        before = {day: books.get((self.market.day_before(day), self.name)) for day in days}
        return AllocationJob(
            self.name,
            self.rules,
            block,
            fit,
            tuple(self._day(day, books) for day in days),
            {day: book for day, book in before.items() if book},
        )

    def _day(self, day: date, books: Mapping[tuple[date, str], Book]) -> Day:
        market, mandate, row = self.market, self.mandate, self.market.rows[day]
        is_due = (row - market.rows[self.first_day]) % mandate.rebalance_every == 0
        start = books[day, mandate.start_from] if mandate.start_from else None
        lot_values = None
        if mandate.lot_size:
            units = replace(self.contracts, futures=frozenset())  # with no multiplier, it is 1
            prices = [units.price(asset, market, row) for asset in market.assets]
            lot_values = mandate.lot_size * np.nan_to_num(prices, nan=1.0)  # NaN: never bought
        nav = self.nav or (start.nav if start else None)
        moves = market.realised(market.day_before(day), 1, market.assets, as_first_seen=True)
        return Day(day, is_due, nav, moves, lot_values, start)
