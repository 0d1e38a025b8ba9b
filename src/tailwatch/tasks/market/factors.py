"""Risk factors: the things whose moves are modelled, and on which positions depend."""

from collections.abc import Iterable
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from tailwatch.tasks.market.series import Mask

LevelKind = Literal["curve", "spread", "volatility"]
Kind = Literal["price", "fx", LevelKind]
LEVELS: tuple[LevelKind, ...] = ("curve", "spread", "volatility")  # what nobody can hold


class Factor(NamedTuple):
    """One source of risk, such as a price, a currency, or one maturity of a yield curve.

    Every move is a simple return, so that all compound alike. That of a price or a currency is in
    the base currency. That of a curve or a spread is the return of e to the power of its level: the
    logarithm of one plus it is the absolute change, and the level may be negative.
    """

    name: str  # unique on the desk, as "AAPL", "EUR cash", "curve:USD:10Y" or "volatility:VIX"
    kind: Kind = "price"
    currency: str | None = None  # in which a price is quoted, or that a currency or a curve is


class Factors(tuple[Factor, ...]):
    """The factors of a table, in the order of its columns."""

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self)

    @cached_property
    def columns(self) -> dict[str, int]:
        return {name: column for column, name in enumerate(self.names)}

    @cached_property
    def is_price(self) -> Mask:
        """The assets. Foreign cash is a risk to hold, and nothing to invest in."""
        return self.of_kinds("price")

    def of_kinds(self, *kinds: Kind) -> Mask:
        return np.array([each.kind in kinds for each in self], bool)

    def named(self, names: Iterable[str]) -> "Factors":
        """A name that is not among these is a price that the desk lacks."""
        known = self.columns
        return Factors(self[known[name]] if name in known else Factor(name) for name in names)


class OnFactors:
    """Tables with a column for each of `factors`."""

    factors: Factors

    @property
    def assets(self) -> tuple[str, ...]:
        return self.factors.names

    @property
    def columns(self) -> dict[str, int]:
        return self.factors.columns
