"""A day's instruments to and from the warehouse, so that a stored book can be valued again."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

import numpy as np
import pandas as pd

from tailwatch.riskmodels.pricing.curves import Curve
from tailwatch.tasks.books.pricing.marks import MARK
from tailwatch.tasks.books.pricing.repriced import Contract, Repriced
from tailwatch.tasks.ingest.terms import Terms, as_json, from_json, make_terms
from tailwatch.warehouse import valuations
from tailwatch.warehouse.database import Database


def store_repriced(db: Database, held: Sequence[Repriced], **same: object) -> None:
    """Of days of one portfolio."""
    if not held:
        return
    contracts = [contract for each in held for contract in each.contracts]
    rows = pd.DataFrame(np.concatenate([each.marks for each in held])).assign(
        as_of=np.array([each.as_of for each in held], "datetime64[D]").repeat(
            [len(each.contracts) for each in held]
        ),
        asset=[each.name for each in contracts],
        kind=[each.kind for each in contracts],
        terms=[terms_text(each.terms) for each in contracts],
        currency=[each.currency for each in contracts],
    )
    db.insert("valuations", rows, **same)
    curves = [
        valuations.CurveRow(each.as_of, currency, curve.maturities.tolist(), curve.rates.tolist())
        for each in held
        for currency, curve in each.curves.items()
    ]
    db.insert_records("curves", curves, **same)


def stored_repriced(db: Database, first: date, last: date) -> dict[tuple[date, str], Repriced]:
    rows, found = valuations.marks(db, first, last), {}
    if rows.empty:
        return {}
    curves: dict[tuple[date, str], dict[str, Curve]] = defaultdict(dict)
    for as_of, portfolio, currency, maturities, rates in valuations.curves(db, first, last):
        curves[as_of, portfolio][currency] = Curve(np.array(maturities), np.array(rates))
    marks = rows[list(MARK.names or ())].to_numpy(float, na_value=np.nan).copy("C").view(MARK)[:, 0]
    contracts = list(
        map(_contract, *(rows[each].tolist() for each in ("asset", "kind", "terms", "currency")))
    )
    for (as_of, portfolio), places in rows.groupby(["as_of", "portfolio"]).indices.items():
        key, own = (as_of.date(), portfolio), slice(places[0], places[-1] + 1)
        found[key] = Repriced(key[0], tuple(contracts[own]), marks[own], curves[key])
    return found


def stored_quotes(
    db: Database, first: date, last: date
) -> dict[tuple[date, str], dict[tuple[str, Terms], float]]:
    found: dict[tuple[date, str], dict[tuple[str, Terms], float]] = defaultdict(dict)
    for as_of, portfolio, *contract, price in valuations.quotes(db, first, last):
        found[as_of, portfolio][_contract(*contract)[:2]] = price
    return found


terms_text = lru_cache(maxsize=65_536)(lambda terms: as_json(terms) or None)


@lru_cache(maxsize=65_536)
def _contract(name: str, kind: str, text: str, currency: str) -> Contract:
    terms = make_terms(kind, from_json(text))
    assert terms
    return Contract(name, terms, currency)
