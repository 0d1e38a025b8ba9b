"""Bonds, options and forwards as they were valued on each day."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from tailwatch.warehouse.database import Database

_CURRENT = "superseded_in IS NULL AND as_of BETWEEN $first AND $last"


@dataclass(frozen=True)
class CurveRow:
    as_of: date
    currency: str
    maturities: list[float]
    rates: list[float]


def marks(db: Database, first: date, last: date) -> pd.DataFrame:
    query = f"FROM store.valuations WHERE {_CURRENT} ORDER BY as_of, portfolio, asset"
    return db.frame(query, first=first, last=last)


def curves(db: Database, first: date, last: date) -> list[tuple[Any, ...]]:
    query = (
        f"SELECT as_of, portfolio, currency, maturities, rates FROM store.curves WHERE {_CURRENT}"
    )
    return db.rows(query, first=first, last=last)


def quotes(db: Database, first: date, last: date) -> list[tuple[Any, ...]]:
    query = f"""SELECT as_of, portfolio, asset, kind, terms, currency, price FROM store.valuations
        WHERE {_CURRENT} AND is_quote <> 0"""
    return db.rows(query, first=first, last=last)
