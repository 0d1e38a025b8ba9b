"""Proposed trades, and the book that they would leave."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tailwatch.errors import InputError
from tailwatch.tasks.books.book import Book, Instrument
from tailwatch.tasks.books.contracts import Contracts
from tailwatch.tasks.books.identity import Identities
from tailwatch.tasks.books.lines import Line, Valuation
from tailwatch.tasks.books.pricing.lines import repriced_on
from tailwatch.tasks.books.pricing.repriced import Repriced
from tailwatch.tasks.desk.settings.base import nearest
from tailwatch.tasks.desk.settings.sources import PositionsSource
from tailwatch.tasks.ingest.positions import read_positions
from tailwatch.tasks.ingest.positions.file import NUMBERS, TEXTS
from tailwatch.tasks.ingest.symbols import option_terms
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.currencies import factor_name


@dataclass(frozen=True)
class Trade:
    asset: str
    unit: str  # quantity, value or weight
    size: float


def trade_rows(trades: Sequence[Trade], file: Path | None) -> pd.DataFrame:
    blank = dict.fromkeys(NUMBERS, np.nan) | dict.fromkeys(TEXTS, "")
    blank |= {"kind": "asset", "date": pd.NaT, "line": 0}
    rows = [blank | {"asset": each.asset, each.unit: each.size} for each in trades]
    rows = [row | {"kind": "option"} if option_terms(row["asset"]) else row for row in rows]
    if file:
        source = PositionsSource(path=file.name, dated=False)
        rows += read_positions(file.parent, source, proposed=True).rows.to_dict("records")
    if not rows:
        raise InputError("Name a file of trades, or a trade such as --weight AAPL=-2%.")
    return pd.DataFrame(rows)


def _as_contracts(rows: pd.DataFrame, contracts: Contracts) -> pd.DataFrame:
    """A trade in a future is one in its contracts, and its value is its notional."""
    is_future = (rows["kind"] == "asset") & rows["asset"].isin(contracts.futures)
    by_value = is_future & rows["quantity"].isna()
    return rows.assign(
        kind=rows["kind"].mask(is_future, "future"),
        notional=rows["notional"].fillna(rows["value"].where(by_value)),
        multiplier=rows["multiplier"].fillna(rows["asset"].map(contracts.multipliers)),
    )


def traded(
    book: Book, rows: pd.DataFrame, contracts: Contracts, market: Market, aliases: Mapping[str, str]
) -> Book:
    """Trades are made at the close, against cash in the base currency."""
    weights = defaultdict(float, book.items())
    row = market.rows[book.as_of]
    valuation = Valuation(market, "The list of trades", np.array([row]), row, is_dated=False)
    is_asset = rows["kind"] == "asset"
    named = rows["asset"].mask(is_asset, [factor_name(a, market.columns) for a in rows["asset"]])
    identities = Identities(market.columns, market.descriptions, aliases, market.currency)
    repriced, resolved = book.repriced, identities.resolve(rows.assign(asset=named))
    for trade in _as_contracts(resolved, contracts).itertuples():
        if book.repriced and trade.asset in book.repriced.places:
            line = _more_of(book.repriced, trade)
        elif trade.kind in ("asset", "future") and trade.asset not in {
            *market.assets,
            *book.assets,
        }:
            raise InputError(f"{trade.asset} has no prices. {nearest(trade.asset, market.assets)}")
        else:
            line = valuation.line(trade)
        if not line.instrument.is_measured:
            why = f" For {trade.asset}, {line.lacks}." if line.lacks else ""
            raise InputError(
                f"Prices cannot describe {trade.asset}, so its risk is not known.{why}"
            )
        if line.priced and (new := next(repriced_on([line.priced], valuation.closes))):
            repriced = new.beside(repriced)
        share = line.weight
        if not np.isnan(line.exposure[0]) and (book.nav or np.isnan(share)):
            if not book.nav:
                raise InputError(
                    f'"{book.portfolio}" has no net asset value. Set its "nav", or trade by weight.'
                )
            share = line.exposure[0] / book.nav
        for asset, sign in line.instrument.risks:
            weights[asset] += sign * share
    assets = tuple(sorted(asset for asset, weight in weights.items() if abs(weight) > 1e-12))
    after = replace(
        book, positions=None, assets=assets, weights=np.array([weights[a] for a in assets])
    )
    return after.with_repriced(repriced)


def _more_of(held: Repriced, trade: Any) -> Line:
    """Of an instrument that the book has, at its own price."""
    place = held.places[trade.asset]
    exposure = np.array([trade.quantity * held.marks["exposure"][place]])
    exposure = np.where(np.isnan(exposure), trade.value, exposure)
    instrument = Instrument(trade.asset, "asset", ((trade.asset, 1),))
    return Line(instrument, trade.quantity, trade.weight, exposure, exposure)
