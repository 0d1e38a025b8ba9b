"""The assets file."""

from pathlib import Path

import pandas as pd

from tailwatch.errors import InputError
from tailwatch.tasks.ingest.tables import read_table


def read_assets(path: Path) -> pd.DataFrame:
    """Its filled cells, as rows of asset, attribute and value."""
    table = read_table(path).rename(columns=str.lower).drop_duplicates()
    if "asset" not in table:
        raise InputError(f'{path.name} needs a column named "asset".')
    for line, asset in table["asset"][table["asset"].duplicated()].head(1).items():
        raise InputError(f"{path.name}, line {line}: {asset} is described twice.")
    cells = table.set_index("asset").stack().rename_axis(["asset", "attribute"])
    return cells[cells != ""].reset_index(name="value")
