"""What was bought and sold between two closes: the change that prices do not explain."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from tailwatch.tasks.books.book import Book
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.currencies import cash_currency

ROUNDING = 1e-4  # of net asset value: how far stated values may stray from the closes


def untraded(before: Book, after: Book, market: Market) -> Book:
    """The later book, had it kept the earlier one's positions. Both need all their lines.

    Weights that are restored daily count as kept. An instrument that was sold keeps its last mark.
    """
    old, new = dict(before.items()), dict(after.items())
    old_sizes, new_sizes = _quantities(before), _quantities(after)
    rows = np.array([market.rows[each.as_of] for each in (before, after)])
    growth = after.nav / before.nav if after.nav and before.nav else None
    kept = {}
    for asset, weight in old.items():
        now, carried = new.get(asset, 0.0), weight * _growth(asset, before, after, market, rows)
        if growth:
            carried /= growth
        is_same_size = asset in old_sizes and old_sizes[asset] == new_sizes.get(asset)
        is_kept = is_same_size or abs(now - weight) < 1e-12 or abs(now - carried) < ROUNDING
        kept[asset] = now if is_kept or np.isnan(carried) else carried
    assets = tuple(asset for asset, weight in kept.items() if weight)
    weights = np.array([kept[asset] for asset in assets])
    repriced = after.repriced.beside(before.repriced) if after.repriced else before.repriced
    if repriced:
        repriced = replace(repriced, as_of=after.as_of)
    return replace(after, assets=assets, weights=weights).with_repriced(repriced)


def dealings(before: Book, after: Book, market: Market) -> dict[str, float]:
    """Each purchase, or with a minus each sale, as a fraction of the later net asset value."""
    old, new = dict(untraded(before, after, market).items()), dict(after.items())
    changes = {asset: new.get(asset, 0.0) - old.get(asset, 0.0) for asset in sorted(old | new)}
    return {asset: size for asset, size in changes.items() if size and not cash_currency(asset)}


def _quantities(book: Book) -> dict[str, float]:
    sizes: dict[str, float] = defaultdict(float)
    if held := book.positions:
        for each, quantity in zip(held.instruments, held.quantities.tolist(), strict=True):
            sizes[each.name] += quantity
    return {name: size for name, size in sizes.items() if not np.isnan(size)}


def _growth(asset: str, before: Book, after: Book, market: Market, rows: np.ndarray) -> float:
    """Of the value of what was held, through any split. NaN of an instrument that has ended."""
    if (then := before.repriced) and asset in then.places:
        place, now = then.places[asset], after.repriced
        if now and asset in now.places:
            return float(now.marks["exposure"][now.places[asset]] / then.marks["exposure"][place])
        terms = then.contracts[place].terms
        end = getattr(terms, "expiry", None) or getattr(terms, "maturity", None)
        return np.nan if end and end <= after.as_of else 1.0
    if asset not in market.columns:
        return 1.0
    first, last = market.series[market.columns[asset]].value(rows, int(rows[0]))
    return float(last / first)
