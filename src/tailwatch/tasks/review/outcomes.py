"""Each forecast meets its realised return."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from tailwatch.riskmodels.risk.distribution import probability_transform
from tailwatch.tasks.books.pricing.stored import stored_quotes
from tailwatch.tasks.books.revalue import Pnl, revalue, what_happened
from tailwatch.tasks.books.stored import books_with_other_lines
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
        books = books_with_other_lines(db, chunk[0], chunk[-1])
        keys = list(zip(ended["as_of"], ended["portfolio"], ended["horizon"], strict=True))
        quotes = stored_quotes(db, chunk[0], market.dates[int(ended["end"].max())])
        pnls = {
            key: revalue(books[key[:2]], what_happened(books[key[:2]], market, key[2], quotes))
            for key in dict.fromkeys(keys)
        }
        found = {key: _outcome(pnl) for key, pnl in pnls.items()}
        if daily := [pnl for key, pnl in pnls.items() if key[2] == 1 and pnl.book.nav]:
            outcomes.replace_position_pnl(db, _by_position(daily, market))
        realised, model_priced = map(np.array, zip(*(found[key] for key in keys), strict=True))
        dates = [market.dates[int(row)] for row in ended["end"]]
        pit = probability_transform(np.stack(list(ended["quantiles"])), realised)
        known = ended[["as_of", "portfolio", "model", "horizon"]]
        db.insert(
            "outcomes",
            known.assign(date=dates, realised=realised, pit=pit, model_priced=model_priced),
        )


def _outcome(pnl: Pnl) -> tuple[float, int]:
    """With the number of instruments that ended at a model's price."""
    n_instruments = len(pnl.book.repriced.contracts) if pnl.book.repriced else 0
    return float(pnl.total()[0]), n_instruments - len(pnl.scenarios.quotes)


def _by_position(pnls: Sequence[Pnl], market: Market) -> pd.DataFrame:
    books, calendar = [each.book for each in pnls], np.array(market.dates, "datetime64[D]")
    counts = [len(each.assets) for each in books]
    rows = np.repeat([market.rows[each.as_of] for each in books], counts)
    columns = {
        "as_of": calendar[rows],
        "date": calendar[rows + 1],
        "portfolio": np.repeat([each.portfolio for each in books], counts),
        "asset": pd.array([asset for each in books for asset in each.assets], dtype="str"),
        "amount": np.concatenate([each.by_position()[0] * (each.book.nav or 0) for each in pnls]),
        "move": np.concatenate([each.returns[0] for each in pnls]),
    }
    return pd.DataFrame(columns)
