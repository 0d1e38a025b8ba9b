"""The `[data]` table."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from tailwatch.tasks.desk.settings.base import Many, Table
from tailwatch.tasks.desk.settings.sources import Source


def _currency_code(code: str) -> str:
    if not re.fullmatch("[A-Za-z]{3}", code) or code in ("GBp", "GBX", "ZAc"):
        raise ValueError(f'"{code}" is not the code of a main currency unit, such as "USD".')
    return code.upper()


class LevelSource(Source):
    """Rates, spreads or volatilities, laid out as prices are."""

    unit: Literal["percent", "fraction", "basis-points"] | None = None
    """Unset, it is percent, but volatilities below 2 are fractions. Numbers that do not fit their
    unit are refused."""
    are_prices: bool = True
    """Always true here, since a rate or a spread may be negative."""


class CurveSource(LevelSource):
    currency: Annotated[str, AfterValidator(_currency_code)]
    """The curve's currency. Each currency has one curve."""
    kind: Literal["par", "zero"]
    """Par yields are bootstrapped. Zero rates are continuous, on actual/365."""
    frequency: Literal[1, 2, 4] | None = None
    """Coupons a year behind par yields. Unset, 2 for USD, GBP, JPY, CAD, AUD and NZD, else 1."""


class Data(Table):
    prices: Many[Source] = ()
    """The sources of prices or returns. Required, unless the desk holds only bonds."""
    assets: str | None = None
    """The assets file, which says what each asset is."""
    aliases: dict[str, str] = Field(default_factory=dict)
    """Names in positions files, each with its name in the prices: `{ "BRKB" = "BRK-B" }`."""
    corrections: str | None = None
    """The file in which you accept, replace or drop prices."""
    currency: Annotated[str, AfterValidator(_currency_code)] | None = None
    """The base currency, in which all is reported. Unset, it is the assets' one currency."""
    rates: Many[Source] = ()
    """The sources of exchange rates."""
    market_values: Many[Source] = ()
    """The sources of dated market values in the base currency, laid out as prices are."""
    curves: Many[CurveSource] = ()
    """The sources of yield curves, which bonds, options and forwards need."""
    spreads: Many[LevelSource] = ()
    """The sources of credit spreads."""
    volatilities: Many[LevelSource] = ()
    """The sources of implied volatilities."""
    calendar: str | None = None
    """An exchange's code, such as `"XNYS"`, or `"24/7"`. Unset, the prices tell the trading
    days."""
    synchronise: bool = False
    """Whether the models allow for markets that close hours apart."""
    max_unpriced: float = Field(default=0.1, ge=0, le=1)
    """The share of a portfolio's gross exposure that may lack a price."""

    @model_validator(mode="after")
    def _has_a_market(self) -> Self:
        if not (self.prices or self.curves):
            raise ValueError(
                'data.prices is required. Under [data], write: prices = ["prices.csv"]'
            )
        for each in self.curves:
            own = [other for other in self.curves if other.currency == each.currency]
            if len({(other.kind, other.frequency) for other in own}) > 1:
                raise ValueError(
                    f"The curves of {each.currency} differ in kind. A currency has one."
                )
        return self
