"""A positions file as a portfolio's book on each day."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import cache
from itertools import groupby

import numpy as np
import pandas as pd

from tailwatch.errors import InputError
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.books.assumptions import pricing_notices
from tailwatch.tasks.books.book import Book, Holdings, Positions, netted
from tailwatch.tasks.books.callouts import Callouts
from tailwatch.tasks.books.delivered import Deliveries
from tailwatch.tasks.books.lines import Line, Valuation
from tailwatch.tasks.books.navs import Navs
from tailwatch.tasks.books.pricing.lines import repriced_on
from tailwatch.tasks.books.pricing.repriced import Repriced
from tailwatch.tasks.desk.settings.portfolios import Portfolio
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.lateness import WAIT_DAYS
from tailwatch.tasks.market.series import Mask
from tailwatch.warehouse.notices import Notice

SMALLEST_NET = 0.02  # of the gross value; below it, the sum of the lines is no net asset value


def from_positions(
    portfolio: Portfolio,
    deliveries: Deliveries,
    market: Market,
    days: Sequence[date],
    navs: Navs | None = None,
) -> Holdings:
    """Each day takes the latest positions dated up to it. Earlier days take the first.

    A delivery is valued when one of its days is first asked for.
    """
    name, file = deliveries.portfolio, deliveries.file
    days_of = {stamp: list(group) for stamp, group in groupby(days, deliveries.stamp_of)}
    stamps = {day: stamp for stamp, served in days_of.items() for day in served}
    doubts = [*file.reading.warnings, *filter(None, [deliveries.later_than_file(days[-1])])]

    @cache
    def valued(stamp: date) -> tuple[dict[date, Book], dict[date, list[Notice]]]:
        books: dict[date, Book] = {}
        notices: dict[date, list[Notice]] = {}
        served, table = days_of[stamp], deliveries.rows(stamp)
        is_of_now = deliveries.is_current(stamp) and not file.is_dated
        held_on = len(market.dates) - 1 if is_of_now else _row_of(market, stamp)
        rows = np.array([market.rows[day] for day in served])
        valuation = Valuation(market, file.name, rows, held_on, file.is_dated)
        lines = valuation.lines(table)
        stated = np.full(len(served), portfolio.nav) if portfolio.nav else None
        if navs:
            stated = _carried_navs(navs, served, lines, valuation, table)
        shares, sums = _shares(lines, stated, file.name, served)
        instruments = tuple(each.instrument for each in lines)
        assets, weights = netted(instruments, shares)
        quantities, quotes = np.array([each.quantity for each in lines]), table["price"].to_numpy()
        places = tuple(f"{a}, line {b}" for a, b in zip(table["file"], table["line"], strict=True))
        values = np.column_stack([each.value for each in lines])
        values = np.where(np.isnan(values), shares * np.array(sums, float)[:, None], values)
        callouts = Callouts(name, file.name, lines)
        known_on = file.saved_on if is_of_now else stamp
        repriced = repriced_on([each.priced for each in lines if each.priced], valuation.closes)
        for step, (day, instruments_then) in enumerate(zip(served, repriced, strict=True)):
            held = np.flatnonzero(weights[step] * _is_live(assets, instruments_then))
            named = tuple(assets[column] for column in held)
            sizes = Positions(
                instruments, quantities, values[step], shares[step], quotes, stamp, places
            )
            book = Book(day, name, named, weights[step, held], sums[step], day < stamp, sizes)
            books[day] = book.with_repriced(instruments_then)
            is_own_day = market.rows[day] == held_on
            notices[day] = [
                *callouts.undescribed(day, shares[step]),
                *pricing_notices(books[day], instruments_then),
                *callouts.unconverted(day, market.currency),
                *(callouts.too_new(day, stamp) if day == market.dates[-1] else ()),
                # With no close for the positions' date, their values cannot be checked.
                *(callouts.doubts(day) if stamp <= market.dates[-1] else ()),
                *(
                    callouts.weights_disagree(day, shares[step])
                    if is_own_day and stated is None
                    else ()
                ),
                *callouts.age(day, known_on, file.is_dated, portfolio.max_age_days),
            ]
        for day in notices.keys() & days[-WAIT_DAYS - 1 :]:
            notices[day] += [Notice(day, day, "positions-doubt", e, portfolio=name) for e in doubts]
        return books, notices

    restored = file.rows[["quantity", "value"]].isna().all(axis=None)
    description = f"The weights in {file.name}, restored daily"
    return Holdings(
        "positions",
        description if restored else f"The positions in {file.name}",
        lambda day: valued(stamps[day])[0][day],
        lambda day: valued(stamps[day])[1][day],
    )


def _is_live(assets: Sequence[str], repriced: Repriced | None) -> Mask | bool:
    """A file may give a weight to what has expired since."""
    return ~np.isin(assets, repriced.ended()) if repriced else True


def _row_of(market: Market, day: date) -> int:
    return max(bisect_right(market.dates, day) - 1, 0)


def _carried_navs(
    navs: Navs, days: list[date], lines: list[Line], valuation: Valuation, table: pd.DataFrame
) -> FloatArray:
    """Each day's latest stated value, with what these lines have gained since."""
    stamps, amounts = zip(*map(navs.latest, days), strict=True)
    rows = np.minimum([_row_of(valuation.market, each) for each in stamps], valuation.rows)
    if (rows == valuation.rows).all():
        return np.array(amounts)
    then = replace(valuation, rows=rows).lines(table)
    gains = [
        now.exposure - old.exposure if now.instrument.kind == "future" else now.value - old.value
        for now, old in zip(lines, then, strict=True)
    ]
    carried: FloatArray = np.array(amounts) + np.nansum(gains, axis=0)
    return carried


def _shares(
    lines: Sequence[Line], nav: FloatArray | None, file: str, days: Sequence[date]
) -> tuple[FloatArray, Sequence[float | None]]:
    """Each line's exposure (n_days, n_lines) as a fraction of net asset value, and that value."""
    exposures = np.column_stack([each.exposure for each in lines])
    stated = np.array([each.weight for each in lines])
    # An option of unknown value is called out, and must not stop the rest.
    counts = np.array([each.instrument.is_measured for each in lines]) | ~np.isnan(stated)
    in_money = ~np.isnan(exposures[0])
    if nav is not None:
        return np.where(in_money, exposures / nav[:, None], stated), nav.tolist()
    if not in_money[counts].all():
        if lacking := [
            lines[place].asset for place in np.flatnonzero(counts & np.isnan(stated)).tolist()
        ]:
            raise InputError(
                f"{file} gives some holdings as weights and {lacking[0]} as an amount. "
                'Set the portfolio\'s "nav", so that they can be compared.'
            )
        return np.tile(stated, (len(days), 1)), [None] * len(days)
    values = np.column_stack([each.value for each in lines])
    navs, gross = np.nansum(values, axis=1), np.nansum(np.abs(values), axis=1)
    for place in np.flatnonzero(navs <= SMALLEST_NET * gross)[:1]:
        raise InputError(
            f"The holdings in {file} add up to {navs[place]:,.0f} on {days[place]}, which cannot "
            'be the net asset value. Add the cash to the file, or set the portfolio\'s "nav".'
        )
    return exposures / navs[:, None], navs.tolist()
