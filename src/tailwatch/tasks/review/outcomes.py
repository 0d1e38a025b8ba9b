"""Each forecast meets its realised return."""

from datetime import date

import numpy as np

from tailwatch.riskmodels.risk.distribution import probability_transform
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.market import Market
from tailwatch.warehouse import outcomes
from tailwatch.warehouse.books import stored_books
from tailwatch.warehouse.database import Database

DAYS_AT_A_TIME = 250


def settle_outcomes(
    db: Database, settings: Settings, market: Market, until: date, run_id: int
) -> None:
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
        books = {
            (each.as_of, each.portfolio): each for each in stored_books(db, chunk[0], chunk[-1])
        }
        keys = list(zip(ended["as_of"], ended["portfolio"], ended["horizon"], strict=True))
        returns = {key: market.realised_return(books[key[:2]], key[2]) for key in set(keys)}
        realised = np.array([returns[key] for key in keys])
        outcomes.store_outcomes(
            db,
            ended[["as_of", "portfolio", "model", "horizon"]].assign(
                date=[market.dates[int(row)] for row in ended["end"]],
                realised=realised,
                pit=probability_transform(np.stack(list(ended["quantiles"])), realised),
            ),
        )
