"""A fixed-coupon bond's payments, and the interest that has accrued between them."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from tailwatch.riskmodels.arrays import FloatArray, IntArray

Days = NDArray[np.datetime64]
DayCount = Literal["act/act", "30/360", "30e/360", "act/360", "act/365"]


@dataclass(frozen=True)
class Schedule:
    """For 100 of face value. Period i runs from `dates[i]` to `dates[i + 1]`, and is then paid."""

    dates: Days
    coupon: float  # percent a year
    frequency: int
    day_count: DayCount
    issued: np.datetime64  # interest runs from here, which may shorten the first period

    @cached_property
    def payments(self) -> FloatArray:
        """At `dates[1:]`, with the redemption."""
        amounts = np.full(len(self.dates) - 1, self.coupon / self.frequency)
        # Whole periods pay alike, unless days are counted against a year of fixed length.
        is_counted = (self.dates[:-1] < self.issued) | (self.day_count in ("act/360", "act/365"))
        if len(periods := np.flatnonzero(is_counted)):
            amounts[periods] = self._interest(periods, self.dates[periods + 1])
        amounts[-1] += 100.0
        return amounts

    def accrued(self, days: Days) -> FloatArray:
        """Zero on a day of payment, and from maturity on."""
        return np.where(days < self.dates[-1], self._interest(self._period(days), days), 0.0)

    def periods_to_payments(self, days: Days) -> FloatArray:
        """(n_days, n_payments), as the market counts them for a yield. Not positive once paid."""
        period = self._period(days)
        start, end = self.dates[period], self.dates[period + 1]
        elapsed = self._days(start, days) / self._days(start, end)
        return np.asarray(np.arange(1, len(self.dates)) - (period + elapsed)[:, None])

    def _period(self, days: Days) -> IntArray:
        return np.clip(np.searchsorted(self.dates, days, "right") - 1, 0, len(self.dates) - 2)

    def _interest(self, periods: IntArray, until: Days) -> FloatArray:
        start, end = self.dates[periods], self.dates[periods + 1]
        a_year: dict[str, FloatArray | float] = {
            "act/act": self._days(start, end) * self.frequency,
            "act/365": 365.0,
        }
        days = np.maximum(self._days(np.maximum(start, self.issued), until), 0.0)
        return np.asarray(self.coupon * days / a_year.get(self.day_count, 360.0))

    def _days(self, start: Days, end: Days) -> FloatArray:
        if self.day_count not in ("30/360", "30e/360"):
            return np.asarray((end - start).astype(np.float64))
        months = [each.astype("datetime64[M]") for each in (start, end)]
        first, last = ((d - m).astype(int) + 1 for d, m in zip((start, end), months, strict=True))
        if self.day_count == "30/360":  # the US rule
            ends_february = [_is_month_end(d) & (n < 30) for d, n in ((start, first), (end, last))]
            first = np.where(ends_february[0], 30, np.minimum(first, 30))
            last = np.where((last == 31) & (first == 30) | np.logical_and(*ends_february), 30, last)
        else:
            first, last = np.minimum(first, 30), np.minimum(last, 30)
        return np.asarray(30.0 * (months[1] - months[0]).astype(int) + last - first)


@lru_cache(maxsize=16_384)
def schedule(
    coupon: float,
    maturity: date,
    frequency: int,
    day_count: DayCount,
    issued: date | None,
    year: int,
) -> Schedule:
    """From before that year on. A bond that matures at a month's end pays at every month's end."""
    end, step = np.datetime64(maturity, "D"), 12 // frequency
    n_periods = max(maturity.year - year + 1, 1) * frequency + 1
    months = end.astype("datetime64[M]") - step * np.arange(n_periods, -1, -1)
    month_ends = (months + 1).astype("datetime64[D]") - 1
    dates = np.minimum(months.astype("datetime64[D]") + (maturity.day - 1), month_ends)
    dates = month_ends if _is_month_end(end) else dates
    return Schedule(dates, coupon, frequency, day_count, np.datetime64(issued or date.min, "D"))


def _is_month_end(days: Days | np.datetime64) -> NDArray[np.bool_]:
    return np.asarray((days + 1).astype("datetime64[M]") != days.astype("datetime64[M]"))
