"""One asset's or currency pair's stored numbers, on its own dates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.warehouse import series as stored
from tailwatch.warehouse.database import Database

Days: TypeAlias = NDArray[np.datetime64]
Mask: TypeAlias = NDArray[np.bool_]
WIPED_OUT = 1e-9  # what is left of a level after a return of −100%


@dataclass(frozen=True)
class Series:
    name: str
    kind: stored.Kind
    days: Days
    price: FloatArray  # for a series of returns, the level that they compound to
    close: FloatArray  # NaN where the source has one price only
    split: FloatArray  # NaN where none is on record


def read_series(
    db: Database, kind: stored.Kind, names: Sequence[str] | None = None
) -> list[Series]:
    names = stored.names(db, kind) if names is None else names
    if not names:
        return []
    return [
        Series(name, kind, days.astype("datetime64[D]"), *numbers)
        for name, (days, *numbers) in zip(names, stored.current(db, kind, names), strict=True)
    ]


def compounded(returns: Series, all_days: Days) -> Series:
    """A level of one on the day before the first return, and what the returns make of it."""
    first = returns.days[0]
    earlier = all_days[all_days < first]
    if len(earlier):
        start = earlier[-1]
    elif len(returns.days) > 1 and (step := np.median(np.diff(returns.days))) > 4:
        start = first - step
    else:
        start = np.busday_offset(first, -1, roll="forward")
    level = np.cumprod(np.append(1.0, np.maximum(1.0 + returns.price, WIPED_OUT)))
    none = np.full(len(level), np.nan)
    return Series(returns.name, "return", np.append(start, returns.days), level, none, none)


def distinct_days(series: Sequence[Series]) -> Days:
    if not series:
        return np.array([], "datetime64[D]")
    first = min(each.days[0] for each in series)
    seen = np.zeros((max(each.days[-1] for each in series) - first).astype(int) + 1, bool)
    for each in series:
        seen[each.days.view(int) - first.astype(int)] = True
    days: Days = first + np.flatnonzero(seen)
    return days


def rows_of(calendar: Days, days: Days) -> IntArray:
    """As `np.searchsorted`, and at once for the usual series, which lacks no day."""
    first = int(np.searchsorted(calendar, days[0])) if len(days) else 0
    if np.array_equal(calendar[first : first + len(days)].view(int), days.view(int)):
        return np.arange(first, first + len(days))
    return np.searchsorted(calendar.view(int), days.view(int))
