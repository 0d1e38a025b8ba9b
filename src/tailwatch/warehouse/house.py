"""What forecasts read of their own earlier days, and the corrections that they make for it."""

from dataclasses import dataclass
from datetime import date

from tailwatch.warehouse.database import Database
from tailwatch.warehouse.forecasts import ForecastKey


@dataclass(frozen=True)
class CorrectionRow:
    as_of: date
    portfolio: str
    horizon: int
    shock_scale: float
    base_volatility: float
    record_scale: float
    record_days: int


@dataclass(frozen=True)
class AddOnRow(ForecastKey):
    base_volatility: float
    scale: float
    record_days: int


@dataclass(frozen=True)
class FirstReturn:
    as_of: date
    portfolio: str
    date: date
    realised: float


def days_without_return(db: Database, first: date, before: date) -> list[tuple[date, str]]:
    """Each as-of date and portfolio that has a book and no first return."""
    return db.rows(
        """SELECT as_of, portfolio FROM main.portfolios
        ANTI JOIN store.first_returns USING (as_of, portfolio)
        WHERE as_of >= $first AND as_of < $before ORDER BY ALL""",
        first=first,
        before=before,
    )


def calibration_history(
    db: Database, model: str, first: date
) -> list[tuple[date, str, float, float | None]]:
    """As-of date, portfolio, first return and, if the model forecast it, its base volatility."""
    return db.rows(
        """SELECT as_of, portfolio, realised, base_volatility FROM store.first_returns LEFT JOIN (
            FROM (
                SELECT *, 'house' AS model FROM store.corrections
                UNION ALL BY NAME FROM store.add_ons
            ) WHERE superseded_in IS NULL AND horizon = 1 AND model = $model
        ) USING (as_of, portfolio) WHERE as_of >= $first""",
        model=model,
        first=first,
    )


def add_on_scales(db: Database, as_of: date, model: str) -> dict[str, float]:
    """By portfolio, of that day's one-day forecasts."""
    query = """SELECT portfolio, scale FROM store.add_ons
        WHERE superseded_in IS NULL AND as_of = $as_of AND model = $model AND horizon = 1"""
    return dict(db.rows(query, as_of=as_of, model=model))
