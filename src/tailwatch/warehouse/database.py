"""A connection to one warehouse file."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import duckdb

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    Columns: TypeAlias = Mapping[str, Any] | pd.DataFrame

BATCH_ROWS = 131_072
_KEPT_MEMORY = "100MB"
_OFFLINE = {"autoinstall_known_extensions": "false", "autoload_known_extensions": "false"}
# The oldest client that must be able to open the file.
_COMPATIBLE = {"storage_compatibility_version": "v1.0.0"}


class Database:
    """Queries take `$name` parameters. Only the `warehouse` package writes any."""

    def __init__(self, path: Path, *, writable: bool = False) -> None:
        config: dict[str, Any] = _OFFLINE | _COMPATIBLE if writable else _OFFLINE
        self.connection = duckdb.connect(path.resolve(), read_only=not writable, config=config)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()

    def execute(self, sql: str, **parameters: object) -> None:
        self.connection.execute(sql, parameters)

    def rows(self, sql: str, **parameters: object) -> list[tuple[Any, ...]]:
        return self.connection.execute(sql, parameters).fetchall()

    def value(self, sql: str, **parameters: object) -> Any:
        """The first cell of the result, or None if it has no rows."""
        rows = self.rows(sql, **parameters)
        return rows[0][0] if rows else None

    def frame(self, sql: str, **parameters: object) -> "pd.DataFrame":
        return self.connection.execute(sql, parameters).df()

    def batches(self, sql: str, **parameters: object) -> Iterator[list["np.ndarray"]]:
        """A long result's columns, some rows at a time. A date comes as its days since 1970."""
        import pyarrow as pa

        for batch in self.connection.sql(sql, params=parameters).to_arrow_reader(BATCH_ROWS):
            plain = (each.view(pa.int32()) if each.type == pa.date32() else each for each in batch)
            yield [each.to_numpy(zero_copy_only=False) for each in plain]

    def free_memory(self) -> None:
        """DuckDB keeps all that it has read until it nears its limit, so that is lowered once."""
        limit = self.value("SELECT current_setting('memory_limit')")
        with self.connection.cursor() as aside:  # a refusal would abort an open transaction
            with suppress(duckdb.Error):
                aside.execute(f"SET memory_limit = '{_KEPT_MEMORY}'")
            aside.execute(f"SET memory_limit = '{limit}'")

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """After an error it stays open, and closing the connection rolls it back."""
        self.execute("BEGIN")
        yield
        self.execute("COMMIT")

    @contextmanager
    def incoming(self, columns: "Columns") -> Iterator[None]:
        """Let queries read these columns as the table `incoming`."""
        import pyarrow as pa

        table = pa.table(dict(columns) if isinstance(columns, Mapping) else columns)
        self.connection.register("incoming", table)
        try:
            yield
        finally:
            self.connection.unregister("incoming")

    def numbered(self, assets: Sequence[str]) -> AbstractContextManager[None]:
        """Let queries read `incoming`, with each `asset` and its place as `series`."""
        import pyarrow as pa

        places = pa.array(range(len(assets)), pa.int32())
        return self.incoming({"asset": pa.array(assets, pa.string()), "series": places})

    def insert(self, table: str, columns: "Columns", only: str = "", /, **same: object) -> None:
        """Append to `store.<table>` by column name; `same` holds values common to all rows."""
        constants = "".join(f", ${name} AS {name}" for name in same)
        with self.incoming(columns):
            query = f"SELECT *{constants} FROM incoming {only}"
            self.execute(f"INSERT INTO store.{table} BY NAME {query}", **same)

    def insert_records(self, table: str, records: Sequence[Any], **same: object) -> None:
        """Append dataclass instances whose fields are named as the table's columns."""
        if records:
            self.insert(table, as_columns(records), **same)

    def insert_new(self, table: str, records: Sequence[Any], key: str, **same: object) -> None:
        """Append those whose `key` columns no stored row has, unless it was superseded."""
        if records:
            stored = f"store.{table}" + " WHERE superseded_in IS NULL" * ("run_id" in same)
            self.insert(
                table, as_columns(records), f"ANTI JOIN (FROM {stored}) USING ({key})", **same
            )

    def delete(self, table: str, **equal: object) -> None:
        """The rows of `store.<table>` that have these values."""
        where = " AND ".join(["true", *(f"{name} = ${name}" for name in equal)])
        self.execute(f"DELETE FROM store.{table} WHERE {where}", **equal)

    def delete_from(self, first: object, *tables: str, column: str = "as_of") -> None:
        for table in tables:
            self.execute(f"DELETE FROM store.{table} WHERE {column} >= $first", first=first)


def as_columns(records: Sequence[Any]) -> dict[str, list[Any]]:
    return {
        field.name: [getattr(record, field.name) for record in records]
        for field in fields(records[0])
    }
