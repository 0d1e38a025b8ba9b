"""Why the headline has moved: one thing is changed at a time, from the last report to this one."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.contributions import scenario_order, with_margins_of
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.revalue import revalue
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.market import ScenarioSet
from tailwatch.warehouse.explanations import ChangeRow
from tailwatch.warehouse.forecasts import ForecastRow


@dataclass(frozen=True)
class StoredForecast:
    """What the warehouse has of one portfolio on one day."""

    book: Book
    headline: ForecastRow
    copula: ForecastRow | None  # None if the copula is not among the models that forecast
    add_on: float  # the headline over its scenarios' own figure


@dataclass(frozen=True)
class Changes:
    """Between two days. Each set of scenarios serves every portfolio, and is then let go."""

    days: RiskDays
    since: date
    as_of: date
    before: Mapping[str, StoredForecast]
    after: Mapping[str, StoredForecast]

    @cached_property
    def _steps(self) -> list[dict[str, FloatArray | Exception]]:
        """Under the earlier fit: then, with today's books, volatilities and all. Then refitted."""
        days, today = self.days, self.days.on(self.as_of)
        sets = days.leading_to(self.since, self.as_of)
        then = next(sets)
        start, moved = self._risks(self.before, then), self._risks(self.after, then)
        order, then = scenario_order(then.moves), replace(then, moves=then.moves[:0].copy())
        (now,) = sets
        correlated, kept = self._risks(self.after, now), today.scenarios(days.attribution)
        mixed = with_margins_of(order, now.moves, overwrite=now is not kept)
        volatile = self._risks(self.after, replace(then, moves=mixed))
        end = correlated if now is kept else self._risks(self.after, kept)
        return [start, moved, volatile, correlated, end]

    def _risks(
        self, stored: Mapping[str, StoredForecast], scenarios: ScenarioSet
    ) -> dict[str, FloatArray | Exception]:
        """A book that cannot be revalued fails alone, when it is explained."""
        found: dict[str, FloatArray | Exception] = {}
        for name in self.before.keys() & self.after.keys():
            levels = self.after[name].headline.confidence
            try:
                pnl = revalue(stored[name].book, scenarios).distribution()
                figures = [[pnl.value_at_risk(c), pnl.expected_shortfall(c)] for c in levels]
                found[name] = np.array(figures)
            except Exception as error:
                found[name] = error
        return found

    def explain(self, name: str) -> list[ChangeRow]:
        before, after, figures = self.before[name], self.after[name], []
        for step in self._steps:
            if isinstance(own := step[name], Exception):
                raise own
            figures.append(own)
        (start, moved, volatile, correlated, end), levels = figures, after.headline.confidence
        # The copula as it was issued. It differs from the replay where prices have changed since.
        issued = (
            _figures(before.copula) / before.add_on if before.copula else start,
            _figures(after.copula) / after.add_on if after.copula else end,
        )
        first, last = _figures(before.headline), _figures(after.headline)
        parts = {
            "revised data": (start - issued[0]) + (issued[1] - end),
            "positions": moved - start,
            "volatility": volatile - moved,
            "correlation": correlated - volatile,
            "refit": end - correlated,
            "adjustment": (last - issued[1]) - (first - issued[0]),
        }
        if before.add_on * after.add_on > 1.0:
            parts |= {"add-on": parts["adjustment"], "adjustment": 0.0 * first}
        old_nav, nav = before.book.nav, after.book.nav
        rows = []
        for cause, part in parts.items():
            part = np.where(np.abs(part) < 1e-12, 0.0, part)
            amounts: list[list[float | None]] = [[None, None]] * len(levels)
            if old_nav and nav:
                amounts = (part * nav + (cause == "positions") * first * (nav - old_nav)).tolist()
            rows += [
                ChangeRow(self.since, level, cause, var, es, var_amount, es_amount)
                for level, (var, es), (var_amount, es_amount) in zip(
                    levels, part.tolist(), amounts, strict=True
                )
            ]
        return rows


def _figures(row: ForecastRow) -> FloatArray:
    return np.column_stack([row.var, row.es])
