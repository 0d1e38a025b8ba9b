"""Bringing the warehouse's returns and findings in line with the market."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from tailwatch.riskmodels.arrays import IntArray
from tailwatch.tasks.market.asset_series import Moves
from tailwatch.tasks.market.findings import market_findings
from tailwatch.tasks.market.market import Market
from tailwatch.tasks.market.series import Mask
from tailwatch.warehouse import market as stored
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.outcomes import reopen_from, reopen_holders
from tailwatch.warehouse.series import ROUNDING

LAST_BITS = 1e-14  # what scaling two prices by one ratio does to their return
ROUNDED_RETURN = 2 * ROUNDING  # and what rounding them again does, which reopens no outcome


def store_market(db: Database, market: Market, moves: Sequence[Moves]) -> None:
    db.delete("assets")
    db.insert("assets", market.descriptions.cells)
    stored.replace_check_findings(db, list(dict.fromkeys(market_findings(market, moves))))
    _store_returns(db, market, moves)


def _store_returns(db: Database, market: Market, moves: Sequence[Moves]) -> None:
    """Only those that differ are written, and only the outcomes that rest on them are forgotten."""
    calendar, assets = market.series[0].calendar, market.assets
    booked, spans = np.array([e.booked for e in moves]), np.array([e.spans for e in moves])
    strays = stored.drop_returns_outside(db, assets, calendar)
    is_stored, has_drifted, has_changed = _compare(db, market, booked, spans)
    is_new = ~is_stored & ~np.isnan(booked)

    def rows(chosen: Mask) -> pd.DataFrame:
        at = np.nonzero(chosen)
        names = pd.Categorical.from_codes(at[0], assets)
        columns = {"date": calendar[at[1]], "asset": names, "days": spans[at]}
        return pd.DataFrame(columns | {"simple_return": booked[at]}, copy=False)

    stored.revise_returns(db, rows(has_drifted))
    db.insert("returns", rows(is_new))
    # A day that joins or leaves the calendar moves every book's horizons.
    joined = np.flatnonzero(is_new.any(axis=0) & ~is_stored.any(axis=0))[:1]
    if firsts := [*strays, *(market.dates[row] for row in joined)]:
        reopen_from(db, min(firsts))
    has_changed |= is_new
    since: dict[str, date] = {
        assets[place]: market.dates[has_changed[place].argmax()]
        for place in np.flatnonzero(has_changed.any(axis=1)).tolist()
    }
    reopen_holders(db, since)


def _compare(
    db: Database, market: Market, booked: np.ndarray, spans: np.ndarray
) -> tuple[Mask, Mask, Mask]:
    """By asset and day: which returns are stored, which differ, and which by more than rounding."""
    days = market.series[0].calendar.view(int)
    row_of_day: IntArray = np.searchsorted(days, np.arange(days[0], days[-1] + 1))
    is_stored, has_drifted, has_changed = np.zeros((3, *booked.shape), bool)
    rounding = np.where(market.factors.is_price, ROUNDED_RETURN, LAST_BITS)
    for series, day, simple_return, span in stored.stored_returns(db, market.assets):
        at = series.astype(np.int64) * len(days) + row_of_day[day - days[0]]
        is_stored.ravel()[at] = True
        gaps = np.abs(booked.ravel()[at] - simple_return)
        gaps[spans.ravel()[at] != span] = np.nan
        drifted = np.flatnonzero(~(gaps <= LAST_BITS))
        has_drifted.ravel()[at[drifted]] = True
        has_changed.ravel()[at[drifted]] = ~(gaps[drifted] <= rounding[series[drifted]])
    return is_stored, has_drifted, has_changed
