"""An optimised portfolio on the desk's market: the input of its jobs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from tailwatch.errors import InputError
from tailwatch.riskmodels.allocation.feasibility import require_feasible
from tailwatch.riskmodels.models.interface import Fit
from tailwatch.tasks.books.contracts import Contracts
from tailwatch.tasks.desk.settings.mandate import Mandate
from tailwatch.tasks.forecast.allocate.job import AllocationJob, Day
from tailwatch.tasks.forecast.allocate.rules import Rules
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.blocks import Block
from tailwatch.warehouse.books import Book


@dataclass(frozen=True)
class Optimiser:
    name: str
    rules: Rules
    nav: float | None
    market: Market
    first_day: date  # from which rebalancing days are counted
    contracts: Contracts

    @property
    def mandate(self) -> Mandate:
        return self.rules.mandate

    def require_feasible(self, block: Block, day: date) -> None:
        """From cash. What depends on the holdings or the scenarios shows only on its day."""
        mandate = self.mandate
        if mandate.lot_size and any(each.is_returns for each in self.market.series):
            raise InputError('"lot_size" needs prices, and some assets have only returns.')
        assets = [block.assets[column] for column in np.flatnonzero(block.investable(day))]
        if not mandate.start_from:
            require_feasible(self.rules.constraints(assets, np.ones(len(assets), bool), None))

    def day_before(self, day: date) -> date:
        return self.market.dates[self.market.rows[day] - 1]

    def job(
        self, block: Block, fit: Fit, days: Sequence[date], books: Mapping[tuple[date, str], Book]
    ) -> AllocationJob:
        """`books` has the held books of these days, and this portfolio's that are known."""
        before = {day: books.get((self.day_before(day), self.name)) for day in days}
        return AllocationJob(
            self.name,
            self.rules,
            block,
            fit,
            self.market.columns,
            tuple(self._day(day, books) for day in days),
            {day: book for day, book in before.items() if book},
        )

    def _day(self, day: date, books: Mapping[tuple[date, str], Book]) -> Day:
        market, mandate, row = self.market, self.mandate, self.market.rows[day]
        is_due = (row - market.rows[self.first_day]) % mandate.rebalance_every == 0
        start = books[day, mandate.start_from] if mandate.start_from else None
        lot_values = None
        if mandate.lot_size:
            # An asset with no usable price is never bought.
            prices = [
                each.value(np.array([row]), row)[0] if market.listed[row, column] else 1.0
                for column, each in enumerate(market.series)
            ]
            sizes = np.nan_to_num([self.contracts.size(each) for each in market.assets], nan=1.0)
            lot_values = mandate.lot_size * sizes * np.array(prices)
        nav = self.nav or (start.nav if start else None)
        return Day(day, is_due, nav, market.pnl_returns_as_first_seen(row), lot_values, start)
