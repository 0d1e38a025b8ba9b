"""A day's positions through the stored history, and through the user's shocks."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.stress import passed_on, with_proxies, worst_period
from tailwatch.tasks.desk.settings.limits import Shock
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.blocks import Block
from tailwatch.tasks.market.groups import named_groups
from tailwatch.warehouse.books import Book
from tailwatch.warehouse.explanations import StressRow

N_WORST_DAYS, STRESSED_CONFIDENCE = 5, 0.975
A_YEAR = {"day": 250, "week": 52, "month": 12}
# From the close before each to the close at its worst.
CRISES = {
    "Black Monday": (date(1987, 10, 13), date(1987, 10, 19)),
    "Gulf crisis": (date(1990, 7, 16), date(1990, 10, 11)),
    "Asian crisis": (date(1997, 10, 7), date(1997, 10, 27)),
    "Russian default and LTCM": (date(1998, 7, 17), date(1998, 8, 31)),
    "Dot-com break": (date(2000, 3, 24), date(2000, 4, 14)),
    "11 September": (date(2001, 9, 10), date(2001, 9, 21)),
    "WorldCom summer": (date(2002, 5, 17), date(2002, 7, 23)),
    "Lehman Brothers": (date(2008, 9, 12), date(2008, 10, 10)),
    "Euro crisis and US downgrade": (date(2011, 7, 22), date(2011, 8, 8)),
    "Swiss franc unpegged": (date(2015, 1, 14), date(2015, 1, 15)),
    "Renminbi devaluation": (date(2015, 8, 10), date(2015, 8, 25)),
    "Brexit vote": (date(2016, 6, 23), date(2016, 6, 27)),
    "Volatility spike": (date(2018, 1, 26), date(2018, 2, 8)),
    "Covid-19": (date(2020, 2, 19), date(2020, 3, 23)),
    "Inflation and rate rises": (date(2022, 1, 3), date(2022, 6, 16)),
    "US tariffs": (date(2025, 4, 2), date(2025, 4, 8)),
}


def shocked_assets(name: str, shock: Shock, market: Market) -> dict[str, float]:
    """An asset's own shock outranks its group's."""
    by_group: dict[str, float] = {}
    for key, size in shock.shocks.items():
        if key not in market.columns:
            for assets in named_groups(key, market, f"stress.{name}").values():
                by_group |= dict.fromkeys(sorted(assets), size)
    return by_group | {key: size for key, size in shock.shocks.items() if key in market.columns}


@dataclass(frozen=True)
class Stress:
    market: Market
    block: Block
    scenarios: FloatArray
    shocks: Mapping[str, Shock]

    def explain(self, book: Book) -> list[StressRow]:
        return [*self._history(book), *self._shocks(book)] if book.assets else []

    @cached_property
    def _past(self) -> tuple[FloatArray, FloatArray]:
        """Returns from the market's second row, NaN where there is none to use, and their mean."""
        market, rows = self.market, slice(1, self.market.rows[self.block.dates[-1]] + 1)
        booked = market.pnl_returns[rows]
        unbelieved = np.isnan(market.model_returns[rows]) & (booked != 0)
        known = market.listed[rows] & market.listed[: rows.stop - 1] & ~unbelieved
        counted = known & ~market.is_cash
        mean = (booked * counted).sum(axis=1) / np.maximum(counted.sum(axis=1), 1)
        return np.where(known, booked, np.nan), mean

    def _history(self, book: Book) -> Iterator[StressRow]:
        past, mean = self._past
        dates, weights = self.market.dates[1 : len(past) + 1], book.weights
        columns = np.array([self.market.columns.get(asset, -1) for asset in book.assets])
        known = np.where(columns >= 0, past[:, columns], np.nan)
        returns = with_proxies(known, mean)
        proxied = np.isnan(known) @ np.abs(weights) / np.abs(weights).sum()

        def held_through(kind: str, name: str, first: int, end: int) -> StressRow:
            gains = (np.prod(1.0 + returns[first:end], axis=0) - 1.0) * weights
            worst = book.assets[gains.argmin()] if gains.min() < 0 else None
            share = float(proxied[first:end].mean())
            return StressRow(kind, name, dates[first], dates[end - 1], -gains.sum(), share, worst)

        daily = returns @ weights
        for row in np.argsort(daily, kind="stable")[:N_WORST_DAYS].tolist():
            yield held_through("worst day", str(dates[row]), row, row + 1)
        for name, (before, last) in CRISES.items():
            first, end = bisect_right(dates, before), bisect_right(dates, last)
            if self.market.dates[0] <= before and last <= dates[-1] and first < end:
                yield held_through("crisis", name, first, end)
        if (length := A_YEAR[self.market.period]) <= len(daily):
            first, es = worst_period(daily, length, STRESSED_CONFIDENCE)
            name = f"{100 * STRESSED_CONFIDENCE:g}% ES in the worst twelve months"
            share = float(proxied[first : first + length].mean())
            yield StressRow("stressed es", name, dates[first], dates[first + length - 1], es, share)

    @cached_property
    def _shocked(self) -> dict[str, tuple[dict[str, float], FloatArray]]:
        found = {}
        for name, shock in self.shocks.items():
            sizes = shocked_assets(name, shock, self.market)
            modelled = {
                self.block.columns[a]: s for a, s in sizes.items() if a in self.block.columns
            }
            columns, shocks = np.array(list(modelled), int), np.array(list(modelled.values()))
            found[name] = sizes, passed_on(self.scenarios, columns, shocks)
        return found

    def _shocks(self, book: Book) -> Iterator[StressRow]:
        gross = np.abs(book.weights).sum()
        for name, (sizes, returns) in self._shocked.items():
            direct = np.array([sizes.get(asset, np.nan) for asset in book.assets])
            passed = self.block.held_returns(book, returns[None, :])[0]
            gains = np.where(np.isnan(direct), passed, direct) * book.weights
            unknown = [abs(w) for a, w in self.block.unmodelled(book).items() if a not in sizes]
            yield StressRow(
                "shock",
                name,
                None,
                None,
                -gains.sum(),
                sum(unknown) / gross,
                book.assets[gains.argmin()] if gains.min() < 0 else None,
                -np.nan_to_num(direct) @ book.weights + 0.0,
            )
