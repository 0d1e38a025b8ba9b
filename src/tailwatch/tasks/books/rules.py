"""Weights that follow a rule: equal, or by market value."""

from collections.abc import Sequence
from datetime import date
from functools import cache

import numpy as np

from tailwatch.errors import InputError
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.books.book import Book, Holdings
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.series import Series
from tailwatch.warehouse.notices import Notice


def equal_weights(name: str, nav: float | None, market: Market) -> Holdings:
    sizes = np.ones(len(market.assets))
    return Holdings(
        "equal", "Equal weights, restored daily", lambda day: _book(name, nav, market, day, sizes)
    )


def value_weights(
    name: str, nav: float | None, market: Market, values: Sequence[Series]
) -> Holdings:
    """As in Jin and Lehnert: set once a year, from the values known on its first trading day."""
    if not values:
        raise InputError('weights = "value" needs data.market_values, a file of dated values.')
    first_days = {day.year: day for day in reversed(market.dates)}
    earliest = min(each.days[0] for each in values)

    @cache
    def sizes(year: int) -> FloatArray:
        reset = max(np.datetime64(first_days[year]), earliest)
        found = np.zeros(len(market.assets))
        for each in values:
            place = np.searchsorted(each.days, reset, "right") - 1
            if each.name in market.columns and place >= 0 and 0 < each.price[place] < np.inf:
                found[market.columns[each.name]] = each.price[place]
        return found

    def book_on(day: date) -> Book:
        if np.datetime64(day) < earliest:
            raise InputError(
                f"data.market_values starts on {earliest}, after the forecast of {day}. "
                "Supply earlier values, or set a later schedule.start."
            )
        return _book(name, nav, market, day, sizes(day.year))

    def notices_on(day: date) -> list[Notice]:
        lacking = _listed(market, day) & (sizes(day.year) == 0)
        message = f"With no market value at the start of {day.year}, it is not in the portfolio."
        return [
            Notice(day, day, "no-market-value", message, "info", name, asset=market.assets[column])
            for column in np.flatnonzero(lacking)
        ]

    description = "Weights by market value, reset each year and restored daily"
    return Holdings("value", description, book_on, notices_on)


def _listed(market: Market, day: date) -> np.ndarray:
    listed: np.ndarray = market.listed[market.rows[day]] & market.factors.is_price
    return listed


def _book(name: str, nav: float | None, market: Market, day: date, sizes: FloatArray) -> Book:
    columns = np.flatnonzero(_listed(market, day) & (sizes > 0))
    if not len(columns):
        raise InputError(f"On {day} there is no asset to hold.")
    assets = tuple(market.assets[column] for column in columns)
    return Book(day, name, assets, sizes[columns] / sizes[columns].sum(), nav)
