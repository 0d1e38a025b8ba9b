"""A day's positions through the stored history, and through the user's stress tests."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.stress import worst_period
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.revalue import Pnl, revalue
from tailwatch.tasks.desk.settings.limits import StressTest
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.market import Market, ScenarioSet
from tailwatch.tasks.market.calendars import A_YEAR
from tailwatch.tasks.review.stress.past import CRISES, Past
from tailwatch.tasks.review.stress.reverse import likeliest
from tailwatch.tasks.review.stress.shocks import Shocks
from tailwatch.warehouse.explanations import Explanation, PositionStressRow, ReverseRow, StressRow
from tailwatch.warehouse.notices import Notice

N_WORST_DAYS, STRESSED_CONFIDENCE = 5, 0.975
NOT_COVERED = "stress-not-covered"
USUAL_REVERSE = {"A tenth of net asset value": StressTest(loss=0.1)}


class Stress:
    def __init__(self, market: Market, settings: Settings) -> None:
        self._market, self._past, self._tests = market, Past(market), settings.stress
        self._shocks = {n: Shocks.of(n, e, market) for n, e in self._tests.items() if e.shocks}
        self._periods = {n: (e.first, e.last) for n, e in self._tests.items() if e.first and e.last}

    def result(self, book: Book, name: str) -> Pnl | None:
        """In one of the user's tests. None if the prices do not cover its dates."""
        factors = self._factors(book)
        if shocks := self._shocks.get(name):
            return revalue(book, shocks.followed(self._past, factors, book.as_of))
        if not (rows := self._past.rows(*self._periods[name], book.as_of)):
            return None
        return revalue(book, self._past.history(factors, book.as_of)[0].in_sequence(rows))

    def explain(self, book: Book, drawn: ScenarioSet, found: Explanation) -> None:
        if book.assets:
            self._replay(book, found)
            self._shock(book, found)
            self._reverse(book, drawn, found)

    def notices(self, day: date) -> Iterator[Notice]:
        for name, (first, last) in self._periods.items():
            if not self._past.rows(first, last, day):
                message = (
                    f'The stress test "{name}" is left out: it runs from {first} to {last}, and '
                    f"the prices from {self._market.dates[0]} to {day}."
                )
                yield Notice(day, day, NOT_COVERED, message, "info" if last > day else "warning")

    def _factors(self, book: Book) -> list[str]:
        return sorted(set(book.linear.assets) | (set(book.factors) & self._market.columns.keys()))

    def _replay(self, book: Book, found: Explanation) -> None:
        market, dates = self._market, self._market.dates[1:]
        history, is_missing = self._past.history(self._factors(book), book.as_of)
        proxied, daily = _proxied(book, history, is_missing), revalue(book, history).total()
        worst = np.argsort(daily, kind="stable")[:N_WORST_DAYS].tolist()
        stretches = [("worst day", str(dates[row]), slice(row, row + 1)) for row in worst]
        for kind, periods in (("period", self._periods), ("crisis", CRISES)):
            for name, closes in periods.items():
                if rows := self._past.rows(*closes, book.as_of):
                    stretches.append((kind, name, rows))
        for kind, name, rows in stretches:
            pnl, share = revalue(book, history.in_sequence(rows)), float(proxied[rows].mean())
            span = (dates[rows.start], dates[rows.stop - 1])
            found.stress.append(StressRow(kind, name, *span, _loss(pnl), share, _worst(pnl)))
            found.position_stress += _by_position(kind, name, pnl) if kind != "worst day" else []
        if (length := A_YEAR[market.period]) <= len(daily):
            first, es = worst_period(daily, length, STRESSED_CONFIDENCE)
            name = f"{100 * STRESSED_CONFIDENCE:g}% ES in the worst twelve months"
            span, share = (dates[first], dates[first + length - 1]), proxied[first:][:length].mean()
            found.stress.append(StressRow("stressed es", name, *span, es, share))

    def _shock(self, book: Book, found: Explanation) -> None:
        unpriced = sum(map(abs, book.outside(self._market.columns).values()))
        for name, shocks in self._shocks.items():
            direct = revalue(book, shocks.alone())
            pnl = revalue(book, shocks.followed(self._past, self._factors(book), book.as_of))
            share = shocks.follows * unpriced / np.abs(book.weights).sum()
            others = "follow" if shocks.follows else "flat"
            found.stress.append(
                StressRow(
                    "shock", name, None, None, _loss(pnl), share, _worst(pnl), _loss(direct), others
                )
            )
            found.position_stress += _by_position("shock", name, pnl, direct)

    def _reverse(self, book: Book, drawn: ScenarioSet, found: Explanation) -> None:
        asked = {name: each for name, each in self._tests.items() if each.is_reverse}
        for name, test in (asked or USUAL_REVERSE).items():
            loss = test.loss or (book.nav and test.loss_amount and test.loss_amount / book.nav)
            if loss and (nearest := likeliest(book, drawn, loss)):
                scenario, deviations = nearest
                found.reverse_stress += [
                    ReverseRow(name, loss, deviations, factor, float(scenario.move(factor)[0]))
                    for factor in book.factors
                    if factor in drawn.factors.columns
                ]
                found.position_stress += _by_position("reverse", name, revalue(book, scenario))


def _proxied(book: Book, history: ScenarioSet, is_missing: np.ndarray) -> FloatArray:
    """By day, the share of gross exposure that depends on a factor with no prices then."""
    columns, sizes = history.factors.columns, defaultdict[tuple[int, ...], float](float)
    for asset, weight in book.items():
        sizes[tuple(columns[name] for name in book.needs(asset) if name in columns)] += abs(weight)
    alone, lacking = np.zeros(is_missing.shape[1]), np.zeros(len(is_missing))
    for own, size in sizes.items():
        if len(own) == 1:
            alone[own] += size
        else:
            lacking += size * is_missing[:, list(own)].any(axis=1)
    return np.asarray((lacking + np.einsum("ij,j->i", is_missing, alone)) / sum(sizes.values()))


def _loss(pnl: Pnl) -> float:
    return 0.0 - float(pnl.by_asset().sum())


def _worst(pnl: Pnl) -> str | None:
    """The position that loses most, if any does."""
    (gains,) = pnl.by_position()
    return pnl.book.assets[gains.argmin()] if gains.min() < 0 else None


def _by_position(
    kind: str, name: str, pnl: Pnl, direct: Pnl | None = None
) -> list[PositionStressRow]:
    assets, moves, losses = pnl.book.assets, pnl.returns[0], 0.0 - pnl.by_position()[0]
    directs = (0.0 - direct.by_position()[0]).tolist() if direct else [None] * len(assets)
    rows = zip(assets, moves.tolist(), losses.tolist(), directs, strict=True)
    return [PositionStressRow(kind, name, *row) for row in rows]
