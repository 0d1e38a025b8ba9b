"""The outcomes that a day's backtests read, and the results that they store."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from tailwatch.warehouse.database import Database

_SERIES = """SELECT portfolio, model, horizon, confidence,
        row_number() OVER (ORDER BY portfolio, model, horizon, confidence) - 1 AS series
    FROM main.forecasts WHERE as_of = $as_of"""


@dataclass(frozen=True)
class Series:
    portfolio: str
    model: str
    horizon: int
    confidence: float


@dataclass(frozen=True)
class History:
    """A series' outcomes, oldest first. No two of them overlap."""

    series: Series
    date: NDArray[np.datetime64]  # in days
    issued: NDArray[np.bool_]
    realised: NDArray[np.float64]
    var: NDArray[np.float64]
    es: NDArray[np.float64]
    volatility: NDArray[np.float64]
    pit: NDArray[np.float64]
    var_amount: NDArray[np.float64]  # NaN where net asset value is unknown


@dataclass(frozen=True)
class BacktestRow(Series):
    days: int
    is_recent: bool
    is_whole: bool
    breaches: int
    expected: float
    test: str
    statistic: float | None
    p_value: float | None
    verdict: str
    reason: str | None


def histories(db: Database, as_of: date) -> list[History]:
    """What was known on `as_of` of each series forecast on that day, which may be nothing."""
    keys = db.rows(f"{_SERIES} ORDER BY series", as_of=as_of)
    columns = db.connection.execute(
        f"""SELECT series, date, issued, realised, var, es, volatility, pit,
            coalesce(var_amount, 'NaN') AS var_amount
        FROM main.outcomes JOIN ({_SERIES}) USING (portfolio, model, horizon, confidence)
        WHERE in_backtest AND date <= $as_of ORDER BY series, date""",
        {"as_of": as_of},
    ).fetchnumpy()
    columns["date"] = np.asarray(columns["date"], dtype="datetime64[D]")
    edges = np.searchsorted(np.asarray(columns.pop("series")), np.arange(len(keys) + 1))
    return [
        History(
            Series(*key),
            **{
                name: np.asarray(column[edges[series] : edges[series + 1]])
                for name, column in columns.items()
            },
        )
        for *key, series in keys
    ]
