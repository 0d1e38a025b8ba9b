"""What is derived from the delivered series: returns, asset descriptions and findings."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from tailwatch.warehouse.database import Database


@dataclass(frozen=True)
class Finding:
    """A row of `data_issues`."""

    date: date
    asset: str | None
    kind: str
    action: str
    detail: str
    severity: Literal["info", "warning"]
    known_on: datetime.date
    until: datetime.date


def stored_returns(db: Database, assets: Sequence[str]) -> Iterator[list[np.ndarray]]:
    """Batches of series (a place in `assets`), date, simple_return and days."""
    with db.numbered(assets):
        yield from db.batches(
            """SELECT series, date, simple_return, days
            FROM store.returns JOIN incoming USING (asset)"""
        )


def drop_returns_outside(db: Database, assets: Sequence[str], days: np.ndarray) -> list[date]:
    """Those of other assets, and of other days. Gives their dates."""
    known = set(days.tolist())
    dates = [day for (day,) in db.rows("SELECT DISTINCT date FROM store.returns")]
    names = {name for (name,) in db.rows("SELECT DISTINCT asset FROM store.returns")}
    others = {"days": [day for day in dates if day not in known], "names": [*names - set(assets)]}
    if not any(others.values()):
        return []
    dropped = db.rows(
        """DELETE FROM store.returns WHERE list_contains($days::DATE[], date)
            OR list_contains($names::VARCHAR[], asset) RETURNING date""",
        **others,
    )
    return [day for (day,) in dropped]


def revise_returns(db: Database, rows: pd.DataFrame) -> None:
    """In place, so that the file does not grow. One with no return is deleted."""
    if rows.empty:
        return
    same = "r.date = i.date::DATE AND r.asset = i.asset::VARCHAR"
    with db.incoming(rows):
        db.execute(
            f"""UPDATE store.returns r SET simple_return = i.simple_return, days = i.days
            FROM incoming i WHERE {same} AND i.simple_return IS NOT NULL"""
        )
        if rows["simple_return"].hasnans:
            db.execute(
                f"""DELETE FROM store.returns r USING incoming i
                WHERE {same} AND i.simple_return IS NULL"""
            )


def replace_check_findings(db: Database, findings: Sequence[Finding]) -> None:
    db.execute("DELETE FROM store.data_issues WHERE source IS NULL")
    db.insert_records("data_issues", findings)


def stored_findings(db: Database) -> list[Finding]:
    return [Finding(*row) for row in db.rows("FROM data_issues ORDER BY date, asset, kind")]
