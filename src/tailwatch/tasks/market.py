"""The market as the models see it: a table of returns on the desk's trading days."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from tailwatch.errors import InputError
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.ingest.assets import read_assets
from tailwatch.tasks.ingest.prices import ingest_prices
from tailwatch.tasks.settings.schema import Settings
from tailwatch.warehouse import market as stored
from tailwatch.warehouse.books import Book
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.outcomes import reopen_from


@dataclass(frozen=True)
class Market:
    dates: tuple[date, ...]
    assets: tuple[str, ...]  # sorted
    returns: FloatArray  # (n_dates, n_assets) simple returns; the first date has none
    sectors: tuple[str, ...] | None

    @cached_property
    def rows(self) -> dict[date, int]:
        return {day: row for row, day in enumerate(self.dates)}

    @cached_property
    def columns(self) -> dict[str, int]:
        return {asset: column for column, asset in enumerate(self.assets)}

    def realised_return(self, book: Book, horizon: int, as_first_seen: bool = False) -> float:
        """The return of buying these weights at the close and holding them.

        `as_first_seen` leaves out what only later prices showed, such as that one was a bad print.
        """
        first = self.rows[book.as_of] + 1
        columns = [self.columns[asset] for asset in book.assets]
        growth = np.prod(1.0 + self.returns[first : first + horizon, columns], axis=0)
        return float((growth - 1.0) @ book.weights)


def load_market(db: Database, folder: Path, settings: Settings, run_id: int) -> Market:
    """Ingest the desk's files, and bring the stored returns up to date."""
    ingest_prices(db, folder, settings.data.prices, run_id)
    cells = pd.DataFrame(columns=["asset", "attribute", "value"], dtype=str)
    if settings.data.assets:
        cells = read_assets(folder / settings.data.assets)
    stored.store_assets(db, cells)

    prices = stored.price_table(db)
    for row, column in np.argwhere(prices.isna())[:1]:
        raise InputError(f"{prices.columns[column]} has no price on {prices.index[row]:%Y-%m-%d}.")
    returns = prices / prices.shift() - 1.0
    changed_from = stored.store_returns(db, returns[1:].stack().reset_index(name="simple_return"))
    if changed_from:
        reopen_from(db, changed_from)
    assets = tuple(prices.columns)
    return Market(
        tuple(prices.index.date),
        assets,
        np.ascontiguousarray(returns.to_numpy()),
        _sectors(cells, assets, settings),
    )


def _sectors(
    cells: pd.DataFrame, assets: tuple[str, ...], settings: Settings
) -> tuple[str, ...] | None:
    sectors = cells[cells["attribute"] == "sector"].set_index("asset")["value"].reindex(assets)
    lacking = sectors.index[sectors.isna()]
    for name in settings.fitted_models:
        if len(lacking) and settings.models.model(name).needs_groups:
            raise InputError(
                f'The model "{name}" groups assets by sector, and {len(lacking)} of {len(assets)} '
                f"have none ({', '.join(lacking[:5])}). Set data.assets to a file with the columns "
                '"asset" and "sector", or choose another model.'
            )
    return None if len(lacking) else tuple(sectors)
