"""Which currency an instrument is in, and which factors the desk must load for it."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import pandas as pd

from tailwatch.tasks.desk.settings.data import Data
from tailwatch.tasks.desk.text.words import CURRENCIES
from tailwatch.tasks.ingest.terms import TERMS, Stated, from_json
from tailwatch.tasks.market.currencies import cash_name, major
from tailwatch.tasks.market.descriptions import Descriptions

_PAIR = re.compile(r"([A-Z]{3})[/_. -]?([A-Z]{3})?(=X)?")
# Roots of index options that are not the index's usual name among prices.
_INDICES = {"SPXW": ("SPX", "GSPC"), "SPX": ("GSPC",), "NDXP": ("NDX",), "RUTW": ("RUT",)}


def with_underlying(stated: Stated, priced: Collection[str], aliases: Mapping[str, str]) -> Stated:
    """An option's terms, with its underlying under the name of its risk factor."""
    name = aliases.get(stated.get("underlying", ""), stated.get("underlying", ""))
    roots = [name, *_INDICES.get(name, ())]
    # A symbol's root writes BRK-B as BRKB.
    spellings = [
        *roots,
        *(f"^{each}" for each in roots),
        *(f"{name[:-1]}{m}{name[-1:]}" for m in "-./"),
    ]
    if found := next((each for each in spellings if each in priced), None):
        return stated | {"underlying": found}
    if (pair := _PAIR.fullmatch(name)) and {pair[1], pair[2] or pair[1]} <= CURRENCIES:
        return (
            stated | {"underlying": cash_name(pair[1])} | ({"currency": pair[2]} if pair[2] else {})
        )
    return stated


def currency_of(row: Any, stated: Stated, quoted: Mapping[str, str], base: str | None) -> str:
    """Of a bond's payments or an option's strike. `quoted` has each asset's currency."""
    underlying = stated.get("underlying", "")
    if row.kind == "option" and underlying and not underlying.endswith(cash_name("")):
        return major(quoted.get(underlying) or base or "")[0]
    return major(stated.get("currency") or row.market or row.currency or base or "")[0]


def needed_factors(
    tables: Sequence[pd.DataFrame], data: Data, descriptions: Descriptions
) -> tuple[set[str], set[str]]:
    """The curves, spreads and volatilities of these positions, and their currencies."""
    wanted, currencies, quoted = set[str](), set[str](), descriptions.column("currency")
    for table in tables if data.curves else ():
        rows = table[table["kind"].isin(TERMS)].drop_duplicates(
            ["kind", "terms", "market", "currency"]
        )
        for row in rows.itertuples():
            stated = from_json(row.terms)
            underlying = stated.get("underlying", "")
            own = {stated.get("currency"), stated.get("against")}
            if row.kind != "forward":
                own = {currency_of(row, stated, quoted, data.currency or sole_curve(data))}
            if underlying.endswith(cash_name("")):
                own.add(underlying := underlying.removesuffix(cash_name("")))
            currencies.update(filter(None, own))
            wanted |= {
                f"spread:{stated.get('spread')}",
                f"volatility:{stated.get('volatility', underlying)}",
            }
    return wanted | {f"curve:{each}" for each in currencies}, currencies


def sole_curve(data: Data) -> str | None:
    """Its currency serves a desk that names none."""
    currencies = {each.currency for each in data.curves}
    return currencies.pop() if len(currencies) == 1 else None
