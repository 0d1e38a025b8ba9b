"""Price files."""

from pathlib import Path

import pandas as pd

from tailwatch.errors import InputError
from tailwatch.tasks.ingest.tables import dates, numbers, read_table


def read_prices(path: Path) -> pd.DataFrame:
    """A wide or long file as rows of date, asset and price."""
    table = read_table(path)
    if {"date", "asset", "price"} <= set(table.columns.str.lower()):
        table = table.rename(columns=str.lower)
    else:
        table = table.melt(table.columns[0], var_name="\0", value_name="\1", ignore_index=False)
        table.columns = pd.Index(["date", "asset", "price"])
    table = table[table["price"] != ""]
    prices = pd.DataFrame(
        {
            "date": dates(table["date"], path),
            "asset": table["asset"],
            "price": numbers(table["price"], path),
        }
    ).drop_duplicates()
    for problem, rows in {
        "two different prices": prices.duplicated(["date", "asset"]),
    }.items():
        for line, row in prices[rows].head(1).iterrows():
            raise InputError(
                f"{path.name}, line {line}: {row.asset} has {problem} on {row.date:%Y-%m-%d}."
            )
    return prices.reset_index(drop=True)
