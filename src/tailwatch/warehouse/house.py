"""What the house forecast reads of earlier days, and the corrections that it stores."""

from dataclasses import dataclass
from datetime import date

from tailwatch.warehouse.database import Database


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


def calibration_history(db: Database, first: date) -> list[tuple[date, str, float, float | None]]:
    """As-of date, portfolio, first return and, if house has forecast it, its base volatility."""
    return db.rows(
        """SELECT as_of, portfolio, realised, base_volatility FROM store.first_returns
        LEFT JOIN (FROM store.corrections WHERE superseded_in IS NULL AND horizon = 1)
            USING (as_of, portfolio)
        WHERE as_of >= $first""",
        first=first,
    )
