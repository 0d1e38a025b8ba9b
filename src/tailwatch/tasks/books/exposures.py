"""How large a book's positions are: futures at notional, and options at delta."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tailwatch.tasks.books.book import Book
from tailwatch.tasks.ingest.terms import Forward, Option
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.currencies import cash_currency, major

NO_GROUP = "(none)"


class Exposure(NamedTuple):
    position: str
    subject: str  # what it is an exposure to: the position itself, or an option's underlying
    size: float  # as a fraction of net asset value


def exposures(book: Book) -> Iterator[Exposure]:
    """Of all but cash and other holdings of currency. What is not measured counts at its value."""
    yield from (Exposure(a, a, w) for a, w in book.linear.items() if not cash_currency(a))
    for each in _of_instruments(book):
        if not cash_currency(each.subject):
            yield each
    unmeasured: dict[str, float] = defaultdict(float)
    for instrument, weight in book.lines():
        if not (instrument.is_measured or np.isnan(weight)):
            unmeasured[instrument.name] += weight
    yield from (Exposure(name, name, weight) for name, weight in unmeasured.items())


def _of_instruments(book: Book) -> Iterator[Exposure]:
    """A forward is long the currency that it buys, and as much short the other."""
    if (held := book.repriced) is None:
        return
    weights = book.weights_on(held.places).tolist()
    for (name, terms, _), mark, weight in zip(held.contracts, held.marks, weights, strict=True):
        if isinstance(terms, Option):
            leverage = mark["size"] * mark["delta"] * mark["spot"] / mark["exposure"]
            yield Exposure(name, terms.underlying or name, weight * float(leverage))
        elif isinstance(terms, Forward):
            yield Exposure(name, f"{terms.currency} cash", weight)
            yield Exposure(name, f"{terms.against} cash", -weight)
        else:
            yield Exposure(name, name, weight)


def sides(book: Book) -> tuple[float, float]:
    """Long and short, both positive."""
    sizes = np.array([each.size for each in exposures(book)])
    return float(sizes[sizes > 0].sum()), abs(float(sizes[sizes < 0].sum()))


def all_cash(book: Book) -> float:
    """In every currency."""
    if book.positions is None:
        return book.cash + sum(weight for asset, weight in book.items() if cash_currency(asset))
    return book.cash + sum(w for each, w in book.lines() if each.kind == "cash" and each.risks)


def held_in_currencies(book: Book) -> dict[str, float]:
    """The weights, without the foreign futures and the cash that they are set against."""
    weights = dict(book.items())
    for future, cash in {e.name: e.risks[1][0] for e, _ in book.lines() if e.risks[1:]}.items():
        weights[cash] = weights.get(cash, 0.0) + weights.pop(future, 0.0)
    return weights


class Grouping:
    """Positions by asset, by currency, or by another column of the assets file."""

    def __init__(self, market: Market, attribute: str) -> None:
        self._attribute, self._base = attribute.lower(), market.currency
        self._groups = market.members(self._attribute)
        if self._attribute == "currency":
            stated = market.descriptions.column("currency").items()
            known = {asset: code for asset, code in self._groups.items() if code}
            self._groups = {**{asset: major(code)[0] for asset, code in stated}, **known}

    def __call__(self, book: Book) -> dict[str, list[Exposure]]:
        found = defaultdict(list)
        for group, each in self._in_currencies(book) if self._is_currency else self._others(book):
            found[group or NO_GROUP].append(each)
        return found

    def places(self, book: Book) -> dict[str, list[int]]:
        """Of the book's assets, each whole in one group. A forward is in its foreign currency."""
        contracts = {each.name: each for each in book.repriced.contracts} if book.repriced else {}
        found = defaultdict(list)
        for place, asset in enumerate(book.assets):
            group = self._groups.get(asset)
            terms = contracts[asset].terms if asset in contracts else None
            if terms and self._is_currency:
                group = contracts[asset].currency
                if isinstance(terms, Forward):
                    group = terms.against if terms.currency == self._base else terms.currency
            elif isinstance(terms, Option):
                group = group or self._groups.get(terms.underlying or "")
            found[group or NO_GROUP].append(place)
        return found

    @property
    def _is_currency(self) -> bool:
        return self._attribute == "currency"

    def _others(self, book: Book) -> Iterator[tuple[str | None, Exposure]]:
        for each in exposures(book):
            group = self._groups.get(each.position) or self._groups.get(each.subject)
            yield each.subject if self._attribute == "asset" else group, each

    def _in_currencies(self, book: Book) -> Iterator[tuple[str | None, Exposure]]:
        """With foreign cash. An option has its value in its currency, and not its delta."""
        contracts = {each.name: each for each in book.repriced.contracts} if book.repriced else {}
        for asset, weight in held_in_currencies(book).items():
            if not (contract := contracts.get(asset)):
                yield (
                    cash_currency(asset) or self._groups.get(asset),
                    Exposure(asset, asset, weight),
                )
            elif contract.kind != "forward":
                yield contract.currency, Exposure(asset, asset, weight)
        for held, weight in book.lines():
            if not (held.is_measured or np.isnan(weight)):
                yield (
                    held.currency and major(held.currency)[0],
                    Exposure(held.name, held.name, weight),
                )
        for each in _of_instruments(book):
            if (currency := cash_currency(each.subject)) and currency != self._base:
                yield currency, each
