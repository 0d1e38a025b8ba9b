"""Curves, spreads and volatilities as risk factors, with the checks that prices have."""

from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.pricing.curves import zero_from_par
from tailwatch.tasks.desk.settings.data import CurveSource, Data
from tailwatch.tasks.ingest.levels import maturity_of
from tailwatch.tasks.market.asset_series import AssetSeries
from tailwatch.tasks.market.cleaning import ABSOLUTE_SCALE, Cleaned, clean, corrected
from tailwatch.tasks.market.descriptions import Descriptions
from tailwatch.tasks.market.factors import Kind, LevelKind
from tailwatch.tasks.market.series import Days, Series, distinct_days, read_series
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.market import Finding
from tailwatch.warehouse.series import names

# More maturities than these would move as copies of their neighbours.
KEY_MATURITIES = (0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50)
TWICE_A_YEAR = {"USD", "GBP", "JPY", "CAD", "AUD", "NZD"}  # elsewhere, bonds pay once


@dataclass(frozen=True)
class Level:
    delivered: Series
    cleaned: Cleaned
    currency: str | None = None

    def on(self, calendar: Days) -> AssetSeries:
        name, kind = self.delivered.name, cast(Kind, self.delivered.kind)
        return AssetSeries(name, self.cleaned, self.currency, 1.0, (), calendar, kind=kind)


def usual_frequency(currency: str) -> int:
    return 2 if currency in TWICE_A_YEAR else 1


def node_maturity(name: str) -> float:
    return maturity_of(name.rpartition(":")[2]) or 0.0


def read_levels(
    db: Database, data: Data, descriptions: Descriptions, wanted: Set[str]
) -> list[Level]:
    """`wanted` has names such as "curve:USD" and "volatility:VIX"."""

    def read(kind: LevelKind, chosen: Callable[[str], bool]) -> list[tuple[Series, list[Finding]]]:
        found = read_series(db, kind, [name for name in names(db, kind) if chosen(name)])
        pairs = [corrected(each, descriptions.corrections_of(each.name)) for each in found]
        return [
            (_finite(series), notes) for series, notes in pairs if np.isfinite(series.price).any()
        ]

    def checked(series: Series, moving: FloatArray, notes: list[Finding]) -> Cleaned:
        """`moving` gives the changes, and `series` the levels."""
        accepting = replace(descriptions.corrections_of(series.name), replaced={}, end=None)
        if series.kind == "volatility":
            found = clean(series, accepting, True, lambda *_: False)
        else:
            scaled = np.exp(np.clip(ABSOLUTE_SCALE * moving, -600, 600))
            found = clean(replace(series, price=scaled), accepting, False, lambda *_: False)
            found.level, found.traded = np.exp(moving), series.price
        found.findings += notes
        return found

    levels = []
    for kind, sources in (("spread", data.spreads), ("volatility", data.volatilities)):
        for series, notes in read(cast(LevelKind, kind), wanted.__contains__) if sources else ():
            levels.append(Level(series, checked(series, series.price, notes)))
    for currency, source in {each.currency: each for each in data.curves}.items():
        prefix = f"curve:{currency}"
        if prefix in wanted and (nodes := read("curve", partial(_is_of, prefix))):
            notes_of = {series.name: notes for series, notes in nodes}
            for series, moving in _zero_rates([series for series, _ in nodes], source):
                levels.append(
                    Level(series, checked(series, moving, notes_of[series.name]), currency)
                )
    return [each for each in levels if len(each.cleaned.days)]


def _is_of(prefix: str, name: str) -> bool:
    return name.rpartition(":")[0] == prefix


def _finite(series: Series) -> Series:
    kept = np.isfinite(series.price)
    none = np.full(kept.sum(), np.nan)
    return Series(series.name, series.kind, series.days[kept], series.price[kept], none, none)


def _zero_rates(nodes: list[Series], source: CurveSource) -> Iterator[tuple[Series, FloatArray]]:
    """At each key maturity on every day of the curve, and the sum of its changes.

    A maturity that a day lacks is read from its neighbours. Its coming or going is no change.
    """
    nodes = sorted(nodes, key=lambda each: node_maturity(each.name))
    days, maturities = distinct_days(nodes), np.array([node_maturity(each.name) for each in nodes])
    quotes = np.full((len(days), len(nodes)), np.nan)
    for column, each in enumerate(nodes):
        quotes[np.searchsorted(days, each.days), column] = each.price
    is_key = np.isin(maturities, KEY_MATURITIES)
    is_key |= 3 * is_key.sum() < min(len(nodes), len(KEY_MATURITIES))  # a grid of its own

    def as_zeros(known: FloatArray) -> FloatArray:
        filled = _filled(known, maturities)[:, is_key]
        frequency = source.frequency or usual_frequency(source.currency)
        return (
            zero_from_par(maturities[is_key], filled, frequency) if source.kind == "par" else filled
        )

    zeros = as_zeros(quotes)
    changes, is_shared = np.diff(zeros, axis=0), ~np.isnan(quotes[1:] + quotes[:-1])
    rows = np.flatnonzero(np.diff(np.isnan(quotes), axis=0).any(axis=1) & is_shared.any(axis=1))
    before, after = (np.where(is_shared[rows], quotes[each], np.nan) for each in (rows, rows + 1))
    changes[rows] = as_zeros(after) - as_zeros(before)
    moving = np.cumsum(np.vstack([zeros[:1], changes]), axis=0)
    none = np.full(len(days), np.nan)
    for column, node in enumerate(np.flatnonzero(is_key).tolist()):
        yield (
            Series(nodes[node].name, "curve", days, zeros[:, column], none, none),
            moving[:, column],
        )


def _filled(quotes: FloatArray, maturities: FloatArray) -> FloatArray:
    filled, is_known = quotes.copy(), ~np.isnan(quotes)
    for row in np.flatnonzero(~is_known.all(axis=1)):
        filled[row] = np.interp(maturities, maturities[is_known[row]], quotes[row, is_known[row]])
    return filled
