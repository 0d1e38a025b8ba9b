"""Each portfolio's past returns, beside the volatility that a model forecast for them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import groupby

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.models.track_record import TrackRecord
from tailwatch.tasks.books.pricing.stored import stored_quotes
from tailwatch.tasks.books.revalue import realised_return
from tailwatch.tasks.books.stored import stored_books
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.warehouse import house


class CalibrationHistory:
    """On consecutive as-of dates. Returns are as first seen, so that a backfill knows no more."""

    def __init__(self, days: RiskDays, model: str, first: date) -> None:
        """For forecasts from `first` on."""
        dates, self._calibration = _remembered(days, first), days.settings.models.house.calibration
        self._places = {day: place for place, day in enumerate(dates)}
        self._series: dict[str, FloatArray] = defaultdict(lambda: np.full((2, len(dates)), np.nan))
        for as_of, portfolio, realised, volatility in house.calibration_history(
            days.db, model, dates[0]
        ):
            if as_of in self._places:
                self._series[portfolio][0, self._places[as_of]] = realised
                if volatility is not None:
                    self.add(portfolio, as_of, volatility)

    def add(self, portfolio: str, as_of: date, volatility: float) -> None:
        """The first volatility for a day stands, as the stored forecast does."""
        volatilities, place = self._series[portfolio][1], self._places[as_of]
        if np.isnan(volatilities[place]):
            volatilities[place] = volatility

    def record(self, portfolio: str, as_of: date, is_optimised: bool) -> TrackRecord:
        realised, volatilities = self._series[portfolio][:, : self._places[as_of]]
        return self._calibration.record(realised, volatilities, is_optimised)


def store_first_returns(days: RiskDays, first: date, last_days: Mapping[str, date]) -> None:
    """Those that forecasts from `first` on will need."""
    db, market, dates = days.db, days.market, _remembered(days, first)
    known = set(dates)
    lacking = [
        (as_of, portfolio)
        for as_of, portfolio in house.days_without_return(db, dates[0], dates[-1])
        if as_of < last_days.get(portfolio, date.min) and as_of in known
    ]
    for _, of_year in groupby(lacking, key=lambda key: key[0].year):  # keeps memory flat
        keys = list(of_year)
        books = stored_books(db, keys[0][0], keys[-1][0])
        quotes = stored_quotes(db, keys[0][0], market.dates[market.rows[keys[-1][0]] + 1])
        rows = [
            house.FirstReturn(
                *key,
                market.dates[market.rows[key[0]] + 1],
                realised_return(books[key], market, 1, quotes, as_first_seen=True),
            )
            for key in keys
        ]
        db.insert_records("first_returns", rows)


def _remembered(days: RiskDays, first: date) -> Sequence[date]:
    dates, memory = days.timeline.dates, days.settings.models.house.calibration.days
    return dates[max(dates.index(first) - memory, 0) :]
