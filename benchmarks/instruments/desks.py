"""The reference data, and desks that hold instruments."""

import os
import sys
from functools import partial
from pathlib import Path

import pandas as pd

from tailwatch.tasks.commands.night import run_night
from tailwatch.tasks.commands.update import Request
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.workers.cluster import connect

REFERENCE = Path(os.environ["TAILWATCH_REFERENCE"]).resolve()
CURVE = REFERENCE / "vendor" / "yield-curve-rates-1990-2024.csv"
# Without these, the fund's callable bonds are priced to maturity, and so are all timed.
CALL_COLUMNS = ["Yield to Call (%)", "Yield to Worst (%)"]


def series(name: str) -> pd.DataFrame:
    return pd.read_csv(next((REFERENCE / "data").glob(f"{name}*")), index_col=0, parse_dates=True)


def par_yields() -> pd.DataFrame:
    table = pd.read_csv(CURVE, index_col=0, parse_dates=True, date_format="%m/%d/%y")
    return table.sort_index().rename_axis("date")


def backfilled(
    folder: Path, start: object, books: dict[str, pd.DataFrame | Path], **markets: pd.DataFrame
) -> Desk:
    """Under `joint`. `markets` are by setting: prices, curves, spreads and volatilities."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = ["[data]", 'currency = "USD"']
    for name, table in markets.items():
        table.to_csv(folder / f"{name}.csv")
        options = ', currency = "USD", kind = "par"' * (name == "curves")
        lines.append(f'{name} = [{{ path = "{name}.csv"{options} }}]')
    lines += ["[schedule]", f"start = {pd.Timestamp(start).date()}"]
    lines += ["[models]", 'headline = "joint"', "run = []"]
    for name, book in books.items():
        source = f"{{ path = '{book}', spread = 'US_IG', unused_columns = {CALL_COLUMNS} }}"
        if isinstance(book, pd.DataFrame):
            book.to_csv(folder / f"{name}.csv", index=False)
            source = f'"{name}.csv"'
        lines += [f"[portfolios.{name}]", f"positions = {source}"]
    desk = Desk(folder)
    desk.settings_file.write_text("\n".join(lines))
    night = run_night(desk, Request(reports=False), connect=partial(connect, workers=1))
    if night.faults:
        sys.exit("\n".join(night.faults))
    return desk


def table(desk: Desk, query: str) -> pd.DataFrame:
    with desk.warehouse.read() as db:
        return db.frame(query)
