"""When an asset is there to be held."""

import numpy as np

from tailwatch.riskmodels.arrays import IntArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.tasks.market.series import Mask

YEAR = 260
HOLIDAYS_A_YEAR, LONGEST_HOLIDAY = 3, 7
LISTED_DAYS = 10  # what has no price cannot be sold, so equal weights keep it for a while


@kernel
def days_unpriced(priced: Mask) -> IntArray:
    """The rows since the last price; a great many before the first."""
    days, since = np.empty(len(priced), np.int64), 10 * YEAR
    for row in range(len(priced)):
        days[row] = since = 0 if priced[row] else since + 1
    return days


def is_trading(priced: Mask) -> Mask:
    """An asset that often skips a day keeps other holidays than the desk, and is given time."""
    reopens = np.append(False, priced[1:] & ~priced[:-1])
    if np.count_nonzero(reopens) < HOLIDAYS_A_YEAR:
        return priced
    reopenings = np.cumsum(reopens)
    lately = reopenings - np.append(np.zeros(YEAR, int), reopenings)[: len(priced)]
    on_holiday: Mask = (lately >= HOLIDAYS_A_YEAR) & (days_unpriced(priced) <= LONGEST_HOLIDAY)
    return priced | on_holiday
