"""The first step of a night, and all of `tailwatch check`: reading what the desk has been given."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from tailwatch.errors import InputError, TailwatchError
from tailwatch.tasks.holdings.positions import PositionsFile
from tailwatch.tasks.ingest.positions import read_positions
from tailwatch.tasks.ingest.readings import Outage
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.build import build_market
from tailwatch.tasks.market.currencies import major
from tailwatch.tasks.market.descriptions import Descriptions, read_descriptions
from tailwatch.tasks.market.intake import Intake
from tailwatch.tasks.settings.schema import Settings
from tailwatch.warehouse import runs, series
from tailwatch.warehouse.database import Database


@dataclass(frozen=True)
class Inputs:
    market: Market
    positions: dict[str, PositionsFile | InputError]  # by portfolio
    outages: list[Outage]
    understood: dict[str, tuple[str, ...]]  # by file, of those that were read


def read_inputs(
    db: Database, folder: Path, settings: Settings, run_id: int, read_all: bool = False
) -> Inputs:
    descriptions = read_descriptions(folder, settings.data)
    intake = Intake(db, folder, run_id, read_all)
    intake.load(settings.data, descriptions.assets)
    if intake.outages and not (series.names(db, "price") or series.names(db, "return")):
        down = intake.outages[0]
        raise TailwatchError(f"{down.source} is down, and no prices are stored yet. {down.reason}")

    positions: dict[str, PositionsFile | InputError] = {}
    for name, portfolio in settings.portfolios.items():
        if source := portfolio.positions:
            try:
                reading = read_positions(folder, source)
            except InputError as error:
                positions[name] = error
                continue
            saved_on = date.fromtimestamp((folder / source.path).stat().st_mtime)
            positions[name] = PositionsFile(source.path, reading.rows, saved_on)
            intake.understood[source.path] = reading.understood

    files = [each for each in positions.values() if isinstance(each, PositionsFile)]
    # Cash that was once held stays in the market, since old outcomes may be computed again.
    cash = {
        *(runs.fact(db, "cash currencies") or "").split(),
        *_held_currencies(files, descriptions),
    }
    runs.keep_fact(db, "cash currencies", " ".join(sorted(cash)))
    stated = {major(code)[0] for each in files for code in each.rows["currency"] if code}
    market = build_market(db, settings.data, descriptions, cash, stated)
    runs.keep_fact(db, "period", market.period)
    _require_sectors(market, settings)
    return Inputs(market, positions, intake.outages, intake.understood)


def _held_currencies(files: list[PositionsFile], descriptions: Descriptions) -> Iterator[str]:
    quoted, typed = descriptions.column("currency"), descriptions.of_type("cash", "future")
    for each in files:
        rows = each.rows[
            each.rows["kind"].isin(["cash", "future"]) | each.rows["asset"].isin(typed)
        ]
        for asset, currency in set(zip(rows["asset"], rows["currency"], strict=True)):
            yield from (major(code)[0] for code in (currency, quoted.get(asset)) if code)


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
