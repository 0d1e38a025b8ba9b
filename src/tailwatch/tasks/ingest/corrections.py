"""The corrections file."""

from pathlib import Path

import pandas as pd

from tailwatch.tasks.ingest.tables import read_table


def read_corrections(path: Path) -> pd.DataFrame:
    """Rows of date, asset, action and value."""
    table = read_table(path).reindex(columns=["date", "asset", "action", "value"])
    table = table.assign(date=pd.to_datetime(table["date"]), value=pd.to_numeric(table["value"]))
    return table.reset_index(drop=True)
