"""Backtest every series that is forecast on a day."""

from collections.abc import Iterator
from datetime import date

from tailwatch.riskmodels.validation.battery import run_battery
from tailwatch.riskmodels.validation.track import Track
from tailwatch.warehouse.backtests import BacktestRow, History, histories, replace_backtests
from tailwatch.warehouse.database import Database

RECENT_DAYS = 250


def store_backtests(db: Database, as_of: date, seed: int) -> None:
    """Replace that day's backtests. They use only the outcomes known by then."""
    rows = [row for history in histories(db, as_of) for row in _backtest(history, seed)]
    replace_backtests(db, as_of, rows)


def _backtest(history: History, seed: int) -> Iterator[BacktestRow]:
    series = history.series
    # In floating point, 1 - 0.99 is not 0.01.
    tail = round(1 - series.confidence, 12)
    whole = Track(tail, history.realised, history.var, history.es, history.volatility)
    samples = [whole] if whole.n_days <= RECENT_DAYS else [whole.last(RECENT_DAYS), whole]
    for sample in samples:
        for test, result in run_battery(sample, seed).items():
            yield BacktestRow(
                series.portfolio,
                series.model,
                series.horizon,
                series.confidence,
                days=sample.n_days,
                is_recent=sample is samples[0],
                is_whole=sample is whole,
                breaches=sample.n_breaches,
                expected=round(sample.n_days * tail, 9),
                test=test,
                statistic=result.statistic,
                p_value=result.p_value,
                verdict=result.verdict.value,
                reason=result.reason,
            )
