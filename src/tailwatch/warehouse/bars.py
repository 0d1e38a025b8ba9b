"""Each day's high, low and volume, as last delivered."""

from collections.abc import Sequence

import pandas as pd

from tailwatch.warehouse.database import Database

COLUMNS = ["high", "low", "volume"]


def has_bars(rows: pd.DataFrame) -> bool:
    return not set(COLUMNS).isdisjoint(rows)


def store_bars(db: Database, rows: pd.DataFrame) -> None:
    """Of delivered prices. A number that a later delivery lacks stays as it was."""
    with db.incoming(rows.reindex(columns=["date", "asset", *COLUMNS])):
        db.execute(
            """CREATE OR REPLACE TEMP TABLE new_bars AS
            SELECT i.date::DATE AS date, i.asset::VARCHAR AS asset,
                coalesce(i.high, b.high) AS high, coalesce(i.low, b.low) AS low,
                coalesce(i.volume, b.volume) AS volume
            FROM incoming i LEFT JOIN store.bars b
                ON b.date = i.date::DATE AND b.asset = i.asset::VARCHAR
            WHERE coalesce(i.high, b.high) IS DISTINCT FROM b.high
                OR coalesce(i.low, b.low) IS DISTINCT FROM b.low
                OR coalesce(i.volume, b.volume) IS DISTINCT FROM b.volume"""
        )
    db.execute(
        """DELETE FROM store.bars b USING new_bars n WHERE b.date = n.date AND b.asset = n.asset;
        INSERT INTO store.bars BY NAME FROM new_bars ORDER BY asset, date; DROP TABLE new_bars"""
    )


def stored_bars(db: Database, assets: Sequence[str]) -> pd.DataFrame:
    """Rows of series (a place in `assets`), date, high, low and volume, in that order."""
    with db.numbered(assets):
        return db.frame(
            """SELECT series, date, high::FLOAT AS high, low::FLOAT AS low, volume::FLOAT AS volume
            FROM store.bars b JOIN incoming i ON b.asset = i.asset::VARCHAR ORDER BY series, date"""
        )
