"""Each portfolio's weights on each day."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from tailwatch.warehouse.database import Database


@dataclass(frozen=True)
class Book:
    """A portfolio at one close."""

    as_of: date
    portfolio: str
    assets: tuple[str, ...]
    weights: NDArray[np.float64]
    nav: float | None
    back_cast: bool = False  # positions from a later date, applied to this one

    def weights_on(self, columns: dict[str, int]) -> NDArray[np.float64]:
        """The weights, laid out by each asset's column. An asset with none is left out."""
        laid_out = np.zeros(len(columns) + 1)
        laid_out[[columns.get(asset, -1) for asset in self.assets]] = self.weights
        return laid_out[:-1]


def store_books(
    db: Database, books: Sequence[Book], kind: str, description: str, definition: str, run_id: int
) -> None:
    """Store days of one portfolio."""
    if not books:
        return
    dates = np.array([book.as_of for book in books], "datetime64[D]")
    same = {"portfolio": books[0].portfolio, "run_id": run_id}
    db.insert(
        "books",
        {
            "as_of": dates,
            "nav": [book.nav for book in books],
            "back_cast": [book.back_cast for book in books],
            "cash": [round(1.0 - float(book.weights.sum()), 12) + 0.0 for book in books],
        },
        kind=kind,
        description=description,
        definition=definition,
        **same,
    )
    db.insert(
        "weights",
        {
            "as_of": dates.repeat([len(book.assets) for book in books]),
            "asset": [asset for book in books for asset in book.assets],
            "weight": np.concatenate([book.weights for book in books]),
        },
        **same,
    )


def booked_days(db: Database, portfolio: str) -> set[date]:
    rows = db.rows("SELECT as_of FROM portfolios WHERE portfolio = $name", name=portfolio)
    return {day for (day,) in rows}


def stored_books(db: Database, first: date, last: date) -> list[Book]:
    rows = db.rows(
        """SELECT as_of, portfolio, assets, weights, nav FROM portfolios LEFT JOIN (
            SELECT as_of, portfolio, list(asset ORDER BY asset) AS assets,
                list(weight ORDER BY asset) AS weights
            FROM main.weights WHERE as_of BETWEEN $first AND $last GROUP BY ALL
        ) USING (as_of, portfolio)
        WHERE as_of BETWEEN $first AND $last ORDER BY as_of, portfolio""",
        first=first,
        last=last,
    )
    return [
        Book(as_of, portfolio, tuple(assets or ()), np.array(weights or [], float), nav)
        for as_of, portfolio, assets, weights, nav in rows
    ]
