"""Fifths of the assets, sorted once a year on beta, coskewness or cokurtosis (Cerrato, 2015)."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np

from tailwatch.errors import InputError
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.books.book import Book, Holdings
from tailwatch.tasks.desk.settings.base import nearest
from tailwatch.tasks.desk.settings.portfolios import Portfolio
from tailwatch.tasks.desk.settings.schema import Estimation
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.blocks import block_of

SORT_DAYS, N_GROUPS = 250, 5
_YEAR = Estimation(window=SORT_DAYS, min_history=SORT_DAYS)
_SIGNS = {"high": (1.0, 0.0), "low": (0.0, 1.0), "high-minus-low": (1.0, -1.0)}


def comoments(returns: FloatArray, index: FloatArray, measure: str) -> FloatArray:
    """Cerrato's eqs. 1 to 3 for each column of (n_days, n_assets), on the days that it has."""
    both = returns + 0.0 * index[:, None]
    own, common = (each - np.nanmean(each, axis=0) for each in (both, 0.0 * both + index[:, None]))
    own_variance, variance = np.nanmean(own**2, axis=0), np.nanmean(common**2, axis=0)
    power, scale = {
        "beta": (1, variance),
        "coskewness": (2, np.sqrt(own_variance) * variance),
        "cokurtosis": (3, own_variance * variance),
    }[measure]
    found: FloatArray = np.nanmean(own * common**power, axis=0) / scale
    return found


def sorted_weights(portfolio: Portfolio, market: Market, within: Holdings) -> Holdings:
    """`within` gives the assets' relative sizes inside a fifth."""
    measure, index = str(portfolio.weights), portfolio.market_index
    if market.period != "day":
        raise InputError(f'weights = "{measure}" needs daily prices.')
    if index and index not in market.columns:
        raise InputError(f'market_index: "{index}" has no prices. {nearest(index, market.assets)}')
    first_rows = {day.year: market.rows[day] for day in reversed(market.dates)}
    fifths = cache(lambda row: _fifths(market, row, measure, index))

    def book_on(day: date) -> Book:
        if market.rows[day] < SORT_DAYS:
            raise InputError(
                f"The sort needs {SORT_DAYS} returns, and {day} has {market.rows[day]}. "
                "Supply a longer history, or set a later schedule.start."
            )
        book = within.book_on(day)
        weights = np.zeros(len(book.assets))
        members = fifths(max(first_rows[day.year], SORT_DAYS))
        for sign, fifth in zip(_SIGNS[portfolio.fifth], members, strict=True):
            sizes = book.weights * np.array([asset in fifth for asset in book.assets])
            if sign and not sizes.any():
                raise InputError(f"On {day}, a fifth sorted on {measure} has no asset to hold.")
            weights += sign * sizes / (sizes.sum() or 1.0)
        held = np.flatnonzero(weights)
        return replace(book, assets=tuple(book.assets[at] for at in held), weights=weights[held])

    sizes = "equal weights" if portfolio.within == "equal" else "weights by market value"
    description = (
        f"The {portfolio.fifth.replace('-', ' ')} fifth by {measure}, sorted each year, "
        f"with {sizes} restored daily"
    )
    return Holdings("sorted", description, book_on, within.notices_on)


def _fifths(market: Market, row: int, measure: str, index: str | None) -> tuple[set[str], set[str]]:
    """The highest and the lowest, from the returns as they were known on that row."""
    day, block = market.dates[row], block_of(market, range(row, row + 1), _YEAR, False)
    returns, eligible = block.window().returns, block.investable(day)
    if index:
        if index not in block.columns or not eligible[block.columns[index]]:
            raise InputError(f'market_index: "{index}" has too few prices in the year to {day}.')
        eligible[block.columns[index]] = False
    if eligible.sum() < N_GROUPS:
        raise InputError(
            f"A sort into fifths needs {N_GROUPS} assets with a year of prices, and on {day} "
            f"there are {eligible.sum()}."
        )
    own = returns[:, eligible]
    counts = (~np.isnan(own)).sum(axis=1)
    average = np.nansum(own, axis=1) / np.where(counts, counts, np.nan)
    common = returns[:, block.columns[index]] if index else average
    order = np.argsort(comoments(np.log1p(own), np.log1p(common), measure), kind="stable")
    names, size = np.array(block.assets)[eligible][order].tolist(), round(len(order) / N_GROUPS)
    return set(names[-size:]), set(names[:size])
