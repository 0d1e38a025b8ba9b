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
    are_prices: bool = True  # however many are negative


class CurveSource(LevelSource):
    currency: Annotated[str, AfterValidator(_currency_code)]
    kind: Literal["par", "zero"]
    frequency: Literal[1, 2, 4] | None = None  # of a par curve's coupons


class Data(Table):
    prices: Many[Source] = ()
    assets: str | None = None
    aliases: dict[str, str] = Field(default_factory=dict)  # from positions' names to prices'
    corrections: str | None = None
    currency: Annotated[str, AfterValidator(_currency_code)] | None = None
    rates: Many[Source] = ()
    market_values: Many[Source] = ()
    curves: Many[CurveSource] = ()
    spreads: Many[LevelSource] = ()
    volatilities: Many[LevelSource] = ()
    calendar: str | None = None
    synchronise: bool = False
    max_unpriced: float = Field(default=0.1, ge=0, le=1)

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
