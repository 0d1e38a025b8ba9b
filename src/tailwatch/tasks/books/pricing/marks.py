"""What is known of an instrument at one close, and the market that says so."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailwatch.reports.formats import listing
from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.pricing.curves import Curve
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.asset_series import AssetSeries
from tailwatch.tasks.market.currencies import cash_name
from tailwatch.tasks.market.series import Days

# Each is a column of `store.valuations`, and is for a quantity of one. NaN where it has no meaning.
MARK = np.dtype(
    [
        (name, np.float64)
        for name in (
            *("price", "accrued", "yield", "modified_duration", "spread"),
            *("implied_volatility", "delta", "gamma", "vega", "theta", "spot", "rate", "carry"),
            "worth",  # in the base currency
            "exposure",  # what its weight is of: its worth, or a forward's notional
            "paid",  # the cash that it has paid since its file's date, in the base currency
            "dv01",  # in the base currency
            "size",  # the base currency's units for one of its price
            "issuer_scale",  # of its issuer's own spread moves, beside those of its named spread
            "is_quote",  # 1 if the price is that day's quote, and 0 if a model carried it
            "is_future",  # 1 if the underlying is a future
        )
    ]
)
Marks = np.ndarray[tuple[int], np.dtype[np.void]]


class UnpricedError(Exception):
    """Says why an instrument cannot be priced."""


@dataclass(frozen=True)
class Quote:
    """What a positions file says of one instrument, for a quantity of one. NaN if nothing."""

    price: float
    worth: float  # in the base currency


@dataclass(frozen=True)
class Closes:
    """The market on the day of a positions file, and then on each of the days that it serves."""

    market: Market
    rows: IntArray

    @cached_property
    def days(self) -> Days:
        return self.market.series[0].calendar[self.rows]

    def on(self, rows: IntArray) -> "Closes":
        return Closes(self.market, rows)

    def series(self, name: str) -> AssetSeries | None:
        market = self.market
        if market.currency and name == cash_name(market.currency):
            return AssetSeries(
                name, None, market.currency, 1.0, (), market.series[0].calendar, kind="fx"
            )
        column = market.columns.get(name)
        found = None if column is None else self.market.series[column]
        return found if found and all(len(part.days) for part in found.parts) else None

    def level(self, name: str) -> FloatArray | None:
        return found.level(self.rows) if (found := self.series(name)) else None

    def curve(self, currency: str) -> Curve:
        if not (nodes := self.market.curves.get(currency)):
            raise UnpricedError(f"data.curves has no curve of {currency or 'its currency'}")
        if currency not in self._curves:
            rates = np.column_stack([each.level(self.rows) for each in nodes.values()])
            self._curves[currency] = Curve(np.array(list(nodes)), rates)
        return self._curves[currency]

    def fx(self, currency: str) -> FloatArray:
        if currency == (self.market.currency or currency):
            return np.ones(len(self.rows))
        if currency not in self.market.foreign_cash:
            raise UnpricedError(f"data.rates has no rate of {currency}")
        return self.market.foreign_cash[currency].rate(self.rows)

    def quotes(self, name: str, price: float) -> tuple[IntArray, FloatArray]:
        """For each day the row of its latest quote, from the prices or the file, and that quote."""
        rows, prices = np.full(len(self.rows), self.rows[0]), np.full(len(self.rows), price)
        if (series := self.series(name)) and series.local and not series.is_returns:
            latest = np.searchsorted(series.local.days, self.days, "right") - 1
            own = np.searchsorted(series.calendar, series.local.days[latest])
            is_newer = (latest >= 0) & (np.isnan(price) | (own > rows) | (self.rows < rows))
            return np.where(is_newer, own, rows), np.where(
                is_newer, series.level(self.rows), prices
            )
        return rows, prices

    @cached_property
    def _curves(self) -> dict[str, Curve]:
        return {}


def blank(n_days: int) -> Marks:
    marks = np.full(n_days, np.nan, MARK)
    marks["paid"] = marks["is_quote"] = 0.0
    return marks


def require(terms: object, *names: str) -> None:
    if feature := getattr(terms, "feature", None):
        raise UnpricedError(f"it is {feature}")
    if lacking := [name for name in names if getattr(terms, name) is None]:
        raise UnpricedError(f"its terms lack {listing(lacking)}")
