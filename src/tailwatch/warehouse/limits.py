"""Limits as they were measured on each day."""

from dataclasses import dataclass
from datetime import date

from tailwatch.warehouse.database import Database


@dataclass(frozen=True)
class LimitRow:
    as_of: date
    name: str
    measure: str
    unit: str
    subject: str | None
    value: float | None
    maximum: float
    amber: float


def unmeasured_days(
    db: Database, portfolio: str, name: str, last: date, horizon: int | None
) -> list[date]:
    """`last`, and the earlier days that have a book and a forecast at any given horizon."""
    rows = db.rows(
        """SELECT as_of FROM portfolios WHERE portfolio = $portfolio AND as_of < $last
            AND ($horizon IS NULL OR as_of IN (
                SELECT as_of FROM store.distributions
                WHERE superseded_in IS NULL AND portfolio = $portfolio AND horizon = $horizon
            ))
        EXCEPT SELECT as_of FROM store.limits WHERE portfolio = $portfolio AND name = $name""",
        portfolio=portfolio,
        name=name,
        last=last,
        horizon=horizon,
    )
    return [*sorted(day for (day,) in rows), last]


def red_limits(db: Database, portfolio: str, as_of: date) -> list[tuple[str, float]]:
    """Each one's name, and the share of it that is used."""
    return db.rows(
        """SELECT name, use FROM limits
        WHERE portfolio = $portfolio AND as_of = $as_of AND status = 'red' ORDER BY use DESC""",
        portfolio=portfolio,
        as_of=as_of,
    )
