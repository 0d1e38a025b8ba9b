"""A line of a positions file that is a bond, an option or a forward, valued on each day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.books.pricing.bonds import mark_bond, mark_forward
from tailwatch.tasks.books.pricing.marks import Closes, Marks, Quote, UnpricedError
from tailwatch.tasks.books.pricing.options import mark_option
from tailwatch.tasks.books.pricing.repriced import Contract, Repriced
from tailwatch.tasks.ingest.terms import Bond, Forward, Option, Terms


@dataclass(frozen=True)
class Priced:
    """Arrays run over the days that the file serves."""

    contract: Contract
    marks: Marks
    exposure: FloatArray
    value: FloatArray  # with what it has paid since the file's date
    doubt: str | None


def price_line(
    row: Any, terms: Terms, currency: str, stated: float, closes: Closes, tolerance: float
) -> Priced:
    """`stated` is the file's value in the base currency, or NaN. On its own day, it stands."""
    quantity, doubt = row.quantity, None
    quote = Quote(row.price, stated / quantity if quantity else np.nan)
    if isinstance(terms, Bond):
        terms, marks = mark_bond(row.asset, replace(terms, currency=currency), quote, closes)
    elif isinstance(terms, Option):
        terms, marks = mark_option(row.asset, terms, currency, quote, closes)
    elif np.isnan(quantity):
        raise UnpricedError("its amount is not given")
    else:
        marks = mark_forward(terms, closes)
    worth = float(marks["worth"][0])
    if not isinstance(terms, Forward) and worth > 0:
        if abs(quantity * worth - stated) > tolerance * abs(stated) and row.price > 0:
            doubt = (
                f"{row.file} values it at {stated:,.0f}, but its quantity and price give "
                f"{quantity * worth:,.0f}. The first is used. Check its currency and multiplier."
            )
        if doubt or np.isnan(quantity):
            quantity = stated / worth
    value = quantity * (marks["worth"] + marks["paid"]) + np.nan_to_num(stated - quantity * worth)
    exposure = quantity * marks["exposure"]
    return Priced(Contract(row.asset, terms, currency), marks[1:], exposure[1:], value[1:], doubt)


def repriced_on(lines: Sequence[Priced], closes: Closes) -> Iterator[Repriced | None]:
    """For each day. Lots of one instrument are valued as the first is."""
    distinct = sorted({each.contract.name: each for each in reversed(lines)}.items())
    contracts = tuple(each.contract for _, each in distinct)
    curves = {code: closes.curve(code) for each in contracts for code in each.currencies}
    marks = np.column_stack([each.marks for _, each in distinct]) if lines else None
    for step, day in enumerate(closes.days[1:].tolist()):
        today = {code: replace(each, rates=each.rates[step + 1]) for code, each in curves.items()}
        yield None if marks is None else Repriced(day, contracts, marks[step], today)
