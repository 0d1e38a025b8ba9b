"""The user's files of dated amounts: actual profit and loss, and net asset value."""

from datetime import date
from pathlib import Path

import numpy as np

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.portfolios import PnlSource
from tailwatch.tasks.desk.settings.sources import Source
from tailwatch.tasks.desk.text.doubts import listed
from tailwatch.tasks.desk.text.words import Words
from tailwatch.tasks.ingest.body import find_body, has_dates
from tailwatch.tasks.ingest.dates import read_dates
from tailwatch.tasks.ingest.headers import read_header
from tailwatch.tasks.ingest.layouts import Columns
from tailwatch.tasks.ingest.numbers import NumberReader, in_percent
from tailwatch.tasks.ingest.tables import only_grid

_WHAT = {"pnl": "profit and loss", "nav": "net asset value"}
_NAV = Words("nav, net asset value, net assets, total net assets, total nav, fund nav, aum")


def read_pnl(
    folder: Path, given: PnlSource, key: str = "pnl"
) -> tuple[dict[date, float], tuple[str, ...]]:
    source = Source(**given.model_dump(exclude={"column"}, exclude_defaults=True))
    grid = only_grid(folder / source.path, source, lambda grid: has_dates(grid, source))
    body = find_body(grid, source)
    table = Columns(body, read_header(body, source), source)
    place = _amount_column(table, given, key)
    cells = table.cells(place)
    if (percent := in_percent(cells)).any():
        raise InputError(
            f"{cells.cite(int(percent.argmax()))} is a percentage. Give amounts of money."
        )
    date_cells = table.cells(body.date_place)
    dates, reader = read_dates(date_cells, source), NumberReader(source, grid.separator)
    (values,) = reader.read([cells])
    amounts: dict[date, float] = {}
    for row in np.flatnonzero(np.isfinite(values) & ~np.isnat(dates.days)).tolist():
        if (day := dates.days[row].astype("datetime64[D]").item()) in amounts:
            raise InputError(f"{date_cells.cite(row)} comes twice. Give one amount a day.")
        amounts[day] = float(values[row])
    if not amounts:
        raise InputError(f"{grid.name} has dates but no amounts.")
    summary = (
        f"{len(amounts):,} days of {_WHAT[key]} in {table.title(place)}, "
        f"{min(amounts)} to {max(amounts)}"
    )
    return amounts, (dates.understood, *reader.understood, summary)


def _amount_column(table: Columns, given: PnlSource, key: str) -> int:
    if given.column:
        return table.find(given.column, "column")
    headings = table.header.headings
    if key == "nav" and len(totals := [p for p in table.numeric if headings[p] in _NAV]) == 1:
        return totals[0]
    if len(table.numeric) != 1:
        found = listed([table.header.headings[place] for place in table.numeric] or ["none"])
        raise InputError(
            f"{given.path} needs one column of amounts beside its dates, and has {found}. "
            f'Name it: {key} = {{ path = "{given.path}", column = "NAME" }}'
        )
    return table.numeric[0]
