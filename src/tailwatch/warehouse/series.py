"""Dated series as delivered: prices, exchange rates, curves and the like."""

import json
from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from tailwatch.warehouse.database import Database
from tailwatch.warehouse.runs import keep_state, state

Kind = Literal["price", "return", "rate", "market value", "curve", "spread", "volatility"]
_CURRENT = "FROM store.prices WHERE superseded_in IS NULL AND kind = $kind"
ROUNDING = 1e-6  # a smaller relative change is no news: Yahoo's last digits differ on every call


def _moved(column: str) -> str:
    new, old = f"i.{column}", f"p.{column}"
    is_near = f"abs({new} - {old}) <= {ROUNDING} * least(abs({new}), abs({old}))"
    return f"({new} IS DISTINCT FROM {old} AND NOT coalesce({is_near}, false))"


_DIFFERS = f"({' OR '.join(map(_moved, ('price', 'close', 'split')))})"


def file_digests(db: Database, key: str) -> dict[str, str]:
    """By source, of what was last loaded under one key of the settings."""
    rows = db.rows("SELECT source, digest FROM store.files")
    prefix = f"{key} "
    return {name.removeprefix(prefix): digest for name, digest in rows if name.startswith(prefix)}


def all_digests(db: Database) -> list[tuple[str, str]]:
    return db.rows("SELECT source, digest FROM store.files ORDER BY source")


def keep_digests(db: Database, key: str, digests: dict[str, str]) -> None:
    names = [f"{key} {source}" for source in digests]
    db.execute("DELETE FROM store.files WHERE list_contains($names, source)", names=names)
    db.insert("files", {"source": names, "digest": list(digests.values())})


def stated_currencies(db: Database) -> dict[str, str]:
    """By asset, the currency that its source says its prices are in."""
    found: dict[str, str] = json.loads(state(db, "stated currencies") or "{}")
    return found


def keep_currencies(db: Database, stated: dict[str, str]) -> None:
    if stated:
        known = stated_currencies(db) | stated
        keep_state(db, "stated currencies", json.dumps(known, sort_keys=True))


def stage(db: Database, rows: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    """Set the news in `rows` aside for `store_staged`, and give those that revise a stored price.

    A row that its source has delivered before is no news, even if another has replaced it since.
    """
    with db.incoming(rows):
        db.execute(
            f"""CREATE OR REPLACE TEMP TABLE staged AS
            WITH i AS (
                SELECT date::DATE AS date, asset::VARCHAR AS asset, price, close, split,
                    source::VARCHAR AS source
                FROM incoming
            ), new AS (
                SELECT i.*, p.price AS old_price, p.factor AS old_factor, p.source AS old_source,
                    p.run_id AS old_run
                FROM i LEFT JOIN ({_CURRENT}) p USING (date, asset)
                WHERE p.price IS NULL OR {_DIFFERS}
            ), before AS (
                FROM store.prices SEMI JOIN (FROM new WHERE source <> old_source)
                    USING (date, asset, source)
                WHERE kind = $kind
                QUALIFY run_id = max(run_id) OVER (PARTITION BY date, asset, source)
            )
            FROM new i ANTI JOIN before p
                ON i.date = p.date AND i.asset = p.asset AND i.source = p.source
                    AND NOT {_DIFFERS}""",
            kind=kind,
        )
        return db.frame(
            """SELECT s.date, s.asset, s.price, s.source, old_price * old_factor AS old_price,
                old_source, old_run, first_delivered, last_delivered
            FROM staged s JOIN (
                SELECT asset::VARCHAR AS asset, min(date) AS first_delivered,
                    max(date) AS last_delivered
                FROM incoming GROUP BY ALL
            ) USING (asset)
            WHERE s.price <> old_price ORDER BY asset, date"""
        )


def store_staged(db: Database, kind: Kind, rebased: pd.DataFrame, run_id: int) -> None:
    """`rebased` has asset, date, ratio and old_run: prices before that date move by that ratio."""
    db.execute(
        """UPDATE store.prices p SET superseded_in = $run_id FROM staged s
        WHERE p.superseded_in IS NULL AND p.kind = $kind AND p.date = s.date AND p.asset = s.asset
            AND s.old_price IS NOT NULL""",
        kind=kind,
        run_id=run_id,
    )
    if len(rebased):
        # Older rows that came again in this run are on the new basis already.
        with db.incoming(rebased):
            db.execute(
                """UPDATE store.prices p SET factor = factor * i.ratio FROM incoming i
                WHERE p.superseded_in IS NULL AND p.kind = $kind AND p.asset = i.asset
                    AND p.date < i.date AND (p.run_id < $run_id OR i.old_run = $run_id)""",
                kind=kind,
                run_id=run_id,
            )
    # A correction to a rebased price is taken to be on whichever basis it is nearer to.
    db.execute(
        """INSERT INTO store.prices BY NAME
        SELECT date, asset, price, close, split, source, $kind AS kind, $run_id AS run_id,
            if(abs(price - old_price) < abs(price - old_price * old_factor)
                AND NOT list_contains($rebased, asset), old_factor, 1) AS factor
        FROM staged ORDER BY asset, date""",
        kind=kind,
        run_id=run_id,
        rebased=list(rebased["asset"]),
    )
    db.execute("DROP TABLE staged")


def names(db: Database, kind: Kind) -> list[str]:
    return sorted(row[0] for row in db.rows(f"SELECT DISTINCT asset {_CURRENT}", kind=kind))


def current(db: Database, kind: Kind, assets: Sequence[str]) -> pd.DataFrame:
    """Rows of series (a place in `assets`), date, price, close and split, in that order."""
    with db.incoming({"asset": list(assets), "series": np.arange(len(assets), dtype=np.int32)}):
        return db.frame(
            f"""SELECT series, date, price * factor AS price, close, split
            FROM ({_CURRENT}) p JOIN incoming i ON p.asset = i.asset::VARCHAR
            ORDER BY series, date""",
            kind=kind,
        )
