"""The user's files of actual profit and loss."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

import numpy as np

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.portfolios import PnlSource
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.desk.settings.sources import Source
from tailwatch.tasks.desk.text.doubts import listed
from tailwatch.tasks.ingest.body import find_body, has_dates
from tailwatch.tasks.ingest.dates import read_dates
from tailwatch.tasks.ingest.headers import read_header
from tailwatch.tasks.ingest.layouts import Columns
from tailwatch.tasks.ingest.numbers import NumberReader, in_percent
from tailwatch.tasks.ingest.tables import only_grid
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.notices import Notice, store_notices, withdraw_notices
from tailwatch.warehouse.validation import replace_actual_pnl

UNREAD = "pnl-unread"


def load_actual_pnl(
    db: Database, folder: Path, settings: Settings, days: Sequence[date], run_id: int, strict: bool
) -> dict[str, tuple[str, ...]]:
    """Gives what was understood of each file. Unless `strict`, a bad one holds up no forecast."""
    amounts, understood, notices = {}, {}, []
    for name, portfolio in settings.portfolios.items():
        if source := portfolio.pnl:
            try:
                amounts[name], understood[source.path] = read_pnl(folder, source)
            except InputError as error:
                if strict:
                    raise
                message = f"Breaches on actual profit and loss are not counted. {error}"
                notices.append(Notice(days[0], days[-1], UNREAD, message, portfolio=name))
    replace_actual_pnl(db, amounts)
    withdraw_notices(db, [UNREAD], run_id)
    store_notices(db, notices, run_id)
    return understood


def read_pnl(folder: Path, given: PnlSource) -> tuple[dict[date, float], tuple[str, ...]]:
    source = Source(**given.model_dump(exclude={"column"}, exclude_defaults=True))
    grid = only_grid(folder / source.path, source, lambda grid: has_dates(grid, source))
    body = find_body(grid, source)
    table = Columns(body, read_header(body, source), source)
    place = _amount_column(table, given)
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
        f"{len(amounts):,} days of profit and loss in {table.title(place)}, "
        f"{min(amounts)} to {max(amounts)}"
    )
    return amounts, (dates.understood, *reader.understood, summary)


def _amount_column(table: Columns, given: PnlSource) -> int:
    if given.column:
        return table.find(given.column, "column")
    if len(table.numeric) != 1:
        found = listed([table.header.headings[place] for place in table.numeric] or ["none"])
        raise InputError(
            f"{given.path} needs one column of amounts beside its dates, and has {found}. "
            f'Name it: pnl = {{ path = "{given.path}", column = "NAME" }}'
        )
    return table.numeric[0]
