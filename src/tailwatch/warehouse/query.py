"""Users' own queries."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from tailwatch.errors import InputError
from tailwatch.warehouse.database import Database

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Result:
    columns: list[str]
    rows: list[tuple[Any, ...]]


def run_query(db: Database, sql: str) -> Result:
    with _executed(db, sql) as cursor:
        return Result([column[0] for column in cursor.description or []], cursor.fetchall())


def query_frame(db: Database, sql: str) -> "pd.DataFrame":
    with _executed(db, sql) as cursor:
        return cursor.df()


@contextmanager
def _executed(db: Database, sql: str) -> Iterator[duckdb.DuckDBPyConnection]:
    try:
        if not (statements := duckdb.extract_statements(sql)):
            raise InputError('The query is empty. Try: tailwatch sql "SHOW TABLES"')
        for each in statements:
            if each.type != duckdb.StatementType.SELECT:
                _refuse_overwriting(each.query)
        yield db.connection.execute(sql)
    except duckdb.Error as error:
        raise InputError(f"The query failed. {error}") from error


def _refuse_overwriting(statement: str) -> None:
    """DuckDB's read-only mode guards the database, and no other file."""
    if re.search(r"\b(COPY|EXPORT)\b", statement, re.I):
        names = re.findall(r"\b(?:TO|DATABASE)\s*'((?:[^']|'')+)'", statement, re.I)
        paths = [Path(name.replace("''", "'")).expanduser() for name in names]
        if not paths or any(each.is_file() or each.is_dir() for each in paths):
            raise InputError(
                "A query may write only a new file, named in quotes: COPY (...) TO 'new.csv'."
            )
