"""What happened after each forecast, and which days have been reviewed."""

from collections.abc import Mapping
from datetime import date

import pandas as pd

from tailwatch.warehouse.database import Database

_OPEN = """FROM store.distributions d
    ANTI JOIN store.outcomes USING (as_of, portfolio, model, horizon)
    WHERE d.superseded_in IS NULL"""


def open_dates(db: Database) -> list[date]:
    """As-of dates with a forecast that has no outcome."""
    return [row[0] for row in db.rows(f"SELECT DISTINCT as_of {_OPEN} ORDER BY as_of")]


def open_forecasts(db: Database, first: date, last: date) -> pd.DataFrame:
    return db.frame(
        f"""SELECT as_of, portfolio, model, horizon, quantiles {_OPEN}
        AND as_of BETWEEN $first AND $last ORDER BY as_of, portfolio, model, horizon""",
        first=first,
        last=last,
    )


def replace_position_pnl(db: Database, rows: pd.DataFrame) -> None:
    with db.incoming(rows):
        db.execute(
            """DELETE FROM store.position_pnl p
            USING (SELECT DISTINCT as_of, portfolio FROM incoming) i
            WHERE p.as_of = i.as_of::DATE AND p.portfolio = i.portfolio"""
        )
    db.insert("position_pnl", rows)


def reopen_from(db: Database, first: date) -> None:
    """Forget the outcomes and reviews that rest on returns from `first` on."""
    db.delete_from(first, "outcomes", "first_returns", column="date")
    db.delete_from(first, "reviews")


def reopen_holders(db: Database, since: Mapping[str, date]) -> None:
    """As `reopen_from`, for the books that hold these assets, each from its own date on.

    A book with instruments may rest on any factor.
    """
    if not since:
        return
    first = min(since.values())
    db.delete_from(first, "reviews")
    with db.incoming({"asset": list(since), "since": list(since.values())}):
        for table in ("outcomes", "first_returns"):
            earliest = f"SELECT min(as_of) FROM store.{table} WHERE date >= $first"
            if start := db.value(earliest, first=first):
                db.execute(
                    f"""DELETE FROM store.{table} o USING (
                        SELECT as_of, portfolio, since
                        FROM store.weights JOIN incoming USING (asset) WHERE as_of >= $start
                        UNION SELECT as_of, portfolio, $first
                        FROM store.valuations WHERE as_of >= $start
                    ) h WHERE o.as_of = h.as_of AND o.portfolio = h.portfolio AND date >= since""",
                    start=start,
                    first=first,
                )


def reopen_after(db: Database, portfolio: str, last: date) -> None:
    """Forget a portfolio's outcomes on days whose prices are not all in."""
    db.execute(
        "DELETE FROM store.outcomes WHERE portfolio = $portfolio AND date > $last",
        portfolio=portfolio,
        last=last,
    )


def is_reviewed(db: Database, as_of: date, settings_hash: str) -> bool:
    rows = db.rows("FROM store.reviews WHERE as_of = $as_of", as_of=as_of)
    return (as_of, settings_hash) in rows


def mark_reviewed(db: Database, as_of: date, settings_hash: str) -> None:
    db.delete("reviews", as_of=as_of)
    db.insert("reviews", {"as_of": [as_of]}, settings_hash=settings_hash)
