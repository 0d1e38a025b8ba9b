"""Books to and from the warehouse's rows."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from tailwatch.tasks.books.book import Book
from tailwatch.warehouse.books import book_rows
from tailwatch.warehouse.database import Database


def stored_books(db: Database, first: date, last: date) -> dict[tuple[date, str], Book]:
    """By day and portfolio."""
    return {
        (as_of, name): Book(as_of, name, tuple(assets or ()), np.array(weights or [], float), nav)
        for as_of, name, assets, weights, nav in book_rows(db, first, last)
    }


def books_on(db: Database, day: date) -> dict[str, Book]:
    return {name: book for (_, name), book in stored_books(db, day, day).items()}


def store_books(db: Database, books: Sequence[Book], run_id: int, **about: str) -> None:
    """Days of one portfolio. `about` has its kind, description and definition."""
    dates = np.array([book.as_of for book in books], "datetime64[D]")
    same = {"portfolio": books[0].portfolio, "run_id": run_id}
    days = {
        "as_of": dates,
        "nav": [book.nav for book in books],
        "back_cast": [book.back_cast for book in books],
        "cash": [round(1.0 - float(book.weights.sum()), 12) + 0.0 for book in books],
    }
    db.insert("books", days, **about, **same)
    weights = {
        "as_of": dates.repeat([len(book.assets) for book in books]),
        "asset": [asset for book in books for asset in book.assets],
        "weight": np.concatenate([book.weights for book in books]),
    }
    db.insert("weights", weights, **same)
    if held := [book.positions for book in books if book.positions]:
        instruments = [instrument for each in held for instrument in each.instruments]
        positions = {
            "as_of": dates.repeat([len(each.instruments) for each in held]),
            "asset": [each.name for each in instruments],
            "kind": [each.kind for each in instruments],
            "currency": [each.currency for each in instruments],
            "quantity": np.concatenate([each.quantities for each in held]),
            "value": np.concatenate([each.values for each in held]),
            "weight": np.concatenate([each.weights for each in held]),
        }
        db.insert("positions", pd.DataFrame(positions), **same)  # a frame's NaN becomes NULL
