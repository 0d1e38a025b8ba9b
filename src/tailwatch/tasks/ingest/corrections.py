"""The corrections file."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.base import nearest
from tailwatch.tasks.desk.settings.sources import FileOptions
from tailwatch.tasks.desk.text import words
from tailwatch.tasks.desk.text.doubts import quoted, without_settings
from tailwatch.tasks.ingest.dates import read_dates
from tailwatch.tasks.ingest.grid import Grid, asset_name
from tailwatch.tasks.ingest.numbers import Floats, NumberReader, in_percent
from tailwatch.tasks.ingest.records import Records, find_header, records_below, refuse_twins
from tailwatch.tasks.ingest.splits import read_ratios
from tailwatch.tasks.ingest.tables import only_grid

ACTIONS = ("accept", "replace", "drop", "split", "end")
_COLUMNS = {
    "date": words.DATE,
    "asset": words.ASSET,
    "action": words.Words("action, correction"),
    "value": words.Words("value, price, ratio"),
}


def read_corrections(path: Path) -> pd.DataFrame:
    """Rows of date (NaT if none is given), asset, action and value."""
    options = FileOptions(path=path.name)
    with without_settings():
        grid = only_grid(path, options, lambda sheet: _header_row(sheet) is not None)
        if (header_row := _header_row(grid)) is None:
            raise InputError(f"{grid.name} needs a header: date, asset, action, value.")
        records = records_below(grid, header_row)
        places = {
            name: each.places(records.header)[0]
            for name, each in _COLUMNS.items()
            if each.places(records.header)
        }
        for place in places.values():
            refuse_twins(records, place)
        # Typed by hand, a line may leave out the value at its end.
        grid.check_widths(
            records.rows[grid.widths[records.rows] >= len(records.header)], header_row
        )
        actions = np.array([text.lower() for text in records.texts(places["action"])], str)
        names = enumerate(records.texts(places["asset"]))
        table = pd.DataFrame(
            {
                "date": read_dates(records.cells(places["date"]), options).days,
                "asset": pd.array(
                    [asset_name(text, records.at(row)) for row, text in names], "str"
                ),
                "action": pd.array(actions, "str"),
                "value": _values(records, places.get("value"), actions == "split", options),
            }
        )
    _check(table, records)
    return table.drop_duplicates(ignore_index=True)


def _header_row(grid: Grid) -> int | None:
    needed = [_COLUMNS[name] for name in ("date", "asset", "action")]
    return find_header(grid, lambda cells: all(each.places(cells) for each in needed))


def _values(
    records: Records, place: int | None, is_split: np.ndarray, options: FileOptions
) -> Floats:
    values, separator = np.full(len(records.rows), np.nan), records.grid.separator
    if place is not None:
        prices, splits = (
            replace(records, rows=records.rows[each]).cells(place) for each in (~is_split, is_split)
        )
        for cells in (prices, splits):
            if in_percent(cells).any():
                raise InputError(f"{cells.cite(int(in_percent(cells).argmax()))} is a percentage.")
        values[~is_split] = NumberReader(options, separator).read([prices], [splits])[0]
        values[is_split] = read_ratios(splits, options, None, separator)
    return values


def _check(table: pd.DataFrame, records: Records) -> None:
    twice = ~table.duplicated() & table.duplicated(["date", "asset", "action"])
    for row in table.itertuples():
        problem = ""
        if not row.asset:
            problem = "the asset has no name."
        elif row.action not in ACTIONS:
            problem = f"{quoted(row.action)} is not an action. {nearest(row.action, ACTIONS)}"
        elif row.action in ("replace", "split") and pd.isna(row.date):
            problem = f'"{row.action}" needs a date.'
        elif row.action == "replace" and not np.isfinite(row.value):
            problem = '"replace" needs the right price as its value.'
        elif row.action == "split" and not row.value > 0:
            problem = '"split" needs the new shares for each old one as its value, such as 2.'
        elif twice[row.Index]:
            problem = f'{row.asset} has a second "{row.action}" that day, with another value.'
        if problem:
            raise InputError(f"{records.at(row.Index)}: {problem}")
