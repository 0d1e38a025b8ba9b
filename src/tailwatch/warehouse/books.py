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


def position_rows(
    db: Database, first: date, last: date, portfolio: str | None, with_assets: bool
) -> list[tuple[Any, ...]]:
    return db.rows(
        """SELECT as_of, portfolio, asset, kind, risks, currency, label, terms, quoted_on,
            quantity, value, weight, quote
        FROM store.positions WHERE superseded_in IS NULL AND as_of BETWEEN $first AND $last
            AND portfolio = coalesce($name, portfolio) AND ($with_assets OR kind <> 'asset')
        ORDER BY as_of, portfolio, rowid""",
        first=first,
        last=last,
        name=portfolio,
        with_assets=with_assets,
    )


def position_names(db: Database) -> set[str]:
    return {name for (name,) in db.rows("SELECT DISTINCT asset FROM store.positions")}


def booking_runs(db: Database, portfolio: str) -> dict[date, int]:
    """The run that made each day's book."""
    query = (
        "SELECT as_of, run_id FROM store.books WHERE superseded_in IS NULL AND portfolio = $name"
    )
    return dict(db.rows(f"{query} ORDER BY as_of", name=portfolio))


def delivery_versions(db: Database, portfolio: str, source: str) -> list[tuple[Any, ...]]:
    """Date, digest, run, and the run that replaced it."""
    return db.rows(
        """SELECT date, digest, run_id, superseded_in FROM store.delivered_positions
        WHERE portfolio = $name AND source = $source ORDER BY date, run_id""",
        name=portfolio,
        source=source,
    )


def delivered_lines(db: Database, portfolio: str, source: str, day: date, run_id: int) -> str:
    return str(
        db.value(
            """SELECT lines FROM store.delivered_positions WHERE portfolio = $name
                AND source = $source AND date = $day AND run_id = $run_id ORDER BY rowid DESC""",
            name=portfolio,
            source=source,
            day=day,
            run_id=run_id,
        )
    )


def supersede_deliveries(
    db: Database, portfolio: str, source: str, days: list[date], run_id: int
) -> None:
    db.execute(
        """UPDATE store.delivered_positions SET superseded_in = $run_id WHERE superseded_in IS NULL
            AND portfolio = $name AND source = $source AND list_contains($days::DATE[], date)""",
        name=portfolio,
        source=source,
        days=days,
        run_id=run_id,
    )
