"""Under which settings the stored forecasts and weights were made."""

from datetime import date

from tailwatch.warehouse.database import Database


def model_definitions(db: Database) -> list[tuple[str, str, str, date, date]]:
    """Portfolio, model, definition, and its first and last days."""
    return db.rows(
        """SELECT portfolio, model, definition, min(as_of), max(as_of) FROM store.distributions
        WHERE superseded_in IS NULL GROUP BY ALL ORDER BY ALL"""
    )


def portfolio_definitions(db: Database) -> list[tuple[str, str, date, date]]:
    return db.rows(
        """SELECT portfolio, definition, min(as_of), max(as_of) FROM store.books
        WHERE superseded_in IS NULL AND definition IS NOT NULL GROUP BY ALL ORDER BY ALL"""
    )
