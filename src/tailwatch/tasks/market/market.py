"""The market as the models see it: tables of assets on the desk's trading days."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.market.asset_series import AssetSeries
from tailwatch.tasks.market.bars import Bars
from tailwatch.tasks.market.calendars import Period
from tailwatch.tasks.market.descriptions import Descriptions
from tailwatch.tasks.market.factors import LEVELS, Factors, OnFactors
from tailwatch.tasks.market.levels import node_maturity
from tailwatch.tasks.market.scenarios import ScenarioSet
from tailwatch.tasks.market.series import Mask

_NO_ASSET = {"fx": "Cash", "curve": "Rates", "spread": "Credit", "volatility": "Volatility"}


@dataclass(frozen=True)
class FirstSeen:
    """Returns that stood from `row` until, on `known`, later prices showed a bad print."""

    column: int
    row: int
    known: int
    returns: FloatArray
    booked: FloatArray

    def stands_on(self, row: int) -> bool:
        return self.row <= row < self.known


@dataclass(frozen=True)
class Market(OnFactors):
    """The desk's cleaned history: every factor's simple return in the base currency, by day.

    Its tables are (n_dates, n_factors).
    """

    dates: tuple[date, ...]
    period: Period
    currency: str | None
    factors: Factors  # sorted by name
    series: tuple[AssetSeries, ...]  # one for each
    foreign_cash: dict[str, AssetSeries]  # each currency that is in use and has a rate
    descriptions: Descriptions
    model_returns: FloatArray  # NaN in a gap, whose move is scaled to one day
    pnl_returns: FloatArray  # zero in a gap, whose whole move comes at its end
    listed: Mask  # has had a price lately
    trading: Mask  # has a fresh price, or its market is on holiday
    first_seen: tuple[FirstSeen, ...]
    outliers: tuple[tuple[int, int], ...]  # rows and columns that looked like bad prints at first
    bars: Bars | None
    levels: tuple[str, ...] = ()  # all delivered curves, spreads and volatilities, needed or not

    @cached_property
    def curves(self) -> dict[str, dict[float, AssetSeries]]:
        """By currency and maturity, shortest first."""
        found: dict[str, dict[float, AssetSeries]] = {}
        nodes = [each for each in self.series if each.kind == "curve"]
        for each in sorted(nodes, key=lambda each: node_maturity(each.name)):
            found.setdefault(each.currency or "", {})[node_maturity(each.name)] = each
        return found

    @cached_property
    def sectors(self) -> tuple[str | None, ...]:
        return tuple(map(self.members("sector").get, self.assets))

    def members(self, attribute: str) -> dict[str, str | None]:
        """Each asset's value in a column of the assets file. Pence belong with pounds."""
        if attribute == "currency":
            return {each.name: each.currency for each in self.factors if each.kind not in LEVELS}
        cash = {each.name: _NO_ASSET[each.kind] for each in self.factors if each.kind != "price"}
        spellings: dict[str, str] = {}  # "Energy" and "ENERGY" are one group, spelt as it first is
        cells = self.descriptions.column(attribute).items()
        return {**{a: spellings.setdefault(text.casefold(), text) for a, text in cells}, **cash}

    @cached_property
    def rows(self) -> dict[date, int]:
        return {day: row for row, day in enumerate(self.dates)}

    def realised(
        self, as_of: date, horizon: int, names: Sequence[str], as_first_seen: bool = False
    ) -> ScenarioSet:
        """What these factors really did after that close. One with no prices stays flat.

        `as_first_seen` leaves out what only later prices showed, such as that one was a bad print.
        """
        first, known = self.rows[as_of] + 1, self.columns
        columns = np.array([known.get(name, -1) for name in names], int)
        days = np.where(columns >= 0, self.pnl_returns[first : first + horizon, columns], 0.0)
        last = first + len(days) - 1
        for each in self.first_seen if as_first_seen else ():
            if each.stands_on(last):
                since = max(each.row, first)
                seen = each.booked[since - each.row : last + 1 - each.row]
                days[since - first :, columns == each.column] = seen[:, None]
        factors = self.factors if names == self.assets else self.factors.named(names)
        return ScenarioSet(factors, days, elapsed=(self.dates[last] - as_of).days).in_sequence()

    def day_before(self, day: date) -> date:
        return self.dates[self.rows[day] - 1]
