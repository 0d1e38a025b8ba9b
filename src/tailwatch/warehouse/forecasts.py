"""Forecasts: which are missing, storing them, and restating them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailwatch.warehouse.database import Database, as_columns
from tailwatch.warehouse.explanations import Explanation

# When a day is restated, the rows of the first are kept as superseded, and the others deleted.
_KEPT = ["books", "weights", "positions", "distributions", "forecasts", "corrections", "notices"]
_KEPT += ["parameters", "add_ons", "valuations", "curves"]
_DERIVED = ["outcomes", "reviews", "backtests", "issued_backtests", "league", "regulatory_counts"]
_DERIVED += ["copula_comparisons", "dependence", "limits", "performance"]


@dataclass(frozen=True)
class ForecastKey:
    as_of: date
    portfolio: str
    model: str
    horizon: int


@dataclass(frozen=True)
class ForecastRow(ForecastKey):
    fitted_on: date
    definition: str
    nav: float | None
    volatility: float
    quantiles: NDArray[np.float64]
    confidence: tuple[float, ...]
    var: tuple[float, ...]
    es: tuple[float, ...]
    var_error: tuple[float | None, ...]
    es_error: tuple[float | None, ...]


def missing_forecasts(
    db: Database,
    dates: Sequence[date],
    portfolios: Sequence[str],
    models: Sequence[str],
    horizon: int,
    confidence: Sequence[float],
) -> list[ForecastKey]:
    """The combinations that lack a forecast at any of these confidence levels."""
    with db.incoming({"as_of": dates}):
        rows = db.rows(
            """SELECT as_of, portfolio, model FROM incoming,
                unnest($portfolios::VARCHAR[]) p(portfolio), unnest($models::VARCHAR[]) m(model)
            EXCEPT
            SELECT as_of, portfolio, model FROM store.forecasts
            WHERE superseded_in IS NULL AND horizon = $horizon
                AND list_contains($confidence, confidence)
            GROUP BY ALL HAVING count(*) = len($confidence)
            ORDER BY ALL""",
            portfolios=list(portfolios),
            models=list(models),
            horizon=horizon,
            confidence=list(confidence),
        )
    return [ForecastKey(as_of, portfolio, model, horizon) for as_of, portfolio, model in rows]


def store_forecasts(db: Database, rows: Sequence[ForecastRow], run_id: int) -> None:
    """Store what is not there yet: a stored forecast never changes."""
    if not rows:
        return
    first = min(row.as_of for row in rows)
    current = "WHERE superseded_in IS NULL AND as_of >= $first"
    with db.incoming(as_columns(rows)):
        db.execute(
            f"""INSERT INTO store.distributions BY NAME
            SELECT i.* EXCLUDE (nav, confidence, var, es, var_error, es_error), $run_id AS run_id
            FROM incoming i
            ANTI JOIN (FROM store.distributions {current}) USING (as_of, portfolio, model, horizon)
            ORDER BY as_of, portfolio, model, horizon""",
            run_id=run_id,
            first=first,
        )
        db.execute(
            f"""INSERT INTO store.forecasts BY NAME
            SELECT i.* EXCLUDE nav, var * nav AS var_amount, es * nav AS es_amount,
                $run_id AS run_id
            FROM (
                SELECT as_of, portfolio, model, horizon, nav::DOUBLE AS nav,
                    unnest(confidence) AS confidence, unnest(var) AS var, unnest(es) AS es,
                    unnest(var_error::DOUBLE[]) AS var_error, unnest(es_error::DOUBLE[]) AS es_error
                FROM incoming
            ) i ANTI JOIN (FROM store.forecasts {current})
                USING (as_of, portfolio, model, horizon, confidence)
            ORDER BY as_of, portfolio, model, horizon, confidence""",
            run_id=run_id,
            first=first,
        )
    db.delete_from(first, "reviews")


def stored_forecasts(
    db: Database, first: date, last: date, models: Sequence[str], confidence: Sequence[float]
) -> dict[ForecastKey, ForecastRow]:
    """Those that have all these confidence levels, which are in order."""
    figures = ("confidence", "var", "es", "var_error", "es_error")
    lists = ", ".join(f"list({name} ORDER BY confidence) AS {name}" for name in figures)
    rows = db.rows(
        f"""SELECT as_of, portfolio, model, horizon, fitted_on, definition, nav, volatility,
            quantiles, {", ".join(figures)}
        FROM (
            SELECT as_of, portfolio, model, horizon, {lists} FROM store.forecasts
            WHERE superseded_in IS NULL AND as_of BETWEEN $first AND $last
                AND list_contains($models, model) AND list_contains($confidence, confidence)
            GROUP BY ALL HAVING count(*) = len($confidence)
        ) JOIN (
            FROM store.distributions WHERE superseded_in IS NULL AND as_of BETWEEN $first AND $last
        ) USING (as_of, portfolio, model, horizon)
        JOIN main.portfolios USING (as_of, portfolio)""",
        first=first,
        last=last,
        models=list(models),
        confidence=list(confidence),
    )
    found = {}
    for row in rows:
        cells: list[Any] = [*row[:8], np.array(row[8]), *map(tuple, row[9:])]
        found[ForecastKey(*row[:4])] = ForecastRow(*cells)
    return found


def supersede_from(db: Database, first: date, run_id: int) -> None:
    """Set aside all that was forecast from `first` on, so that it is computed again."""
    for table in _KEPT:
        column = "fitted_on" if table == "parameters" else "as_of"
        db.execute(
            f"""UPDATE store.{table} SET superseded_in = $run_id
            WHERE superseded_in IS NULL AND {column} >= $first""",
            run_id=run_id,
            first=first,
        )
    db.execute(
        """UPDATE store.notices SET until = $first - 1
        WHERE superseded_in IS NULL AND until >= $first""",
        first=first,
    )
    db.delete_from(first, *_DERIVED, *(each.name for each in fields(Explanation)))
    db.delete_from(first, "log_scores", column="date")
    db.delete_from(first, "model_health", column="fitted_on")
    for cache in ("fits", "first_returns"):
        db.delete(cache)


def forecast_span(db: Database) -> tuple[date, date] | None:
    """The first and last as-of dates with a forecast."""
    first, last = db.rows(
        "SELECT min(as_of), max(as_of) FROM store.forecasts WHERE superseded_in IS NULL"
    )[0]
    return None if first is None else (first, last)


def latest_forecast_date(db: Database, on_or_before: date) -> date | None:
    latest: date | None = db.value(
        "SELECT max(as_of) FROM store.forecasts WHERE superseded_in IS NULL AND as_of <= $day",
        day=on_or_before,
    )
    return latest


def has_forecasts(db: Database, model: str) -> bool:
    return bool(db.value("SELECT count(*) FROM store.forecasts WHERE model = $model", model=model))


def model_definitions(db: Database) -> list[tuple[str, str, str, date, date]]:
    """Portfolio, model, definition, and its first and last days."""
    return db.rows(
        """SELECT portfolio, model, definition, min(as_of), max(as_of) FROM store.distributions
        WHERE superseded_in IS NULL GROUP BY ALL ORDER BY ALL"""
    )


def number_dates(db: Database, dates: Sequence[date]) -> None:
    """Keep the as-of dates in order. If earlier ones have changed, so have the backtests' dates."""
    stored = [day for (day,) in db.rows("SELECT as_of FROM store.as_of_dates ORDER BY place")]
    if stored[: len(dates)] != list(dates[: len(stored)]):
        db.delete("as_of_dates")
        db.delete("reviews")
        stored = []
    if new := dates[len(stored) :]:
        db.insert("as_of_dates", {"as_of": new, "place": np.arange(len(stored), len(dates))})


def store_last_days(db: Database, last_days: Mapping[str, date], run_id: int) -> None:
    db.delete("run_days", run_id=run_id)
    if last_days:
        columns = {"portfolio": list(last_days), "as_of": list(last_days.values())}
        db.insert("run_days", columns, run_id=run_id)
