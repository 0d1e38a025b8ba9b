"""Each forecast meets its realised return."""

from datetime import date

import numpy as np

from tailwatch.riskmodels.risk.distribution import probability_transform
from tailwatch.tasks.books.revalue import realised_return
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
        returns = {key: realised_return(books[key[:2]], market, key[2]) for key in set(keys)}
        realised = np.array([returns[key] for key in keys])
        dates = [market.dates[int(row)] for row in ended["end"]]
        pit = probability_transform(np.stack(list(ended["quantiles"])), realised)
        known = ended[["as_of", "portfolio", "model", "horizon"]]
        db.insert("outcomes", known.assign(date=dates, realised=realised, pit=pit))
