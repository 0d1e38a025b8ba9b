"""From a name on the command line to the returns of an asset or a portfolio."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches

import numpy as np

from tailwatch.errors import InputError
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.gaps import fill_gaps
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.inputs import Inputs
from tailwatch.tasks.books.revalue import revalue
from tailwatch.tasks.books.stored import books_on
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.forecast.portfolios import open_portfolios
from tailwatch.tasks.market import Market, ScenarioSet, Timeline
from tailwatch.tasks.market.factors import Factors
from tailwatch.tasks.market.lateness import WAIT_DAYS
from tailwatch.warehouse.books import booked_days
from tailwatch.warehouse.database import Database


@dataclass(frozen=True)
class Subject:
    name: str
    returns: FloatArray  # on each of the market's dates; NaN for missing
    notes: tuple[str, ...] = ()


def find_subject(
    db: Database, settings: Settings, inputs: Inputs, name: str, end: date | None
) -> Subject:
    market = inputs.market
    kind, bare = _resolve(name, {"asset": market.assets, "portfolio": tuple(settings.portfolios)})
    if kind == "asset":
        return Subject(name, market.model_returns[:, market.columns[bare]])
    if settings.portfolios[bare].optimise:
        book = _optimised_book(db, bare, end)
    else:
        book = _held_book(db, settings, inputs, bare, end)
    most_missing = settings.data.max_unpriced
    note = (
        f"{name} is the portfolio's weights of {book.as_of}, applied to every day: it is not its "
        f"track record. A day counts if at most {most_missing:.0%} of it has no return, and that "
        "part is estimated from the rest."
    )
    return Subject(name, _book_returns(book, market, most_missing), (note,))


def _resolve(name: str, known: dict[str, tuple[str, ...]]) -> tuple[str, str]:
    kinds = [kind for kind, names in known.items() if name in names]
    if len(kinds) > 1:
        raise InputError(
            f'"{name}" is both an asset and a portfolio. Write "asset:{name}" or '
            f'"portfolio:{name}".'
        )
    if kinds:
        return kinds[0], name
    kind, _, bare = name.partition(":")
    if bare in known.get(kind, ()):
        return kind, bare
    folded = {each.casefold(): each for names in known.values() for each in names}
    near = get_close_matches(name.casefold(), folded, 1)
    hint = f'Did you mean "{folded[near[0]]}"?' if near else "`tailwatch check` shows what it has."
    raise InputError(f'The desk has no asset or portfolio "{name}". {hint}')


def _optimised_book(db: Database, name: str, end: date | None) -> Book:
    day = max((each for each in booked_days(db, name) if each <= (end or date.max)), default=None)
    if day is None:
        raise InputError(
            f'The portfolio "{name}" is optimised, and has no weights'
            + (f" up to {end}. Choose a later --to, or" if end else " yet. First")
            + " use `tailwatch run`."
        )
    return books_on(db, day)[name]


def _held_book(
    db: Database, settings: Settings, inputs: Inputs, name: str, end: date | None
) -> Book:
    market = inputs.market
    stop = bisect_right(market.dates, end or date.max)
    rows = range(max(stop - WAIT_DAYS - 1, 1), stop)
    opened = open_portfolios(db, inputs, Timeline(market, settings, rows))
    if name not in opened.held:
        raise InputError(opened.describe_faults())
    return opened.held[name].book_on(opened.last_days[name])


def _book_returns(book: Book, market: Market, most_missing: float) -> FloatArray:
    weights, gross = np.zeros(len(market.factors)), np.abs(book.weights).sum()
    for asset, weight in book.items():
        if own := [market.columns[name] for name in book.needs(asset) if name in market.columns]:
            weights[own] += abs(weight) / len(own)
    held = np.flatnonzero(weights)
    if not len(held):
        raise InputError(f'On {book.as_of} "{book.portfolio}" holds no asset that has prices.')
    returns = market.model_returns[:, held]
    priced = ~np.isnan(returns) @ np.abs(weights[held]) / gross
    # What is still missing after filling has never had a return, and is within `most_missing`.
    factors = Factors(market.factors[column] for column in held)
    history = ScenarioSet(factors, np.nan_to_num(fill_gaps(returns, len(returns))))
    total = revalue(book, history).total()
    return np.where((priced > 0) & (priced >= 1.0 - most_missing - 1e-9), total, np.nan)
