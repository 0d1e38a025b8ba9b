"""Users' own queries."""

from dataclasses import dataclass
from typing import Any

import duckdb

from tailwatch.errors import InputError
from tailwatch.warehouse.database import Database


@dataclass(frozen=True)
class Result:
    columns: list[str]
    rows: list[tuple[Any, ...]]


def run_query(db: Database, sql: str) -> Result:
    try:
        if not duckdb.extract_statements(sql):
            raise InputError('The query is empty. Try: tailwatch sql "SHOW TABLES"')
        cursor = db.connection.execute(sql)
        return Result([column[0] for column in cursor.description or []], cursor.fetchall())
    except duckdb.Error as error:
        raise InputError(f"The query failed. {error}") from error
