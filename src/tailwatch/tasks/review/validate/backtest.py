"""Backtest every series that is forecast on a day."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from tailwatch.riskmodels.validation.battery import passes, run_battery
from tailwatch.riskmodels.validation.result import Result
from tailwatch.riskmodels.validation.track import Track
from tailwatch.warehouse.backtests import BacktestRow, History, Series, histories
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.validation import replace_day

RECENT_DAYS = 250

Samples = list[tuple[Track, dict[str, Result]]]  # the recent one first, the whole record last


@dataclass(frozen=True)
class BacktestedSeries:
    history: History
    track: Track
    passes: bool | None


def store_backtests(db: Database, as_of: date, seed: int) -> list[BacktestedSeries]:
    """Replace that day's backtests. They use only the outcomes known by then."""
    tested: list[BacktestedSeries] = []
    rows: list[BacktestRow] = []
    issued_rows: list[BacktestRow] = []
    for history in histories(db, as_of):
        # In floating point, 1 - 0.99 is not 0.01.
        tail = round(1 - history.series.confidence, 12)
        track = Track(
            tail, history.realised, history.var, history.es, history.volatility, history.pit
        )
        samples = _test(track, seed)
        rows += _rows(history.series, samples)
        tested.append(BacktestedSeries(history, track, passes(samples[-1][1])))
        if history.issued.any():
            issued = samples if history.issued.all() else _test(track.on(history.issued), seed)
            issued_rows += _rows(history.series, issued)
    replace_day(db, "backtests", as_of, list(map(vars, rows)))
    replace_day(db, "issued_backtests", as_of, list(map(vars, issued_rows)))
    return tested


def _test(whole: Track, seed: int) -> Samples:
    tracks = [whole] if whole.n_days <= RECENT_DAYS else [whole.last(RECENT_DAYS), whole]
    return [(track, run_battery(track, seed)) for track in tracks]


def _rows(series: Series, samples: Samples) -> Iterator[BacktestRow]:
    for place, (sample, results) in enumerate(samples):
        for test, result in results.items():
            yield BacktestRow(
                series.portfolio,
                series.model,
                series.horizon,
                series.confidence,
                days=sample.n_days,
                is_recent=place == 0,
                is_whole=place == len(samples) - 1,
                breaches=sample.n_breaches,
                expected=round(sample.n_days * sample.tail, 9),
                test=test,
                statistic=result.statistic,
                p_value=result.p_value,
                verdict=result.verdict.value,
                reason=result.reason,
            )
