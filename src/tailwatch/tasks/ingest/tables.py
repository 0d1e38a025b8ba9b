"""Tidy CSV and Parquet files as tables of text."""

import zlib
from pathlib import Path

import pandas as pd

from tailwatch.errors import InputError


def read_table(path: Path) -> pd.DataFrame:
    """Every cell as stripped text, indexed by its line in the file."""
    try:
        if path.suffix.lower() == ".parquet":
            table = pd.read_parquet(path)
            table = table.reset_index(drop=isinstance(table.index, pd.RangeIndex))
            header = [str(name) for name in table.columns]
            table = table.astype(str).fillna("")
        else:
            table = pd.read_csv(path, header=None, dtype=str, keep_default_na=False).fillna("")
            header, table = list(table.iloc[0]), table.iloc[1:]
    except (OSError, ValueError, EOFError, zlib.error) as error:
        raise InputError(f"{path.name} cannot be read: {error}") from error
    table.columns = pd.Index([name.strip() for name in header])
    table.index = pd.RangeIndex(2, len(table) + 2)
    if table.columns.has_duplicates:
        name = table.columns[table.columns.duplicated()][0]
        raise InputError(f'{path.name} has two columns named "{name}".')
    if table.empty:
        raise InputError(f"{path.name} has no rows below its header.")
    return table.apply(lambda column: column.str.strip())


def dates(cells: pd.Series, path: Path) -> pd.Series:
    parsed = pd.to_datetime(cells.str[:10], format="%Y-%m-%d", errors="coerce")
    _refuse(cells[parsed.isna()], path, "a date such as 2020-01-31")
    return parsed


def numbers(cells: pd.Series, path: Path) -> pd.Series:
    _refuse(cells[~pd.to_numeric(cells, errors="coerce").abs().lt(float("inf"))], path, "a number")
    return cells.astype(float)


def _refuse(cells: pd.Series, path: Path, wanted: str) -> None:
    if len(cells):
        raise InputError(f'{path.name}, line {cells.index[0]}: "{cells.iloc[0]}" is not {wanted}.')
