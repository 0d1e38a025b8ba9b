"""Files of holdings."""

from pathlib import Path

import pandas as pd

from tailwatch.tasks.ingest.readings import PositionsReading
from tailwatch.tasks.ingest.tables import dates, numbers, read_table
from tailwatch.tasks.settings.sources import PositionsSource


def read_positions(folder: Path, source: PositionsSource) -> PositionsReading:
    path = folder / source.path
    table = read_table(path).rename(columns=str.lower)
    rows = pd.DataFrame({"asset": table["asset"]})
    rows.insert(0, "date", dates(table["date"], path) if "date" in table else pd.NaT)
    for name, default in {"kind": "asset", "label": "", "currency": ""}.items():
        rows[name] = table.get(name, default)
    for name in ("quantity", "value", "weight", "notional", "multiplier"):
        rows[name] = (
            numbers(table[name][table[name] != ""], path) if name in table else float("nan")
        )
    return PositionsReading(rows.reset_index(drop=True), ())
