"""The `[data]` table."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from tailwatch.tasks.desk.settings.base import Many, Table
from tailwatch.tasks.desk.settings.sources import Source


def _currency_code(code: str) -> str:
    if not re.fullmatch("[A-Za-z]{3}", code) or code in ("GBp", "GBX", "ZAc"):
        raise ValueError(f'"{code}" is not the code of a main currency unit, such as "USD".')
    return code.upper()


class Data(Table):
    prices: Many[Source] = Field(min_length=1)
    assets: str | None = None
    aliases: dict[str, str] = Field(default_factory=dict)  # from positions' names to prices'
    corrections: str | None = None
    currency: Annotated[str, AfterValidator(_currency_code)] | None = None
    rates: Many[Source] = ()
    market_values: Many[Source] = ()
    calendar: str | None = None
    synchronise: bool = False
    max_unpriced: float = Field(default=0.1, ge=0, le=1)
