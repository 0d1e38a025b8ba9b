"""The desk's trading days. No day's place among them depends on later prices."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from typing import Literal

import numpy as np
import pandas as pd

from tailwatch.errors import InputError
from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.tasks.desk.settings.base import nearest
from tailwatch.tasks.market.series import Days, Mask, Series, distinct_days

Period = Literal["day", "week", "month"]
A_YEAR = {"day": 250, "week": 52, "month": 12}
WEEKDAY_SHARE, WEEKEND_SHARE = 1 / 3, 0.9  # of the live assets that must have a price
LIVE_DAYS = 14
FIRST_STEPS = 60


@dataclass(frozen=True)
class Calendar:
    days: Days
    period: Period


def desk_calendar(series: Sequence[Series], exchange: str | None) -> Calendar:
    days = distinct_days(series)
    period = _period(series)
    if period != "day":
        return Calendar(_period_ends(days, period), period)
    inferred = _inferred(series, days)
    if not exchange:
        return Calendar(inferred, period)
    known = sessions(exchange, days[0].item(), days[-1].item(), "data.calendar")
    # Some exchanges' calendars do not reach as far back as prices do, or as far on.
    is_unknown = past_calendar(inferred, exchange) | (inferred < known[0] if len(known) else True)
    return Calendar(np.union1d(inferred[is_unknown], known), period)


def _period(series: Sequence[Series]) -> Period:
    steps = [np.median(np.diff(each.days[:FIRST_STEPS])) for each in series if len(each.days) > 1]
    step = np.quantile(np.array(steps).astype(int), 1 / 3, method="lower") if steps else 1
    return "month" if step >= 25 else "week" if step >= 6 else "day"


def _period_ends(days: Days, period: Period) -> Days:
    """Vendors date a month by its first day, its last, or its last trading day."""
    periods = pd.DatetimeIndex(days).to_period("M" if period == "month" else "W")
    ends: Days = days[~periods.duplicated(keep="last")]
    return ends


def _inferred(series: Sequence[Series], days: Days) -> Days:
    counts = np.zeros((3, len(days)))
    for each in series:
        _count(counts, days.view(int), each.days.view(int), each.price)
    n_live, n_priced, n_moved = counts
    # A weekend filled with Friday's prices is no trading day.
    weekend = (n_priced >= WEEKEND_SHARE * n_live) & (n_moved >= 0.5 * n_live)
    return days[np.where(np.is_busday(days), n_priced > WEEKDAY_SHARE * n_live, weekend)]


@kernel
def _count(counts: FloatArray, days: IntArray, own_days: IntArray, prices: FloatArray) -> None:
    """Add one series to each day's counts of the live, the priced and the moved."""
    latest = -1
    for row in range(len(days)):
        if latest + 1 < len(own_days) and own_days[latest + 1] == days[row]:
            latest += 1
            counts[1, row] += 1
            counts[2, row] += latest == 0 or prices[latest] != prices[latest - 1]
        counts[0, row] += latest >= 0 and days[row] - own_days[latest] <= LIVE_DAYS


@cache
def sessions(exchange: str, first: date, last: date, setting: str = "exchange") -> Days:
    """An exchange's trading days from `first` to `last`, as far as its calendar knows them."""
    import exchange_calendars as calendars

    names = calendars.get_calendar_names()
    name = exchange.upper() if exchange.upper() in names else exchange
    if name not in names:
        raise InputError(
            f'{setting}: "{exchange}" is not a known exchange. Give its code, such as XNYS, XLON '
            f"or XETR. {nearest(exchange, names)}"
        )
    start, end = pd.Timestamp(first - timedelta(14)), pd.Timestamp(last + timedelta(14))
    try:
        calendar = calendars.get_calendar(name, start=start, end=end)
    except ValueError:
        kind = type(calendars.get_calendar(name))
        start, end = max(start, kind.bound_min() or start), min(end, kind.bound_max() or end)
        if start >= end:
            return np.array([], "datetime64[D]")
        calendar = calendars.get_calendar(name, start=start, end=end)
    days: Days = calendar.sessions.to_numpy("datetime64[D]")
    return days[(days >= np.datetime64(first)) & (days <= np.datetime64(last))]


def past_calendar(days: Days, exchange: str) -> Mask:
    """Which of these days, which are in order, come after the end of the exchange's calendar."""
    end = calendar_end(exchange, days[-1].item()) if len(days) else None
    return days > np.datetime64(end or date.max)


@cache
def calendar_end(exchange: str, by: date) -> date | None:
    """The last day that a calendar knows, if before `by`. Some are extended a year at a time."""
    import exchange_calendars as calendars

    names = calendars.get_calendar_names()
    if (name := exchange.upper() if exchange.upper() in names else exchange) not in names:
        return None
    try:
        calendars.get_calendar(name, start=by - timedelta(60), end=by)
    except ValueError:
        end = type(calendars.get_calendar(name)).bound_max()
        return end.date() if end is not None and end.date() < by else None
    return None
