"""What is derived from the delivered series: returns, asset descriptions and findings."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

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


def store_returns(db: Database, returns: pd.DataFrame) -> date | None:
    """Make the stored returns equal these. Gives the first date on which they differed."""
    with db.incoming(returns):
        first: date | None = db.value(
            """SELECT min(coalesce(r.date, i.date::DATE))
            FROM store.returns r FULL JOIN incoming i
                ON r.date = i.date::DATE AND r.asset = i.asset::VARCHAR
            WHERE r.simple_return IS DISTINCT FROM i.simple_return OR r.days <> i.days"""
        )
        if first is not None:
            db.execute("DELETE FROM store.returns WHERE date >= $first", first=first)
            db.execute(
                "INSERT INTO store.returns BY NAME FROM incoming WHERE date >= $first", first=first
            )
    return first


def replace_check_findings(db: Database, findings: Sequence[Finding]) -> None:
    db.execute("DELETE FROM store.data_issues WHERE source IS NULL")
    db.insert_records("data_issues", findings)


def stored_findings(db: Database) -> list[Finding]:
    return [Finding(*row) for row in db.rows("FROM data_issues ORDER BY date, asset, kind")]
