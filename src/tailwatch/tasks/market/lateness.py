"""Prices that have not come yet, told from those that a holiday explains."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np

from tailwatch.tasks.market.calendars import calendar_end, past_calendar, sessions
from tailwatch.tasks.market.cleaning import Cleaned
from tailwatch.tasks.market.market import Market
from tailwatch.tasks.market.series import Days
from tailwatch.warehouse.notices import Notice

WAIT_DAYS = 5  # after these, the asset counts as halted and the forecasts go on
CALENDAR_WARNING = timedelta(30)
RECENT_DAYS, REGULAR_SHARE = 20, 0.6
_EXCHANGES = ("XNYS", "XLON", "XETR", "XPAR", "XSWX", "XTSE", "XTKS", "XHKG", "XASX", "XSTO")


def awaited(market: Market) -> dict[str, int]:
    """For each asset whose latest prices or rates are yet to come, the first row without one."""
    exchanges = market.descriptions.column("exchange")
    late = {}
    for column in market.series:
        if market.descriptions.corrections_of(column.name).end:
            continue
        rows = [
            _first_awaited(market, part, column.calendar, exchanges.get(part.name))
            for part in column.parts
        ]
        if found := [row for row in rows if row is not None]:
            late[column.name] = min(found)
    return late


def _first_awaited(market: Market, part: Cleaned, days: Days, exchange: str | None) -> int | None:
    if not len(part.days):
        return None
    daily = market.period == "day"
    latest = part.days[-1]
    row = int(
        np.searchsorted(days, latest, "right") if daily else np.searchsorted(days, latest) + 1
    )
    if not 0 < len(days) - row <= (WAIT_DAYS if daily else 1):
        return None
    if not daily:
        return row
    recent = days[max(row - RECENT_DAYS, 0) : row]
    if np.isin(recent[recent >= part.days[0]], part.days).mean() < REGULAR_SHARE:
        return None
    expected = days[row:]
    if np.is_busday(part.days[-RECENT_DAYS:]).all():
        expected = expected[np.is_busday(expected)]
    if len(expected):
        expected = less_holidays(expected, part.days, exchange)
    return int(np.searchsorted(days, expected[0])) if len(expected) else None


def less_holidays(expected: Days, priced: Days, exchange: str | None) -> Days:
    """By the asset's own exchange, or else one whose holidays it has kept for the last year."""
    from exchange_calendars import get_calendar_names

    last: date = expected[-1].item()
    first = last - timedelta(365)
    if exchange and exchange.upper() in get_calendar_names():
        is_open = np.isin(expected, sessions(exchange, first, last))
        return expected[is_open | past_calendar(expected, exchange)]
    own = priced[priced >= np.datetime64(first)]
    n_holidays = np.busday_count(own[0], own[-1] + 1) - len(own) if len(own) else 0
    # Vendors miss a day now and then, and often fill a holiday, so the match need not be perfect.
    best, fewest = expected, float(n_holidays // 3 + 1)
    for name in _EXCHANGES if n_holidays >= 3 else ():
        known = sessions(name, first, last)
        past = known[(known >= own[0]) & (known <= own[-1])]
        n_apart = len(np.setdiff1d(past, own)) + len(np.setdiff1d(own, past)) / 2
        if n_apart < fewest:
            best, fewest = known, n_apart
        if fewest == 0:
            break
    return expected[np.isin(expected, best)]


def calendar_notices(market: Market, own: str | None, first: date, last: date) -> Iterator[Notice]:
    """Of the calendars that have ended or soon will: the desk's `own`, and the assets'."""
    exchanges = market.descriptions.column("exchange").items()
    for asset, exchange in [(None, own), *(e for e in exchanges if e[0] in market.columns)]:
        if exchange and (end := calendar_end(exchange, last + CALENDAR_WARNING)):
            after = "a holiday looks like a late price" if asset else "trading days are inferred"
            message = (
                f"The calendar of {exchange} ends on {end}, after which {after}. Upgrade the "
                "exchange-calendars package."
            )
            yield Notice(first, last, "calendar-ends", message, asset=asset)
