"""Why the headline has moved: one thing is changed at a time, from the last report to this one."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.contributions import with_margins_of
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
    """Between two days. The scenarios serve every portfolio."""

    days: RiskDays
    since: date
    as_of: date

    @cached_property
    def _steps(self) -> tuple[ScenarioSet, ScenarioSet, ScenarioSet, ScenarioSet]:
        """Under the earlier fit: then, with today's volatilities, and now. Then under today's."""
        days, today = self.days, self.days.on(self.as_of)
        then = days.under_fit_of(self.since, self.since).scenarios(days.attribution)
        now = refitted = today.scenarios(days.attribution)
        if self.since < today.block.fitted_on:
            now = days.under_fit_of(self.since, self.as_of).scenarios(days.attribution)
        return then, replace(then, moves=with_margins_of(then.moves, now.moves)), now, refitted

    def explain(self, before: StoredForecast, after: StoredForecast) -> list[ChangeRow]:
        levels = after.headline.confidence

        def risk(book: Book, scenarios: ScenarioSet) -> FloatArray:
            pnl = revalue(book, scenarios).distribution()
            return np.array([[pnl.value_at_risk(c), pnl.expected_shortfall(c)] for c in levels])

        start = risk(before.book, self._steps[0])
        moved, volatile, correlated, end = (risk(after.book, each) for each in self._steps)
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
