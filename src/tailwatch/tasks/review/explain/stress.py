"""A day's positions through the stored history, and through the user's shocks."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.stress import passed_on, with_proxies, worst_period
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.revalue import revalue
from tailwatch.tasks.desk.settings.limits import Shock
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.market import Market, ScenarioSet
from tailwatch.tasks.market.calendars import A_YEAR
from tailwatch.tasks.market.currencies import factor_name
from tailwatch.tasks.market.groups import named_groups
from tailwatch.warehouse.explanations import StressRow

N_WORST_DAYS, STRESSED_CONFIDENCE = 5, 0.975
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
    shocks = {factor_name(key, market.columns): size for key, size in shock.shocks.items()}
    for key, size in shocks.items():
        if key not in market.columns:
            for assets in named_groups(key, market, f"stress.{name}").values():
                by_group |= dict.fromkeys(sorted(assets), size)
    return by_group | {key: size for key, size in shocks.items() if key in market.columns}


@dataclass(frozen=True)
class Stress:
    days: RiskDays
    as_of: date

    def explain(self, book: Book) -> list[StressRow]:
        return [*self._history(book), *self._shocks(book)] if book.assets else []

    @cached_property
    def _past(self) -> tuple[FloatArray, FloatArray]:
        """Returns from the market's second row, NaN where there is none to use, and their mean."""
        market = self.days.market
        rows = slice(1, market.rows[self.as_of] + 1)
        booked = market.pnl_returns[rows]
        unbelieved = np.isnan(market.model_returns[rows]) & (booked != 0)
        known = market.listed[rows] & market.listed[: rows.stop - 1] & ~unbelieved
        counted = known & market.factors.is_price
        mean = (booked * counted).sum(axis=1) / np.maximum(counted.sum(axis=1), 1)
        return np.where(known, booked, np.nan), mean

    def _history(self, book: Book) -> Iterator[StressRow]:
        (past, mean), market = self._past, self.days.market
        dates, weights = market.dates[1 : len(past) + 1], book.weights
        names = set(book.linear.assets) | (set(book.factors) & market.columns.keys())
        factors = market.factors.named(sorted(names))
        columns = np.array([market.columns.get(asset, -1) for asset in factors.names])
        known = np.where(columns >= 0, past[:, columns], np.nan)
        history = ScenarioSet(factors, with_proxies(known, mean))
        sizes: dict[tuple[int, ...], float] = defaultdict(float)
        for asset, weight in zip(book.assets, np.abs(weights) / np.abs(weights).sum(), strict=True):
            sizes[tuple(factors.columns[n] for n in book.needs(asset) if n in names)] += weight
        is_missing = np.isnan(known)
        proxied = np.column_stack([is_missing[:, own].any(axis=1) for own in sizes]) @ list(
            sizes.values()
        )

        def held_through(kind: str, name: str, first: int, end: int) -> StressRow:
            loss, worst = _loss(book, history.in_sequence(slice(first, end)))
            share = float(proxied[first:end].mean())
            return StressRow(kind, name, dates[first], dates[end - 1], loss, share, worst)

        daily = revalue(book, history).total()
        for row in np.argsort(daily, kind="stable")[:N_WORST_DAYS].tolist():
            yield held_through("worst day", str(dates[row]), row, row + 1)
        for name, (before, last) in CRISES.items():
            first, end = bisect_right(dates, before), bisect_right(dates, last)
            if market.dates[0] <= before and last <= dates[-1] and first < end:
                yield held_through("crisis", name, first, end)
        if (length := A_YEAR[market.period]) <= len(daily):
            first, es = worst_period(daily, length, STRESSED_CONFIDENCE)
            name = f"{100 * STRESSED_CONFIDENCE:g}% ES in the worst twelve months"
            share = float(proxied[first : first + length].mean())
            yield StressRow("stressed es", name, dates[first], dates[first + length - 1], es, share)

    @cached_property
    def _shocked(self) -> dict[str, tuple[ScenarioSet, ScenarioSet]]:
        """Each shock alone, and with the other factors following it."""
        found, market = {}, self.days.market
        drawn = self.days.on(self.as_of).scenarios(self.days.attribution)
        known = drawn.factors.columns
        for name, shock in self.days.settings.stress.items():
            sizes = shocked_assets(name, shock, market)
            modelled = {known[asset]: size for asset, size in sizes.items() if asset in known}
            columns, shocks = np.array(list(modelled), int), np.array(list(modelled.values()))
            moves = dict(zip(known, passed_on(drawn.moves, columns, shocks), strict=True)) | sizes
            stand_in = drawn.stand_in and drawn.stand_in.widened(len(moves))
            found[name] = _single(market, sizes), replace(_single(market, moves), stand_in=stand_in)
        return found

    def _shocks(self, book: Book) -> Iterator[StressRow]:
        for name, (direct, followed) in self._shocked.items():
            loss, worst = _loss(book, followed)
            unknown = book.outside(followed.factors.columns).values()
            share = sum(map(abs, unknown)) / np.abs(book.weights).sum()
            yield StressRow("shock", name, None, None, loss, share, worst, _loss(book, direct)[0])


def _single(market: Market, moves: Mapping[str, float]) -> ScenarioSet:
    return ScenarioSet(market.factors.named(moves), np.array([list(moves.values())]))


def _loss(book: Book, scenario: ScenarioSet) -> tuple[float, str | None]:
    """With the asset that loses most, if any does."""
    (gains,) = revalue(book, scenario).by_asset()
    return 0.0 - gains.sum(), book.assets[gains.argmin()] if gains.min() < 0 else None
