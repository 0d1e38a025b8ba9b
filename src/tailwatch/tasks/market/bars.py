"""Daily ranges and volume on the desk's calendar, with their checks."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from tailwatch.riskmodels.arrays import FloatArray, SingleArray
from tailwatch.tasks.market.asset_series import AssetSeries
from tailwatch.tasks.market.cleaning import OUTLIER_SIGMAS, SMALLEST_SPIKE, Cleaned, runs
from tailwatch.tasks.market.series import Days, Mask
from tailwatch.warehouse.bars import stored_bars
from tailwatch.warehouse.database import Database

USUAL_DAYS = 20
OUTSIDE = 0.05  # a close may be adjusted for dividends, and its high and low not


@dataclass(frozen=True)
class Bars:
    """Tables of (n_dates, n_factors), NaN where nothing sound is known."""

    ranges: SingleArray  # ln(high / low), which no split or dividend changes
    volumes: SingleArray  # in shares


def read_bars(db: Database, series: Sequence[AssetSeries]) -> Bars | None:
    """None if no source has any. What is set aside is noted among the asset's findings."""
    rows, calendar = stored_bars(db, [each.name for each in series]), series[0].calendar
    if rows.empty:
        return None
    bars = Bars(*np.full((2, len(calendar), len(series)), np.nan, np.float32))
    days = rows["date"].to_numpy("datetime64[D]")
    numbers = rows[["high", "low", "volume"]].to_numpy(np.float32, na_value=np.nan)
    edges = np.searchsorted(rows["series"].to_numpy(), np.arange(len(series) + 1))
    for column, (first, end) in enumerate(pairwise(edges)):
        if (prices := series[column].local) is None or first == end or not len(prices.days):
            continue
        high, low, volume = _on(prices.days, days[first:end], numbers[first:end]).T
        is_wrong = (volume < 0) | np.isinf(volume)
        _note(prices, is_wrong, "bad-volume", "The volume of {} is negative or infinite.")
        own = np.column_stack([_ranges(prices, high, low), np.where(is_wrong, np.nan, volume)])
        bars.ranges[:, column], bars.volumes[:, column] = _on(calendar, prices.days, own).T
    return bars


def _on(wanted: Days, days: Days, numbers: np.ndarray) -> FloatArray:
    places = np.minimum(np.searchsorted(days, wanted), len(days) - 1)
    return np.where((days[places] == wanted)[:, None], numbers[places], np.nan).astype(np.float64)


def _ranges(prices: Cleaned, high: FloatArray, low: FloatArray) -> FloatArray:
    """A verdict on a day uses no later one. Equal highs and lows are a vendor's filler."""
    is_given = ~np.isnan(high + low) & (high != low)
    with np.errstate(divide="ignore", invalid="ignore"):
        is_possible = (low > 0) & (low < high) & np.isfinite(high)
        ranges = np.where(is_possible, np.log(high / low), np.nan)
        beyond = np.log(np.maximum(prices.traded / high, low / prices.traded))
    moves = np.abs(np.diff(np.log(prices.level), prepend=np.nan))
    usual = pd.Series(ranges).rolling(USUAL_DAYS, 5).median().shift().to_numpy()
    # A real panic moves the close too. Closes that never lie in their bars are on another basis.
    is_spike = ranges > np.maximum(np.fmax(OUTLIER_SIGMAS * usual, 4 * moves), SMALLEST_SPIKE)
    is_spike &= ~np.isnan(usual)
    is_outside = (beyond > OUTSIDE + moves) & (np.append(np.nan, beyond[:-1]) <= 1e-6)
    faults = {
        "is impossible: the low is not between zero and the high": is_given & ~is_possible,
        f"is over {OUTLIER_SIGMAS:g} times the usual one, though the close hardly moved": is_spike,
        "does not hold that day's close": is_possible & is_outside & ~is_spike,
    }
    for reason, is_wrong in faults.items():
        _note(prices, is_wrong, "bad-range", f"The range from low to high on {{}} {reason}.")
        ranges[is_wrong] = np.nan
    return np.where(prices.fresh, ranges, np.nan)


def _note(prices: Cleaned, is_wrong: Mask, kind: str, message: str) -> None:
    for first, end in runs(is_wrong):
        day, until = prices.days[first], prices.days[end - 1]
        prices.note(day, kind, "set aside", message.format(day), "info", until=until)
