"""Each portfolio's weights on each day."""

from datetime import date
from typing import Any

from tailwatch.warehouse.database import Database


def booked_days(db: Database, portfolio: str) -> set[date]:
    rows = db.rows("SELECT as_of FROM portfolios WHERE portfolio = $name", name=portfolio)
    return {day for (day,) in rows}


def book_rows(db: Database, first: date, last: date) -> list[tuple[Any, ...]]:
    """Day, portfolio, assets, weights and net asset value."""
    return db.rows(
        """SELECT as_of, portfolio, assets, weights, nav FROM portfolios LEFT JOIN (
            SELECT as_of, portfolio, list(asset ORDER BY asset) AS assets,
                list(weight ORDER BY asset) AS weights
            FROM main.weights WHERE as_of BETWEEN $first AND $last GROUP BY ALL
        ) USING (as_of, portfolio)
        WHERE as_of BETWEEN $first AND $last ORDER BY as_of, portfolio""",
        first=first,
        last=last,
    )


def days_holding_more(db: Database, n_assets: int) -> set[tuple[date, str]]:
    rows = db.rows(
        "SELECT as_of, portfolio FROM main.weights GROUP BY ALL HAVING count(*) > $n", n=n_assets
    )
    return {(day, portfolio) for day, portfolio in rows}


def portfolio_definitions(db: Database) -> list[tuple[str, str, date, date]]:
    return db.rows(
        """SELECT portfolio, definition, min(as_of), max(as_of) FROM store.books
        WHERE superseded_in IS NULL AND definition IS NOT NULL GROUP BY ALL ORDER BY ALL"""
    )
