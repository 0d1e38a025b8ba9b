"""A book's exposures: by group, to its benchmark, beside volume, and as trades changed them."""

from collections.abc import Iterator

import numpy as np

from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.contracts import Contracts
from tailwatch.tasks.books.dealings import dealings
from tailwatch.tasks.books.exposures import NO_GROUP, Grouping
from tailwatch.tasks.market import Market
from tailwatch.warehouse.explanations import (
    GroupExposureRow,
    LiquidityRow,
    PositionChangeRow,
)

VOLUME_DAYS = 20


def group_exposures(book: Book, market: Market) -> Iterator[GroupExposureRow]:
    sizes: dict[tuple[str, str], list[float]] = {}
    if "sector" in market.descriptions.attributes:
        for sector, held in Grouping(market, "sector")(book).items():
            sizes["sector", sector] = [each.size for each in held]
    if base := market.currency:
        currencies = Grouping(market, "currency")(book)
        for currency, held in currencies.items():
            key = ("currency", base if currency == NO_GROUP else currency)
            sizes.setdefault(key, []).extend(each.size for each in held)
        rest = 1.0 - sum(each.size for held in currencies.values() for each in held)
        sizes.setdefault(("currency", base), []).append(rest)
    for key, own in sizes.items():
        yield GroupExposureRow(*key, sum(max(e, 0.0) for e in own), sum(max(-e, 0.0) for e in own))


def liquidity(
    book: Book, market: Market, contracts: Contracts, share: float
) -> Iterator[LiquidityRow]:
    if not (market.bars and book.nav and market.period == "day"):
        return
    row = market.rows[book.as_of]
    recent = market.bars.volumes[max(row + 1 - VOLUME_DAYS, 0) : row + 1].astype(float)
    means = np.nansum(recent, axis=0) / np.maximum(np.isfinite(recent).sum(axis=0), 1)
    for asset, weight in book.linear.items():
        if asset in market.columns and (volume := float(means[market.columns[asset]])) > 0:
            quantity = weight * book.nav / contracts.price(asset, market, row)
            if np.isfinite(quantity):
                yield LiquidityRow(asset, quantity, volume, share)


def position_changes(
    before: Book, after: Book, market: Market, contracts: Contracts
) -> Iterator[PositionChangeRow]:
    held = [each.repriced for each in (before, after) if each.repriced]
    units = {name: each.marks["exposure"][at] for each in held for name, at in each.places.items()}
    for asset, trade in dealings(before, after, market).items():
        price = units.get(asset) or contracts.price(asset, market, market.rows[after.as_of])
        quantity = trade * (after.nav or np.nan) / price
        yield PositionChangeRow(asset, trade, round(quantity, 6) if np.isfinite(quantity) else None)
