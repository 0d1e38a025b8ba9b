"""The first step of a night, and all of `tailwatch check`: reading what the desk has been given."""

from functools import partial
from pathlib import Path

from tailwatch.errors import InputError
from tailwatch.tasks.books.inputs import Inputs, read_market_and_positions
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.market import Market
from tailwatch.tasks.review.actual_pnl import load_actual_pnl
from tailwatch.tasks.review.limits.names import require_known_names
from tailwatch.warehouse.books import position_names
from tailwatch.warehouse.database import Database


def read_inputs(
    db: Database, folder: Path, settings: Settings, run_id: int, read_all: bool = False
) -> Inputs:
    inputs = read_market_and_positions(db, folder, settings, run_id, read_all)
    _require_sectors(inputs.market, settings)
    try:
        require_known_names(settings, inputs.market, partial(_position_names, db, inputs))
    except InputError as error:
        # Foreign cash is known only from the positions, so a fault there is the likelier cause.
        for name, each in inputs.positions.items():
            if isinstance(each, InputError):
                raise InputError(f"portfolios.{name}: {each}") from error
        raise
    days = inputs.market.dates
    inputs.understood.update(load_actual_pnl(db, folder, settings, days, run_id, read_all))
    return inputs


def _position_names(db: Database, inputs: Inputs) -> set[str]:
    files = (each for each in inputs.positions.values() if not isinstance(each, InputError))
    return position_names(db).union(*(each.rows["asset"] for each in files))


def _require_sectors(market: Market, settings: Settings) -> None:
    sectors = zip(market.assets, market.sectors, strict=True)
    lacking = [asset for asset, sector in sectors if sector is None]
    for name in settings.fitted_models:
        if lacking and settings.models.model(name).needs_groups:
            raise InputError(
                f'The model "{name}" groups assets by sector, and {len(lacking)} of '
                f"{len(market.assets)} have none ({', '.join(lacking[:5])}). Set data.assets to a "
                'file with the columns "asset" and "sector", or choose another model.'
            )
