"""Why the headline has moved: one thing is changed at a time, from the last report to this one."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.contributions import with_margins_of
from tailwatch.riskmodels.risk.measures import expected_shortfall, value_at_risk
from tailwatch.tasks.forecast.day import Replay
from tailwatch.tasks.market.blocks import Block
from tailwatch.warehouse.books import Book
from tailwatch.warehouse.explanations import ChangeRow
from tailwatch.warehouse.forecasts import ForecastRow


@dataclass(frozen=True)
class Stored:
    """What the warehouse has of one portfolio on one day."""

    book: Book
    headline: ForecastRow
    copula: ForecastRow | None  # None if the copula is not among the models that forecast


@dataclass(frozen=True)
class Changes:
    """Between two days. The scenarios serve every portfolio."""

    replay: Replay
    since: date
    block: Block
    scenarios: FloatArray

    @cached_property
    def _steps(self) -> tuple[Block, FloatArray, FloatArray, FloatArray]:
        """Under the earlier fit: then, with today's volatilities, and with its correlations too."""
        day = self.block.dates[-1]
        if self.since >= self.block.fitted_on:
            old, (then,), now = (
                self.block,
                self.replay.scenarios(self.block, self.since),
                self.scenarios,
            )
        else:
            old = self.replay.block(self.since, until=day)
            then, now = self.replay.scenarios(old, self.since, day)
        return old, then, with_margins_of(then, now), now

    def explain(self, before: Stored, after: Stored) -> list[ChangeRow]:
        levels = after.headline.confidence
        old, *steps = self._steps

        def risk(scenarios: FloatArray, block: Block, book: Book) -> FloatArray:
            losses = -(scenarios @ block.exposure(book))
            return np.array(
                [[value_at_risk(losses, c), expected_shortfall(losses, c)] for c in levels]
            )

        start, end = risk(steps[0], old, before.book), risk(self.scenarios, self.block, after.book)
        moved, volatile, correlated = (risk(each, old, after.book) for each in steps)
        # The copula as it was issued. It differs from the replay where prices have changed since.
        issued = (
            _figures(before.copula) if before.copula else start,
            _figures(after.copula) if after.copula else end,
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
