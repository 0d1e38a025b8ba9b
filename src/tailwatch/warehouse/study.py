"""What a study reads from one of its desks, all on the last day."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tailwatch.warehouse.database import Database

_LAST_DAY = "as_of = (SELECT max(as_of) FROM forecasts)"
_SERIES = "portfolio, model, horizon, confidence"
# The dates whose forecasts at the longest horizon do not overlap, or else the only date there is.
_REBALANCED = """SELECT DISTINCT as_of, horizon FROM forecasts
    WHERE horizon = (SELECT max(horizon) FROM forecasts) AND (
        as_of IN (SELECT as_of FROM outcomes WHERE in_backtest AND horizon = forecasts.horizon)
        OR NOT EXISTS (FROM outcomes))"""


@dataclass(frozen=True)
class Results:
    coverage: pd.DataFrame  # a row a series, with each test's p-value under the test's name
    comparisons: pd.DataFrame  # of copulas' log scores
    parameters: pd.DataFrame  # of the dependence alone
    performance: pd.DataFrame
    returns: pd.DataFrame  # by date and optimised portfolio
    rebalanced: pd.DataFrame  # mean weights, by asset and portfolio
    quantiles: dict[str, NDArray[np.float64]]  # by portfolio, if only one model ran
    warnings: list[tuple[str, str, int, str]]  # kind, model, how many, and one message


def read_results(db: Database) -> Results:
    returns = db.frame(
        "SELECT date, portfolio, net_return FROM track_records WHERE strategy = 'optimised'"
    )
    weights = db.frame(
        f"""WITH days AS ({_REBALANCED})
        SELECT asset, portfolio, sum(weight) / (SELECT count(*) FROM days) AS weight
        FROM weights JOIN days USING (as_of) GROUP BY ALL"""
    )
    return Results(
        coverage=_coverage(db),
        comparisons=db.frame(f"FROM copula_comparisons WHERE {_LAST_DAY}"),
        parameters=db.frame(
            """SELECT fitted_on, model, name, value FROM parameters
            WHERE asset IS NULL AND portfolio IS NULL AND fitted_on IN (
                SELECT as_of FROM outcomes)"""
        ),
        performance=db.frame(
            f"FROM performance WHERE {_LAST_DAY} AND strategy = 'optimised' AND period = 'all'"
        ),
        returns=returns.pivot(index="date", columns="portfolio", values="net_return"),
        rebalanced=weights.pivot(index="asset", columns="portfolio", values="weight").fillna(0.0),
        quantiles=_quantiles(db),
        warnings=db.rows(
            """SELECT kind, coalesce(model, ''), count(*), min(message) FROM notices
            WHERE severity <> 'info' GROUP BY ALL ORDER BY ALL"""
        ),
    )


def _coverage(db: Database) -> pd.DataFrame:
    """`es_miss` is Cerrato's eq. 30: a breach's distance from ES, averaged over all days."""
    records = db.frame(
        f"""SELECT {_SERIES}, count(*) AS days, sum(breach::INTEGER) AS breaches,
            avg(breach::INTEGER) AS breach_rate, avg(var) AS var, avg(es) AS es,
            avg(abs(realised + es) * breach::INTEGER) AS es_miss
        FROM outcomes WHERE in_backtest GROUP BY ALL"""
    )
    tests = db.frame(
        f"SELECT {_SERIES}, test, p_value FROM backtests WHERE {_LAST_DAY} AND is_whole"
    )
    keys = _SERIES.split(", ")
    return (
        records.join(tests.pivot(index=keys, columns="test", values="p_value"), on=keys)
        if len(tests)
        else records
    )


def _quantiles(db: Database) -> dict[str, NDArray[np.float64]]:
    rows = db.rows(
        f"""SELECT portfolio, list(quantiles ORDER BY as_of)
        FROM store.distributions JOIN ({_REBALANCED}) USING (as_of, horizon)
        WHERE superseded_in IS NULL AND (SELECT count(DISTINCT model) FROM forecasts) = 1
        GROUP BY ALL"""
    )
    return {portfolio: np.array(quantiles) for portfolio, quantiles in rows}
