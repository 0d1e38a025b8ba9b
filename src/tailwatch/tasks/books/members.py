"""A portfolio that is the sum, in money, of others."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache, partial

import numpy as np

from tailwatch.errors import InputError
from tailwatch.reports.formats import listing
from tailwatch.tasks.books.book import Book, Holdings, Instrument, Positions
from tailwatch.tasks.books.pricing.repriced import Repriced
from tailwatch.tasks.books.stored import books_on, with_positions
from tailwatch.warehouse.books import booked_days
from tailwatch.warehouse.database import Database


class MemberError(InputError):
    """A fault of the settings that shows only once the member's positions are read."""


def of_members(db: Database, name: str, members: Mapping[str, Holdings]) -> Holdings:
    """A member's stored book outranks its file, as its stored forecast does."""
    booked = {member: booked_days(db, member) for member in members}
    stored = lru_cache(maxsize=1)(partial(books_on, db))

    def book_of(member: str, day: date) -> Book:
        if day in booked[member]:
            return with_positions(db, stored(day)[member])
        return members[member].book_on(day)

    return Holdings(
        "members",
        f"The sum of {listing(list(members))}",
        lambda day: summed(name, [book_of(member, day) for member in members]),
    )


def summed(name: str, members: Sequence[Book]) -> Book:
    for each in (each for each in members if not each.nav):
        raise MemberError(
            f'portfolios.{name}.members: "{each.portfolio}" has no value in money on {each.as_of}, '
            f'since its positions were weights. Set its "nav", and if that day is stored: '
            f"tailwatch run --restate-from {each.as_of}"
        )
    navs = np.array([each.nav for each in members], float)
    linear = {asset for each in members for asset in each.linear.assets}
    weights: dict[str, float] = defaultdict(float)
    repriced, parts = None, []
    for member, share in zip(members, (navs / navs.sum()).tolist(), strict=True):
        held, names = _positions(member), _clashes(member, repriced, linear)
        for asset, weight in member.items():
            weights[names.get(asset, asset)] += weight * share
        if own := member.repriced:
            contracts = (e._replace(name=names.get(e.name, e.name)) for e in own.contracts)
            repriced = replace(own, contracts=tuple(contracts)).beside(repriced)
        instruments = tuple(_renamed(each, names) for each in held.instruments)
        parts.append(replace(held, instruments=instruments, weights=held.weights * share))
    assets = tuple(sorted(asset for asset, weight in weights.items() if abs(weight) > 1e-12))
    return Book(
        members[0].as_of,
        name,
        assets,
        np.array([weights[asset] for asset in assets]),
        float(navs.sum()),
        any(each.back_cast for each in members),
        _joined(parts),
    ).with_repriced(repriced)


def _clashes(member: Book, known: Repriced | None, linear: set[str]) -> dict[str, str]:
    """New names for its instruments that another member holds with other terms or quotes."""
    if (own := member.repriced) is None:
        return {}

    def differs(name: str, place: int) -> bool:
        if known is None or (other := known.places.get(name)) is None:
            return name in linear
        marks = (own.marks[place].tolist(), known.marks[other].tolist())
        is_alike = np.allclose(*marks, rtol=1e-9, atol=1e-12, equal_nan=True)
        return own.contracts[place] != known.contracts[other] or not is_alike

    clashing = (name for name, place in own.places.items() if differs(name, place))
    return {name: f"{name} ({member.portfolio})" for name in clashing}


def _renamed(instrument: Instrument, names: Mapping[str, str]) -> Instrument:
    name = names.get(instrument.name)
    return replace(instrument, name=name, risks=((name, 1),)) if name else instrument


def _positions(book: Book) -> Positions:
    """A portfolio with no positions file holds its weights."""
    if book.positions:
        return book.positions
    instruments = tuple(Instrument(asset, "asset", ((asset, 1),)) for asset in book.assets)
    unknown, values = np.full(len(instruments), np.nan), book.weights * (book.nav or np.nan)
    return Positions(instruments, unknown, values, book.weights, unknown, book.as_of)


def _joined(parts: Sequence[Positions]) -> Positions:
    quantities, values, weights, quotes = (
        np.concatenate([getattr(each, column) for each in parts])
        for column in ("quantities", "values", "weights", "quotes")
    )
    instruments = tuple(instrument for each in parts for instrument in each.instruments)
    oldest = min(each.quoted_on for each in parts)
    return Positions(instruments, quantities, values, weights, quotes, oldest)
