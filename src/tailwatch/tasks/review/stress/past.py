"""The stored history as scenarios, and what it says of how factors follow a shock."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.stress import WORST_RETURN, fill_by_proxy, passed_on
from tailwatch.tasks.market import Market, ScenarioSet
from tailwatch.tasks.market.currencies import cash_currency
from tailwatch.tasks.market.series import Mask

# From the close before each to the close at its worst.
CRISES = {
    "Black Monday": (date(1987, 10, 13), date(1987, 10, 19)),
    "Gulf crisis": (date(1990, 7, 16), date(1990, 10, 11)),
    "Asian crisis": (date(1997, 10, 7), date(1997, 10, 27)),
    "Russian default and LTCM": (date(1998, 7, 17), date(1998, 8, 31)),
    "Dot-com break": (date(2000, 3, 24), date(2000, 4, 14)),
    "11 September": (date(2001, 9, 10), date(2001, 9, 21)),
    "WorldCom summer": (date(2002, 5, 17), date(2002, 7, 23)),
    "Lehman Brothers": (date(2008, 9, 12), date(2008, 10, 10)),
    "Euro crisis and US downgrade": (date(2011, 7, 22), date(2011, 8, 8)),
    "Swiss franc unpegged": (date(2015, 1, 14), date(2015, 1, 15)),
    "Renminbi devaluation": (date(2015, 8, 10), date(2015, 8, 25)),
    "Brexit vote": (date(2016, 6, 23), date(2016, 6, 27)),
    "Volatility spike": (date(2018, 1, 26), date(2018, 2, 8)),
    "Covid-19": (date(2020, 2, 19), date(2020, 3, 23)),
    "Inflation and rate rises": (date(2022, 1, 3), date(2022, 6, 16)),
    "US tariffs": (date(2025, 4, 2), date(2025, 4, 8)),
}
LARGE_MOVE = 3.0  # standard deviations; and how many times the largest move on record is believed
LONGEST_SPAN, FEWEST_SPANS = 20, 50
SHRINKAGE = 0.05  # keeps shocks to assets that are nearly one from being set against each other


@dataclass(frozen=True)
class Past:
    market: Market

    def history(self, names: Sequence[str], as_of: date) -> tuple[ScenarioSet, Mask]:
        """Each day from the market's second, and where a factor with no prices moves by proxy."""
        market, (usable, mean) = self.market, self._usable
        n_days, columns = market.rows[as_of], np.array([market.columns.get(n, -1) for n in names])
        columns = columns.astype(int)
        returns = market.pnl_returns[1 : n_days + 1].take(columns, axis=1)
        is_missing = ~usable[:n_days].take(columns, axis=1) | (columns < 0)
        for place in np.flatnonzero(columns < 0).tolist():
            if cash := market.foreign_cash.get(cash_currency(names[place]) or ""):
                returns[:, place] = np.nan_to_num(cash.moves().booked[1 : n_days + 1])
                is_missing[:, place] = False
        fill_by_proxy(returns, is_missing, mean[:n_days])
        return ScenarioSet(market.factors.named(names), returns), is_missing

    def rows(self, before: date, last: date, as_of: date) -> slice | None:
        """Of a history, from one close to another. None unless the prices cover all of it."""
        dates = self.market.dates
        first, end = bisect_right(dates, before) - 1, bisect_right(dates, last) - 1
        return slice(first, end) if 0 <= first < end and last <= as_of else None

    @cached_property
    def _usable(self) -> tuple[Mask, FloatArray]:
        """Which returns can be used, and the mean of the assets' that can."""
        market, booked = self.market, self.market.pnl_returns[1:]
        unbelieved = np.isnan(market.model_returns[1:]) & (booked != 0)
        usable = market.listed[1:] & market.listed[:-1] & ~unbelieved
        counted = usable & market.factors.is_price
        total = np.einsum("ij,ij->i", booked, counted)
        return usable, total / np.maximum(np.count_nonzero(counted, axis=1), 1)


def following(others: FloatArray, shocked: FloatArray, sizes: FloatArray) -> FloatArray:
    """The move of each column of `others`, given that those of `shocked` move by `sizes`.

    Both are daily histories. It is a regression over spans long enough to hold such a shock, in
    which a span counts by how near it comes. One day's correlations would swing nightly.
    """
    volatilities, n_others = np.maximum(shocked.std(axis=0), 1e-12), others.shape[1]
    if not (deviations := sizes / volatilities).any():
        return np.zeros(n_others)
    longest = max(min(LONGEST_SPAN, len(shocked) // FEWEST_SPANS), 1)
    span = int(np.clip((np.abs(deviations).max() / LARGE_MOVE) ** 2, 1, longest))
    logs = np.log1p(np.maximum(np.hstack([others, shocked]), WORST_RETURN))
    sums = np.cumsum(logs - logs.mean(axis=0), axis=0)
    spans = np.expm1(sums[span:] - sums[:-span])
    shares = spans[:, n_others:] / volatilities @ deviations / (deviations @ deviations)
    rows = spans * np.minimum(np.abs(shares), 1.0)[:, None]
    prior = np.zeros((len(sizes), rows.shape[1]))
    if len(sizes) > 1:
        prior[:, n_others:] = np.diag(np.sqrt(SHRINKAGE * (rows[:, n_others:] ** 2).sum(axis=0)))
    moves = passed_on(np.vstack([rows, prior]), np.arange(len(sizes)) + n_others, sizes)
    # Far beyond all that history has seen, as when a peg breaks, only a close tie is believed.
    seen, own = min(LARGE_MOVE * np.abs(shares).max(), 1.0), spans[:, :n_others]
    ties = (shares @ own) ** 2 / np.maximum((shares @ shares) * (own**2).sum(axis=0), 1e-300)
    return np.asarray(moves[:n_others] * (seen + (1.0 - seen) * ties))
