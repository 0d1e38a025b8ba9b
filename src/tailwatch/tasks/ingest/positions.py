"""Files of weights."""

from pathlib import Path

import pandas as pd

from tailwatch.errors import InputError
from tailwatch.tasks.ingest.tables import numbers, read_table


def read_weights(path: Path) -> pd.Series:
    """Weights by asset."""
    table = read_table(path).rename(columns=str.lower)
    if not {"asset", "weight"} <= set(table.columns) or "date" in table:
        raise InputError(f'{path.name} needs the columns "asset" and "weight", and no dates.')
    return numbers(table["weight"], path).groupby(table["asset"]).sum()
