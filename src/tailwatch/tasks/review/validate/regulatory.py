"""Regulatory counts of breaches, on hypothetical and on actual profit and loss."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.validation.regulatory import YEAR, Counts, regulatory_counts
from tailwatch.tasks.review.validate.backtest import BacktestedSeries
from tailwatch.warehouse.backtests import History
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.validation import actual_pnl, latest_days, replace_day

LEVELS = (0.99, 0.975)
# A usual day is about a quarter of VaR. Amounts in thousands, or fractions, would never breach it.
LEAST_USUAL_SHARE_OF_VAR = 0.01

Levels = Mapping[float, History]


def store_regulatory_counts(
    db: Database, as_of: date, tested: Sequence[BacktestedSeries], with_pnl: Collection[str]
) -> None:
    records: dict[str, dict[str, dict[float, History]]] = defaultdict(dict)
    for each in tested:
        if (series := each.history.series).horizon == 1:
            records[series.portfolio].setdefault(series.model, {})[series.confidence] = each.history
    rows = []
    for portfolio, models in records.items():
        days, amounts = latest_days(db, portfolio, as_of, YEAR), actual_pnl(db, portfolio)
        for model, levels in models.items():
            counts = {"hypothetical": _hypothetical(levels, days)}
            if portfolio in with_pnl:
                counts["actual"] = _actual(levels, days, amounts)
            rows += [
                {"portfolio": portfolio, "model": model, "pnl": pnl} | vars(each)
                for pnl, each in counts.items()
            ]
    replace_day(db, "regulatory_counts", as_of, rows)


def _hypothetical(levels: Levels, days: Sequence[date]) -> Counts:
    longest = max(levels.values(), key=lambda history: len(history.date))
    at_99, at_975 = (_on(days, h, h.var) if (h := levels.get(level)) else None for level in LEVELS)
    return regulatory_counts(_on(days, longest, longest.realised), at_99, at_975)


def _actual(levels: Levels, days: Sequence[date], amounts: Mapping[date, float]) -> Counts:
    """From the file's first date. A later day that it lacks counts as a breach."""
    first = min(amounts, default=date.max)
    days = [day for day in days if day >= first]
    pnl = np.array([amounts.get(day, np.nan) for day in days])
    if np.isnan(pnl).all():
        return Counts(0, reason="no actual profit and loss is known for these days")
    at_99, at_975 = (
        _on(days, h, h.var_amount) if (h := levels.get(level)) else None for level in LEVELS
    )
    if (var := at_975 if at_99 is None else at_99) is not None:
        known = ~np.isnan(pnl + var)
        if not known.any():
            return Counts(0, reason="VaR has no amount on these days, for want of a nav")
        if np.abs(pnl[known]).mean() < LEAST_USUAL_SHARE_OF_VAR * var[known].mean():
            reason = "the amounts are tiny beside VaR: give them in units of the base currency"
            return Counts(0, reason=reason)
    return regulatory_counts(pnl, at_99, at_975)


def _on(days: Sequence[date], history: History, values: FloatArray) -> FloatArray:
    """NaN on a day with no outcome."""
    by_day = dict(zip(history.date[-YEAR:].tolist(), values[-YEAR:].tolist(), strict=True))
    return np.array([by_day.get(day, np.nan) for day in days], dtype=np.float64)
