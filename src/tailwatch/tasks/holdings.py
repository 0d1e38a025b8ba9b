"""Portfolios whose weights are given, not optimised."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from tailwatch.errors import InputError
from tailwatch.tasks.ingest.positions import read_weights
from tailwatch.tasks.market import Market
from tailwatch.tasks.settings.portfolios import Portfolio
from tailwatch.warehouse.books import Book


@dataclass(frozen=True)
class Holdings:
    kind: str
    description: str
    book_on: Callable[[date], Book]


def holdings(name: str, portfolio: Portfolio, folder: Path, market: Market) -> Holdings:
    if not portfolio.positions:
        equal = np.full(len(market.assets), 1.0 / len(market.assets))
        return Holdings(
            "equal",
            "Equal weights, restored daily",
            lambda day: Book(day, name, market.assets, equal, portfolio.nav),
        )
    weights = read_weights(folder / portfolio.positions)
    weights = weights[weights != 0]
    for asset, weight in weights.items():
        if asset not in market.columns:
            raise InputError(
                f"{portfolio.positions} holds {weight:.2%} in {asset}, which has no prices."
            )
    return Holdings(
        "positions",
        f"The weights in {portfolio.positions}, restored daily",
        lambda day: Book(day, name, tuple(weights.index), weights.to_numpy(), portfolio.nav),
    )
