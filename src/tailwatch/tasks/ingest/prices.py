"""Price files."""

import glob
import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from tailwatch.errors import InputError
from tailwatch.tasks.ingest.tables import dates, numbers, read_table
from tailwatch.warehouse import market
from tailwatch.warehouse.database import Database


def price_files(folder: Path, patterns: Sequence[str]) -> list[Path]:
    paths: list[Path] = []
    for pattern in patterns:
        matches = sorted(glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207
        if not matches:
            raise InputError(f'data.prices: no file matches "{pattern}" in {folder}.')
        paths += [folder / match for match in matches]
    return list(dict.fromkeys(paths))


def read_prices(path: Path) -> pd.DataFrame:
    """A wide or long file as rows of date, asset and price."""
    table = read_table(path)
    if {"date", "asset", "price"} <= set(table.columns.str.lower()):
        table = table.rename(columns=str.lower)
    else:
        table = table.melt(table.columns[0], var_name="\0", value_name="\1", ignore_index=False)
        table.columns = pd.Index(["date", "asset", "price"])
    for line, row in table[table["price"] == ""].head(1).iterrows():
        raise InputError(f"{path.name}, line {line}: {row.asset} has no price on {row.date}.")
    prices = pd.DataFrame(
        {
            "date": dates(table["date"], path),
            "asset": table["asset"],
            "price": numbers(table["price"], path),
        }
    ).drop_duplicates()
    for problem, rows in {
        "a price that is not positive": prices["price"] <= 0,
        "two different prices": prices.duplicated(["date", "asset"]),
    }.items():
        for line, row in prices[rows].head(1).iterrows():
            raise InputError(
                f"{path.name}, line {line}: {row.asset} has {problem} on {row.date:%Y-%m-%d}."
            )
    return prices.reset_index(drop=True)


def ingest_prices(db: Database, folder: Path, patterns: Sequence[str], run_id: int) -> None:
    known = market.file_digests(db)
    for path in price_files(folder, patterns):
        source = os.path.relpath(path, folder)
        digest = hashlib.sha256(path.read_bytes()).hexdigest()
        if known.get(source) != digest:
            market.load_prices(db, read_prices(path), source, digest, run_id)
