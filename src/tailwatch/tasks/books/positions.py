"""A positions file as a portfolio's book on each day."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby

import numpy as np
import pandas as pd

from tailwatch.errors import InputError
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.books.book import Book, Holdings, Positions, netted
from tailwatch.tasks.books.callouts import Callouts
from tailwatch.tasks.books.lines import Line, Valuation
from tailwatch.tasks.desk.settings.portfolios import Portfolio
from tailwatch.tasks.market import Market
from tailwatch.warehouse.notices import Notice

SMALLEST_NET = 0.02  # of the gross value; below it, the sum of the lines is no net asset value


@dataclass(frozen=True)
class PositionsFile:
    name: str
    rows: pd.DataFrame
    saved_on: date

    @property
    def is_dated(self) -> bool:
        return bool(self.rows["date"].notna().all())


def from_positions(
    name: str, portfolio: Portfolio, file: PositionsFile, market: Market, days: Sequence[date]
) -> Holdings:
    """Each day takes the latest positions dated up to it. Earlier days take the first."""
    by_date = file.rows.groupby("date") if file.is_dated else None
    stamps = sorted(each.date() for each in by_date.groups) if by_date else [market.dates[-1]]
    books: dict[date, Book] = {}
    notices: dict[date, list[Notice]] = {}
    for place, group in groupby(days, lambda day: max(bisect_right(stamps, day) - 1, 0)):
        stamp, served = stamps[place], list(group)
        held_on = max(bisect_right(market.dates, stamp) - 1, 0)
        rows = np.array([market.rows[day] for day in served])
        valuation = Valuation(market, file.name, rows, held_on, file.is_dated)
        lines = [
            valuation.line(row)
            for row in (
                by_date.get_group(pd.Timestamp(stamp)) if by_date else file.rows
            ).itertuples()
        ]
        shares, navs = _shares(lines, portfolio.nav, file.name, served)
        instruments = tuple(each.instrument for each in lines)
        assets, weights = netted(instruments, shares)
        quantities = np.array([each.quantity for each in lines])
        values = np.column_stack([each.value for each in lines])
        values = np.where(np.isnan(values), shares * np.array(navs, float)[:, None], values)
        callouts = Callouts(name, file.name, lines)
        for step, day in enumerate(served):
            held = np.flatnonzero(weights[step])
            back_cast = day < (stamp if file.is_dated else days[-1])
            named = tuple(assets[column] for column in held)
            sizes = Positions(instruments, quantities, values[step], shares[step])
            books[day] = Book(day, name, named, weights[step, held], navs[step], back_cast, sizes)
            known_on = stamp if file.is_dated else file.saved_on
            notices[day] = [
                *callouts.undescribed(day, shares[step]),
                *callouts.unconverted(day, market.currency),
                *(callouts.too_new(day, stamp) if day == market.dates[-1] else ()),
                # With no close for the positions' date, their values cannot be checked.
                *(callouts.doubts(day) if stamp <= market.dates[-1] else ()),
                *callouts.age(day, known_on, file.is_dated, portfolio.max_age_days),
            ]
    restored = file.rows[["quantity", "value"]].isna().all(axis=None)
    description = f"The weights in {file.name}, restored daily"
    return Holdings(
        "positions",
        description if restored else f"The positions in {file.name}",
        books.__getitem__,
        notices.__getitem__,
    )


def _shares(
    lines: Sequence[Line], nav: float | None, file: str, days: Sequence[date]
) -> tuple[FloatArray, Sequence[float | None]]:
    """Each line's exposure (n_days, n_lines) as a fraction of net asset value, and that value."""
    exposures = np.column_stack([each.exposure for each in lines])
    stated = np.array([each.weight for each in lines])
    # An option of unknown value is called out, and must not stop the rest.
    counts = np.array([each.instrument.kind != "other" for each in lines]) | ~np.isnan(stated)
    in_money = ~np.isnan(exposures[0])
    if nav:
        return np.where(in_money, exposures / nav, stated), [nav] * len(days)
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
