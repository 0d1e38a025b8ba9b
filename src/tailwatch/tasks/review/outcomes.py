"""Each forecast meets its realised return."""

from datetime import date

import numpy as np

from tailwatch.riskmodels.risk.distribution import probability_transform
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.pricing.stored import stored_quotes
from tailwatch.tasks.books.revalue import Quotes, revalue, what_happened
from tailwatch.tasks.books.stored import stored_books
from tailwatch.tasks.market import Market
from tailwatch.warehouse import outcomes
from tailwatch.warehouse.database import Database

DAYS_AT_A_TIME = 250


def settle_outcomes(db: Database, market: Market, until: date) -> None:
    """Store the outcome of every forecast whose horizon has ended by `until`."""
    days = [day for day in outcomes.open_dates(db) if day < until and day in market.rows]
    for start in range(0, len(days), DAYS_AT_A_TIME):
        chunk = days[start : start + DAYS_AT_A_TIME]
        forecasts = outcomes.open_forecasts(db, chunk[0], chunk[-1])
        forecasts["as_of"] = forecasts["as_of"].dt.date
        forecasts["end"] = forecasts["as_of"].map(market.rows) + forecasts["horizon"]
        ended = forecasts[forecasts["end"] <= market.rows[until]].reset_index(drop=True)
        if ended.empty:
            continue
        books = stored_books(db, chunk[0], chunk[-1])
        keys = list(zip(ended["as_of"], ended["portfolio"], ended["horizon"], strict=True))
        quotes = stored_quotes(db, chunk[0], market.dates[int(ended["end"].max())])
        found = {key: _outcome(books[key[:2]], market, key[2], quotes) for key in set(keys)}
        realised, model_priced = map(np.array, zip(*(found[key] for key in keys), strict=True))
        dates = [market.dates[int(row)] for row in ended["end"]]
        pit = probability_transform(np.stack(list(ended["quantiles"])), realised)
        known = ended[["as_of", "portfolio", "model", "horizon"]]
        db.insert(
            "outcomes",
            known.assign(date=dates, realised=realised, pit=pit, model_priced=model_priced),
        )


def _outcome(book: Book, market: Market, horizon: int, quotes: Quotes) -> tuple[float, int]:
    """With the number of instruments that ended at a model's price."""
    happened = what_happened(book, market, horizon, quotes)
    n_instruments = len(book.repriced.contracts) if book.repriced else 0
    return float(revalue(book, happened).total()[0]), n_instruments - len(happened.quotes)
