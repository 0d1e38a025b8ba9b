"""Limits as they were measured on each day."""

from dataclasses import dataclass
from datetime import date, datetime

from tailwatch.warehouse.database import Database

_OWN = "portfolio = $portfolio AND name = $name"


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


def last_measured(db: Database, portfolio: str, name: str) -> date | None:
    query = f"SELECT max(as_of) FROM store.limits WHERE {_OWN}"
    day: date | None = db.value(query, portfolio=portfolio, name=name)
    return day


def new_breaches(db: Database, portfolio: str, name: str, first: date) -> list[tuple[date, float]]:
    """The days from `first` on that are red after one that was not, with that one's value."""
    return db.rows(
        f"""SELECT as_of, lag(value) OVER days AS was FROM limits
        WHERE {_OWN} AND status <> 'unknown' WINDOW days AS (ORDER BY as_of)
        QUALIFY status = 'red' AND lag(status) OVER days <> 'red' AND as_of >= $first
            AND as_of IN (SELECT since FROM limit_events WHERE {_OWN})
        ORDER BY as_of""",
        portfolio=portfolio,
        name=name,
        first=first,
    )


def keep_cause(db: Database, portfolio: str, name: str, day: date, cause: str | None) -> None:
    query = f"UPDATE store.limits SET cause = $cause WHERE {_OWN} AND as_of = $day"
    db.execute(query, portfolio=portfolio, name=name, day=day, cause=cause)


def latest_breaches(db: Database, portfolio: str) -> dict[str, tuple[date, date | None]]:
    """By limit, the first day of its latest breach, and the last if that has ended."""
    rows = db.rows(
        "SELECT name, since, until FROM limit_events WHERE portfolio = $portfolio ORDER BY since",
        portfolio=portfolio,
    )
    return {name: (since, until) for name, since, until in rows}


def acknowledge(
    db: Database, portfolio: str, name: str, by: str, note: str | None, at: datetime
) -> None:
    """The latest breach of that limit."""
    db.execute(
        f"""INSERT INTO store.acknowledgements
        SELECT max(as_of), $portfolio, $name, $by, $note, $at FROM limits
        WHERE {_OWN} AND status = 'red'""",
        portfolio=portfolio,
        name=name,
        by=by,
        note=note,
        at=at,
    )


def red_limits(db: Database, portfolio: str, as_of: date) -> list[tuple[str, float]]:
    """Each one's name, and the share of it that is used."""
    return db.rows(
        """SELECT name, use FROM limits
        WHERE portfolio = $portfolio AND as_of = $as_of AND status = 'red' ORDER BY use DESC""",
        portfolio=portfolio,
        as_of=as_of,
    )
