"""Comparisons of models, regulatory counts and model health: what they read and store."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from tailwatch.warehouse.database import Database, as_columns


@dataclass(frozen=True)
class LogScoreRow:
    date: date
    model: str
    log_score: float
    assets: int
    fingerprint: int


@dataclass(frozen=True)
class HealthRow:
    fitted_on: date
    model: str
    asset: str | None
    test: str
    statistic: float | None
    p_value: float | None
    adjusted_p_value: float | None
    verdict: str
    unusual: bool
    detail: str | None


def replace_day(
    db: Database, table: str, as_of: date, rows: Sequence[Mapping[str, object]]
) -> None:
    """Each row's keys are its columns."""
    db.delete(table, as_of=as_of)
    if rows:
        db.insert(table, {name: [row[name] for row in rows] for name in rows[0]}, as_of=as_of)


def log_scores(db: Database, as_of: date) -> pd.DataFrame:
    """Oldest first, of the models that forecast on that day."""
    return db.frame(
        """SELECT model, date, fingerprint, log_score FROM store.log_scores
        WHERE date <= $as_of AND model IN (
            SELECT model FROM store.distributions WHERE as_of = $as_of AND superseded_in IS NULL
        ) ORDER BY model, date""",
        as_of=as_of,
    )


def store_health(db: Database, rows: Sequence[HealthRow]) -> None:
    if rows:
        with db.incoming(as_columns(rows)):
            db.execute(
                """DELETE FROM store.model_health
                WHERE (fitted_on, model) IN (SELECT DISTINCT (fitted_on, model) FROM incoming)"""
            )
            db.execute("INSERT INTO store.model_health BY NAME FROM incoming")


def unusual_health(db: Database, model: str, as_of: date) -> list[tuple[str, int, list[str]]]:
    """Of the refit in use on that day: each test, how many assets took it, and the unusual ones."""
    return db.rows(
        """SELECT test, count(*) FILTER (verdict <> 'not testable'),
            list(asset ORDER BY adjusted_p_value, asset) FILTER (unusual)
        FROM store.model_health
        WHERE model = $model AND asset IS NOT NULL AND fitted_on = (
            SELECT max(fitted_on) FROM store.distributions
            WHERE as_of = $as_of AND model = $model AND superseded_in IS NULL
        )
        GROUP BY test HAVING bool_or(unusual) ORDER BY test""",
        model=model,
        as_of=as_of,
    )


def latest_days(db: Database, portfolio: str, as_of: date, n_days: int) -> list[date]:
    """Oldest first, the days up to `as_of` for which the portfolio should have had a VaR."""
    rows = db.rows(
        """SELECT as_of FROM store.as_of_dates WHERE as_of <= $as_of AND as_of > (
            SELECT min(as_of) FROM main.portfolios WHERE portfolio = $portfolio
        ) ORDER BY as_of DESC LIMIT $n_days""",
        portfolio=portfolio,
        as_of=as_of,
        n_days=n_days,
    )
    return [day for (day,) in reversed(rows)]


def actual_pnl(db: Database, portfolio: str) -> dict[date, float]:
    query = "SELECT date, amount FROM store.actual_pnl WHERE portfolio = $portfolio"
    return dict(db.rows(query, portfolio=portfolio))


def replace_actual_pnl(db: Database, amounts: Mapping[str, Mapping[date, float]]) -> None:
    """Of every portfolio. The reviews that counted other amounts are to be made again."""
    new = {(name, *each) for name, by_day in amounts.items() for each in by_day.items()}
    changed = new ^ set(db.rows("SELECT portfolio, date, amount FROM store.actual_pnl"))
    if not changed:
        return
    first = min(day for _, day, _ in changed)
    db.delete_from(first, "reviews")
    db.execute(
        "DELETE FROM store.regulatory_counts WHERE as_of >= $first AND pnl = 'actual'", first=first
    )
    db.delete("actual_pnl")
    if new:
        columns = map(list, zip(*sorted(new), strict=True))
        db.insert("actual_pnl", dict(zip(("portfolio", "date", "amount"), columns, strict=True)))
