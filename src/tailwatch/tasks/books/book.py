"""Instruments, positions in them, and the book that they make up."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.books.pricing.repriced import Repriced
from tailwatch.tasks.ingest.terms import Terms
from tailwatch.warehouse.notices import Notice


@dataclass(frozen=True)
class Instrument:
    """A thing that can be held: its terms, with no price and no size.

    `risks` names the factors that it gains with (+1) or loses with (-1), in proportion to its
    exposure. A future in euros has its own price, less the euro. Base cash has none, and
    neither has what is not measured.
    """

    name: str
    kind: Literal["asset", "cash", "future", "bond", "option", "forward", "other"]
    risks: tuple[tuple[str, int], ...] = ()
    currency: str | None = None
    label: str = ""  # the file's own word for its kind
    terms: Terms | None = None  # of a bond, an option or a forward

    @property
    def is_measured(self) -> bool:
        return self.kind == "cash" or bool(self.risks)


@dataclass(frozen=True)
class Positions:
    """The sizes in which instruments are held at one close. NaN is a size that is not known."""

    instruments: tuple[Instrument, ...]
    quantities: FloatArray  # as delivered
    values: FloatArray  # each one's part of net asset value, in the base currency
    weights: FloatArray  # each one's exposure, as a fraction of net asset value
    quotes: FloatArray  # each one's price in the file, in its own currency
    quoted_on: date  # the day of the file
    places: tuple[str, ...] = ()  # each one's file and line, while it comes fresh from there

    def where(self, name: str) -> str:
        """For a message."""
        pairs = zip(self.instruments, self.places, strict=False)
        return next((f" ({place})" for each, place in pairs if each.name == name), "")


@dataclass(frozen=True)
class Book:
    """A portfolio at one close.

    Its positions are netted to `weights` on `assets`, as fractions of net asset value: one exposure
    for each risk factor, and one for each bond, option or forward, whose weight is its value or a
    forward's notional. With those instruments' marks, that is all that revaluing needs.
    """

    as_of: date
    portfolio: str
    assets: tuple[str, ...]  # sorted
    weights: FloatArray
    nav: float | None
    back_cast: bool = False  # positions from a later date, applied to this one
    positions: Positions | None = None  # fresh from a file, or by `stored.with_positions`
    repriced: Repriced | None = None  # those of `assets` that are no factors, but instruments

    @property
    def linear(self) -> "Book":
        """The part whose assets are risk factors."""
        if self.repriced is None:
            return self
        kept = [place for place, each in enumerate(self.assets) if each not in self.repriced.places]
        assets = tuple(self.assets[place] for place in kept)
        return replace(self, assets=assets, weights=self.weights[kept], repriced=None)

    @property
    def factors(self) -> tuple[str, ...]:
        """The names of all on which it depends."""
        if self.repriced is None:
            return self.assets
        return tuple(sorted({name for asset in self.assets for name in self.needs(asset)}))

    def needs(self, asset: str) -> list[str]:
        if self.repriced is None or asset not in self.repriced.places:
            return [asset]
        return self.repriced.needs(self.repriced.contracts[self.repriced.places[asset]])

    def with_repriced(self, known: Repriced | None) -> "Book":
        """Told which of its assets are instruments."""
        return replace(self, repriced=known and known.only(self.assets))

    @property
    def cash(self) -> float:
        """The share of net asset value in base cash. A future ties up none, and a bond is none."""
        cash = 1.0 - float(self.weights.sum())
        for each, weight in self.lines():
            if each.kind in ("future", "forward") and each.risks:
                cash += weight * sum(sign for _, sign in each.risks)
            elif not each.is_measured and not np.isnan(weight):
                cash -= weight
        return round(cash, 12) + 0.0

    def weights_on(self, columns: Mapping[str, int]) -> FloatArray:
        """The weights, laid out by each asset's column. An asset with none is left out."""
        laid_out = np.zeros(len(columns) + 1)
        laid_out[[columns.get(asset, -1) for asset in self.assets]] = self.weights
        return laid_out[:-1]

    def items(self) -> Iterable[tuple[str, float]]:
        return zip(self.assets, self.weights.tolist(), strict=True)

    def lines(self) -> Iterable[tuple[Instrument, float]]:
        """Its positions before they were netted, if they are known, with their weights."""
        held = self.positions
        return zip(held.instruments, held.weights.tolist(), strict=True) if held else ()

    def outside(self, columns: Mapping[str, int]) -> dict[str, float]:
        """The weights of the factors that have no column."""
        return {asset: weight for asset, weight in self.linear.items() if asset not in columns}


@dataclass(frozen=True)
class Holdings:
    """A portfolio whose book on each day is given by a file or a rule, and not optimised."""

    kind: str
    description: str
    book_on: Callable[[date], Book]
    notices_on: Callable[[date], list[Notice]] = lambda day: []


def netted(instruments: Sequence[Instrument], shares: FloatArray) -> tuple[list[str], FloatArray]:
    """From exposures (n_days, n_instruments), the factors at risk and (n_days, n_factors)."""
    assets = sorted({asset for each in instruments for asset, _ in each.risks})
    columns = {asset: column for column, asset in enumerate(assets)}
    weights = np.zeros((len(shares), len(assets)))
    for instrument, share in zip(instruments, shares.T, strict=True):
        for asset, sign in instrument.risks:
            weights[:, columns[asset]] += sign * share
    return assets, weights
