"""A connection to one warehouse file."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import duckdb

if TYPE_CHECKING:
    import pandas as pd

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
        row = self.connection.execute(sql, parameters).fetchone()
        return row[0] if row else None

    def frame(self, sql: str, **parameters: object) -> "pd.DataFrame":
        return self.connection.execute(sql, parameters).df()

    def insert(
        self, table: str, columns: "Mapping[str, Any] | pd.DataFrame", **same: object
    ) -> None:
        """Append to `store.<table>` by column name; `same` holds values common to all rows."""
        import pyarrow as pa

        incoming = pa.table(dict(columns) if isinstance(columns, Mapping) else columns)
        if incoming.num_rows:
            constants = "".join(f", ${name} AS {name}" for name in same)
            self.connection.register("incoming", incoming)
            self.execute(
                f"INSERT INTO store.{table} BY NAME SELECT *{constants} FROM incoming", **same
            )
            self.connection.unregister("incoming")
