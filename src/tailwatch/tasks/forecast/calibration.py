"""Each portfolio's past returns, beside the volatility that house forecast for them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import groupby

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.market import Market
from tailwatch.warehouse import house
from tailwatch.warehouse.books import stored_books
from tailwatch.warehouse.database import Database


class CalibrationHistory:
    """On consecutive as-of dates. Returns are as first seen, so that a backfill knows no more."""

    def __init__(
        self, db: Database, market: Market, dates: Sequence[date], last_days: Mapping[str, date]
    ) -> None:
        self._places = {day: place for place, day in enumerate(dates)}
        self._series: dict[str, FloatArray] = defaultdict(lambda: np.full((2, len(dates)), np.nan))
        self._store_returns(db, market, dates, last_days)
        for as_of, portfolio, realised, volatility in house.track_records(db, dates[0]):
            if as_of in self._places:
                self._series[portfolio][0, self._places[as_of]] = realised
                if volatility is not None:
                    self.add(portfolio, as_of, volatility)

    def add(self, portfolio: str, as_of: date, volatility: float) -> None:
        """The first volatility for a day stands, as the stored forecast does."""
        volatilities, place = self._series[portfolio][1], self._places[as_of]
        if np.isnan(volatilities[place]):
            volatilities[place] = volatility

    def known_on(self, portfolio: str, as_of: date) -> tuple[FloatArray, FloatArray]:
        """The returns and volatilities of the earlier as-of dates, NaN where there is none."""
        realised, volatilities = self._series[portfolio][:, : self._places[as_of]]
        return realised, volatilities

    def _store_returns(
        self, db: Database, market: Market, dates: Sequence[date], last_days: Mapping[str, date]
    ) -> None:
        lacking = [
            (as_of, portfolio)
            for as_of, portfolio in house.days_without_return(db, dates[0], dates[-1])
            if as_of < last_days.get(portfolio, date.min) and as_of in self._places
        ]
        for _, of_year in groupby(lacking, key=lambda key: key[0].year):  # keeps memory flat
            keys = set(of_year)
            rows = [
                house.FirstReturn(
                    book.as_of,
                    book.portfolio,
                    market.dates[market.rows[book.as_of] + 1],
                    market.realised_return(book, 1, as_first_seen=True),
                )
                for book in stored_books(db, min(keys)[0], max(keys)[0])
                if (book.as_of, book.portfolio) in keys
            ]
            house.store_first_returns(db, rows)
