"""Dated series as delivered: prices, exchange rates, curves and the like."""

import json
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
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
    """Set these rows aside for `store_staged`, and give those that revise a stored price.

    A row that its source has delivered before is left out, even if another has replaced it since.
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
                    p.run_id AS old_run, {_moved("close")} OR {_moved("split")} AS has_more_news
                FROM i LEFT JOIN ({_CURRENT} AND date >= $first) p USING (date, asset)
            ), versions AS (
                FROM store.prices
                SEMI JOIN (FROM new WHERE source <> old_source) USING (date, asset)
                WHERE kind = $kind AND date >= $first
            ), before AS (
                FROM (
                    SELECT *, 1 AS turn FROM versions UNION ALL
                    SELECT * REPLACE (first_price AS price, first_source AS source), 0
                    FROM versions WHERE first_price IS NOT NULL
                ) QUALIFY row_number() OVER (
                    PARTITION BY date, asset, source ORDER BY run_id DESC, turn DESC
                ) = 1
            )
            FROM new i ANTI JOIN before p
                ON i.date = p.date AND i.asset = p.asset AND i.source = p.source
                    AND i.source <> i.old_source AND NOT {_DIFFERS}""",
            kind=kind,
            first=rows["date"].min().date(),
        )
    return db.frame(
        """SELECT date, asset, price, source, old_price * old_factor AS old_price, old_source,
            old_run
        FROM staged s WHERE price <> s.old_price ORDER BY asset, date"""
    )


def store_staged(
    db: Database, kind: Kind, rebased: pd.DataFrame, rescaled: pd.DataFrame, run_id: int
) -> None:
    """`rebased` has asset, date, ratio and old_run: prices before that date move by that ratio.

    `rescaled` has the assets and dates whose prices are the old ones on a new basis.
    """
    if len(rescaled):
        with db.incoming(rescaled):
            same = "s.date = i.date::DATE AND s.asset = i.asset AND NOT s.has_more_news"
            db.execute(
                f"""UPDATE store.prices p SET price = s.price, source = s.source, factor = 1,
                    first_price = coalesce(p.first_price, p.price),
                    first_source = coalesce(p.first_source, p.source)
                FROM (FROM staged s SEMI JOIN incoming i ON {same}) s
                WHERE p.superseded_in IS NULL AND p.kind = $kind AND p.date = s.date
                    AND p.asset = s.asset""",
                kind=kind,
            )
            db.execute(f"DELETE FROM staged s USING incoming i WHERE {same}")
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


def current(
    db: Database, kind: Kind, assets: Sequence[str], since: date = date.min, scaled: bool = True
) -> list[list[np.ndarray]]:
    """For each asset, in the order of days: the days since 1970, prices, closes and splits.

    Unless `scaled`, prices are as they were delivered, whatever new basis they have followed.
    """
    wanted = f"FROM ({_CURRENT} AND date >= $since) JOIN incoming USING (asset)"
    (counts,) = db.rows(f"SELECT count(close), count(split) {_CURRENT}", kind=kind)
    given = [name for name, count in zip(("close", "split"), counts, strict=True) if count]
    columns = ["series", "date", "price * factor" if scaled else "price", *given]
    with db.numbered(assets):
        query = f"SELECT {', '.join(columns)} {wanted}"
        batches = list(db.batches(query, kind=kind, since=since))
    if not batches:
        return [[np.zeros(0, np.int32), *np.zeros((3, 0))] for _ in assets]
    series, days, *numbers = map(np.concatenate, zip(*batches, strict=True))
    del batches
    # The rows are nearly in order as they lie, so this is far quicker than ORDER BY.
    keys = series.astype(np.int64)
    keys <<= 32
    keys += days
    order = keys.argsort(kind="stable")
    del keys
    found = {name: each[order] for name, each in zip(["price", *given], numbers, strict=True)}
    none = np.broadcast_to(np.nan, len(days))
    table = [days[order], *(found.get(name, none) for name in ("price", "close", "split"))]
    edges = np.append(0, np.cumsum(np.bincount(series, minlength=len(assets)))).tolist()
    return [[each[first:end] for each in table] for first, end in pairwise(edges)]
