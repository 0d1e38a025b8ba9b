"""The market and the positions files, which are read together since cash is a factor too."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from tailwatch.errors import InputError
from tailwatch.tasks.books.contracts import keep_contracts
from tailwatch.tasks.books.delivered import PositionsFile
from tailwatch.tasks.books.identity import Identities
from tailwatch.tasks.books.navs import Navs
from tailwatch.tasks.books.pricing.needs import needed_factors
from tailwatch.tasks.desk.settings.schema import Settings, short_hash
from tailwatch.tasks.ingest.positions import read_positions
from tailwatch.tasks.ingest.readings import Outage
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.build import build_market
from tailwatch.tasks.market.currencies import major
from tailwatch.tasks.market.descriptions import Descriptions, read_descriptions
from tailwatch.tasks.market.factors import LEVELS
from tailwatch.tasks.market.intake import Intake
from tailwatch.tasks.market.store import store_market
from tailwatch.warehouse import runs, series
from tailwatch.warehouse.database import Database


@dataclass(frozen=True)
class Inputs:
    market: Market
    positions: dict[str, PositionsFile | InputError]  # by portfolio
    outages: list[Outage]
    understood: dict[str, tuple[str, ...]]  # by file, of those that were read
    digest: str
    navs: dict[str, Navs | InputError]  # by portfolio
    identities: Identities
    run_id: int


def read_market_and_positions(
    db: Database, folder: Path, settings: Settings, run_id: int, read_all: bool
) -> Inputs:
    descriptions = read_descriptions(folder, settings.data)
    intake = Intake(db, folder, run_id, read_all)
    intake.load(settings.data, descriptions.assets)
    descriptions = descriptions.with_currencies(series.stated_currencies(db))

    identities = _identities(db, settings, descriptions)
    positions: dict[str, PositionsFile | InputError] = {}
    navs: dict[str, Navs | InputError] = {}
    for name, portfolio in settings.portfolios.items():
        if source := portfolio.positions:
            try:
                reading = read_positions(folder, source)
                positions[name] = PositionsFile(source, reading, identities.resolve(reading.rows))
                intake.understood[source.path] = reading.understood
            except InputError as error:
                positions[name] = error
        if portfolio.nav_file:
            try:
                navs[name] = dated = Navs.read(folder, portfolio.nav_file)
                intake.understood[dated.file] = dated.understood
            except InputError as error:
                navs[name] = error

    read = {name: each.rows for name, each in positions.items() if isinstance(each, PositionsFile)}
    keep_contracts(db, read)
    tables = list(read.values())
    held, stated = _currencies(db, tables, descriptions)
    # Lines that were delivered earlier may be valued again.
    earlier = (
        set((runs.state(db, "amount currencies") or "").split())
        if settings.data.currency
        else set()
    )
    runs.keep_state(db, "amount currencies", " ".join(sorted(stated := stated | earlier)))
    wanted, exposed = _needs(db, tables, settings, descriptions)
    runs.keep_state(db, "factors", json.dumps(sorted(wanted)))
    held |= exposed
    runs.keep_state(db, "cash currencies", " ".join(sorted(held)))
    market, moves = build_market(db, settings.data, descriptions, held, stated, wanted)
    store_market(db, market, moves)
    runs.keep_state(db, "period", market.period)
    sums = [pd.util.hash_pandas_object(each).sum() for each in (descriptions.cells, *tables)]
    digest = short_hash(f"{series.all_digests(db)} {sums} {navs} {descriptions.corrections_digest}")
    return Inputs(
        market, positions, intake.outages, intake.understood, digest, navs, identities, run_id
    )


def stored_market(
    db: Database, folder: Path, settings: Settings, trades: Sequence[pd.DataFrame] = ()
) -> Market:
    """As the last night had it, and able to value the amounts in these tables. Writes nothing."""
    descriptions = read_descriptions(folder, settings.data)
    descriptions = descriptions.with_currencies(series.stated_currencies(db))
    data = settings.data.model_copy(update={"currency": runs.state(db, "currency") or None})
    held, stated = _currencies(db, [], descriptions)[0], _currencies(db, trades, descriptions)[1]
    identities = _identities(db, settings, descriptions)
    wanted, exposed = _needs(db, list(map(identities.resolve, trades)), settings, descriptions)
    return build_market(db, data, descriptions, held | exposed, stated, wanted)[0]


def _identities(db: Database, settings: Settings, descriptions: Descriptions) -> Identities:
    priced = {*series.names(db, "price"), *series.names(db, "return")}
    return Identities(priced, descriptions, settings.data.aliases, settings.data.currency)


def _needs(
    db: Database, tables: Sequence[pd.DataFrame], settings: Settings, descriptions: Descriptions
) -> tuple[set[str], set[str]]:
    """A factor that was once needed stays, since old outcomes may be computed again."""
    wanted, currencies = needed_factors(tables, settings.data, descriptions)
    # Others can follow a shock only if its factor's history is at hand.
    shocked = (key for e in settings.stress.values() if e.others == "follow" for key in e.shocks)
    wanted |= {":".join(key.split(":")[:2]) for key in shocked if key.partition(":")[0] in LEVELS}
    return wanted | set(json.loads(runs.state(db, "factors") or "[]")), currencies


def _currencies(
    db: Database, tables: Sequence[pd.DataFrame], descriptions: Descriptions
) -> tuple[set[str], set[str]]:
    """Those in which cash is held, and those in which any amount is stated."""
    quoted, typed = descriptions.column("currency"), descriptions.of_type("cash", "future")
    # Cash that was once held stays in the market, since old outcomes may be computed again.
    held, stated = set((runs.state(db, "cash currencies") or "").split()), set[str]()
    for table in tables:
        stated |= {major(code)[0] for code in table["currency"].unique() if code}
        rows = table[table["kind"].isin(["cash", "future"]) | table["asset"].isin(typed)]
        for asset, currency in set(zip(rows["asset"], rows["currency"], strict=True)):
            held |= {major(code)[0] for code in (currency, quoted.get(asset)) if code}
    return held, stated
