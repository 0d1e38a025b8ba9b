"""Books to and from the warehouse's rows."""

import json
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from tailwatch.tasks.books.book import Book, Instrument, Positions
from tailwatch.tasks.books.exposures import all_cash, sides
from tailwatch.tasks.books.pricing.stored import store_repriced, stored_repriced, terms_text
from tailwatch.tasks.ingest.terms import from_json, make_terms
from tailwatch.warehouse.books import book_rows, position_rows
from tailwatch.warehouse.database import Database


def stored_books(db: Database, first: date, last: date) -> dict[tuple[date, str], Book]:
    """By day and portfolio."""
    repriced = stored_repriced(db, first, last)
    return {
        (day, name): Book(
            day,
            name,
            tuple(assets or ()),
            np.array(weights or [], float),
            nav,
            repriced=repriced.get((day, name)),
        )
        for day, name, assets, weights, nav in book_rows(db, first, last)
    }


def books_on(db: Database, day: date) -> dict[str, Book]:
    return {name: book for (_, name), book in stored_books(db, day, day).items()}


def with_positions(db: Database, book: Book) -> Book:
    """A stored book with its lines, terms and quotes, if it came from a positions file."""
    rows = position_rows(db, book.as_of, book.as_of, book.portfolio, with_assets=True)
    return _with_rows(book, [row[2:] for row in rows]) if rows else book


def books_with_other_lines(db: Database, first: date, last: date) -> dict[tuple[date, str], Book]:
    """With the few lines that say more than the weights do: all but those of plain assets."""
    books, rows = stored_books(db, first, last), position_rows(db, first, last, None, False)
    for key, own in groupby(rows, lambda row: row[:2]):
        books[key] = _with_rows(books[key], [row[2:] for row in own])
    return books


def _with_rows(book: Book, rows: Sequence[tuple[Any, ...]]) -> Book:
    instruments = tuple(
        Instrument(
            name,
            kind,
            # Days stored by the first release have a line for each factor.
            tuple(map(tuple, json.loads(risks))) if risks else ((name, 1),),
            currency,
            label or "",
            make_terms(kind, from_json(terms)),
        )
        for name, kind, risks, currency, label, terms, *_ in rows
    )
    quantities, values, weights, quotes = np.array([row[7:] for row in rows], float).T
    held = Positions(instruments, quantities, values, weights, quotes, rows[0][6] or book.as_of)
    return replace(book, positions=held)


_risks_text = lru_cache(maxsize=65_536)(json.dumps)


def store_books(db: Database, books: Sequence[Book], run_id: int, **about: str) -> None:
    """Days of one portfolio. `about` has its kind, description and definition."""
    dates = np.array([book.as_of for book in books], "datetime64[D]")
    same = {"portfolio": books[0].portfolio, "run_id": run_id}
    long, short = zip(*map(sides, books), strict=True)
    days = {
        "as_of": dates,
        "nav": [book.nav for book in books],
        "back_cast": [book.back_cast for book in books],
        "cash": [book.cash for book in books],
        "long": long,
        "short": short,
        "all_cash": list(map(all_cash, books)),
    }
    db.insert("books", days, **about, **same)
    weights = {
        "as_of": dates.repeat([len(book.assets) for book in books]),
        "asset": [asset for book in books for asset in book.assets],
        "weight": np.concatenate([book.weights for book in books]),
    }
    db.insert("weights", weights, **same)
    store_repriced(db, [book.repriced for book in books if book.repriced], **same)
    if held := [book.positions for book in books if book.positions]:
        instruments = [instrument for each in held for instrument in each.instruments]
        positions = {
            "as_of": dates.repeat(counts := [len(each.instruments) for each in held]),
            "asset": [each.name for each in instruments],
            "kind": [each.kind for each in instruments],
            "currency": [each.currency for each in instruments],
            "label": [each.label for each in instruments],
            "terms": [terms_text(each.terms) for each in instruments],
            "risks": [_risks_text(each.risks) for each in instruments],
            "quote": np.concatenate([each.quotes for each in held]),
            "quoted_on": np.array([each.quoted_on for each in held], "datetime64[D]").repeat(
                counts
            ),
            "quantity": np.concatenate([each.quantities for each in held]),
            "value": np.concatenate([each.values for each in held]),
            "weight": np.concatenate([each.weights for each in held]),
        }
        db.insert("positions", pd.DataFrame(positions), **same)  # a frame's NaN becomes NULL
