"""Prices, returns and asset descriptions."""

from datetime import date

import pandas as pd

from tailwatch.warehouse.database import Database


def file_digests(db: Database) -> dict[str, str]:
    return dict(db.rows("SELECT source, digest FROM store.files"))


def load_prices(db: Database, prices: pd.DataFrame, source: str, digest: str, run_id: int) -> None:
    """Store a file's new and changed prices (date, asset, price); the replaced ones stay."""
    with db.incoming(prices):
        db.execute(
            """UPDATE store.prices p SET superseded_in = $run_id FROM incoming i
            WHERE p.superseded_in IS NULL AND p.date = i.date::DATE AND p.asset = i.asset
                AND p.price <> i.price""",
            run_id=run_id,
        )
        db.execute(
            """INSERT INTO store.prices BY NAME
            SELECT i.*, $source AS source, $run_id AS run_id FROM incoming i
            ANTI JOIN main.prices p ON p.date = i.date::DATE AND p.asset = i.asset
            ORDER BY date, asset""",
            source=source,
            run_id=run_id,
        )
    db.execute("DELETE FROM store.files WHERE source = $source", source=source)
    db.insert("files", {"source": [source], "digest": [digest]})


def price_table(db: Database) -> pd.DataFrame:
    """Current prices, a row for each date and a column for each asset, both sorted."""
    return db.frame("SELECT date, asset, price FROM prices").pivot(
        index="date", columns="asset", values="price"
    )


def store_returns(db: Database, returns: pd.DataFrame) -> date | None:
    """Make the stored returns equal these. Gives the first date on which they differed."""
    with db.incoming(returns):
        first: date | None = db.value(
            """SELECT min(coalesce(r.date, i.date::DATE))
            FROM store.returns r FULL JOIN incoming i ON r.date = i.date::DATE AND r.asset = i.asset
            WHERE r.simple_return IS DISTINCT FROM i.simple_return"""
        )
        if first is not None:
            db.execute("DELETE FROM store.returns WHERE date >= $first", first=first)
            db.execute(
                "INSERT INTO store.returns BY NAME FROM incoming WHERE date >= $first", first=first
            )
    return first


def store_assets(db: Database, cells: pd.DataFrame) -> None:
    """Replace the assets' descriptions (asset, attribute, value)."""
    db.execute("DELETE FROM store.assets")
    db.insert("assets", cells)
