"""Risk factors: the things whose moves are modelled, and on which positions depend."""

from collections.abc import Iterable
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from tailwatch.tasks.market.series import Mask


class Factor(NamedTuple):
    """One source of risk, such as `Factor("AAPL")` or `Factor("EUR cash", "fx")`.

    A price moves by its simple return in the base currency, and so does a foreign currency.
    """

    name: str  # unique on the desk, and what the views call it
    kind: Literal["price", "fx"] = "price"


class Factors(tuple[Factor, ...]):
    """The factors of a table, in the order of its columns."""

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self)

    @cached_property
    def columns(self) -> dict[str, int]:
        return {name: column for column, name in enumerate(self.names)}

    @cached_property
    def is_cash(self) -> Mask:
        """Foreign cash: a risk to hold, and nothing to invest in."""
        return np.array([each.kind == "fx" for each in self], bool)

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
