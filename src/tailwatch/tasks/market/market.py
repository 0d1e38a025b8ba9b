"""The market as the models see it: tables of assets on the desk's trading days."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.market.asset_series import AssetSeries
from tailwatch.tasks.market.calendars import Period
from tailwatch.tasks.market.descriptions import Descriptions
from tailwatch.tasks.market.series import Mask
from tailwatch.warehouse.books import Book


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
class Market:
    """Tables are (n_dates, n_assets), and returns are simple and in the base currency."""

    dates: tuple[date, ...]
    period: Period
    currency: str | None
    series: tuple[AssetSeries, ...]  # sorted by name
    foreign_cash: dict[str, AssetSeries]  # each currency that is in use and has a rate
    descriptions: Descriptions
    model_returns: FloatArray  # NaN in a gap, whose move is scaled to one day
    pnl_returns: FloatArray  # zero in a gap, whose whole move comes at its end
    listed: Mask  # has had a price lately
    trading: Mask  # has a fresh price, or its market is on holiday
    first_seen: tuple[FirstSeen, ...]
    outliers: tuple[tuple[int, int], ...]  # rows and columns that looked like bad prints at first

    @cached_property
    def assets(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.series)

    @cached_property
    def is_cash(self) -> Mask:
        """Foreign cash: a risk to hold, and nothing to invest in."""
        return np.array([each.is_cash for each in self.series])

    @cached_property
    def sectors(self) -> tuple[str | None, ...]:
        return tuple(map(self.members("sector").get, self.assets))

    def members(self, attribute: str) -> dict[str, str | None]:
        """Each asset's value in a column of the assets file. Pence belong with pounds."""
        if attribute == "currency":
            return {each.name: each.currency for each in self.series}
        cash = {each.name: "Cash" for each in self.series if each.is_cash}
        spellings: dict[str, str] = {}  # "Energy" and "ENERGY" are one group, spelt as it first is
        cells = self.descriptions.column(attribute).items()
        return {**{a: spellings.setdefault(text.casefold(), text) for a, text in cells}, **cash}

    @cached_property
    def rows(self) -> dict[date, int]:
        return {day: row for row, day in enumerate(self.dates)}

    @cached_property
    def columns(self) -> dict[str, int]:
        return {asset: column for column, asset in enumerate(self.assets)}

    def pnl_returns_as_first_seen(self, row: int) -> FloatArray:
        booked: FloatArray = self.pnl_returns[row].copy()
        for each in self.first_seen:
            if each.stands_on(row):
                booked[each.column] = each.booked[row - each.row]
        return booked

    def realised_return(self, book: Book, horizon: int, as_first_seen: bool = False) -> float:
        """The return of buying these weights at the close and holding them.

        `as_first_seen` leaves out what only later prices showed, such as that one was a bad print.
        An asset with no prices at all adds nothing.
        """
        first = self.rows[book.as_of] + 1
        columns = np.array([self.columns.get(asset, -1) for asset in book.assets], int)
        booked = np.where(columns >= 0, self.pnl_returns[first : first + horizon, columns], 0.0)
        last = first + len(booked) - 1
        for each in self.first_seen if as_first_seen else ():
            if each.stands_on(last):
                since = max(each.row, first)
                seen = each.booked[since - each.row : last + 1 - each.row]
                booked[since - first :, columns == each.column] = seen[:, None]
        return float((np.prod(1.0 + booked, axis=0) - 1.0) @ book.weights)
