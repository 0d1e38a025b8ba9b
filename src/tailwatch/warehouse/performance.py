"""Optimised portfolios' track records."""

from collections.abc import Mapping, Sequence
from datetime import date

import pandas as pd

from tailwatch.errors import InputError
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.query import Result


def weights_before(db: Database, portfolio: str, as_of: date) -> pd.DataFrame:
    return db.frame(
        "SELECT as_of, asset, weight FROM weights WHERE portfolio = $portfolio AND as_of < $as_of",
        portfolio=portfolio,
        as_of=as_of,
    )


def replace_track_record(
    db: Database,
    portfolio: str,
    as_of: date,
    records: Sequence[pd.DataFrame],
    measures: Sequence[Mapping[str, object]],
) -> None:
    """The daily record up to that day, and that day's measures."""
    key = {"portfolio": portfolio, "as_of": as_of}
    db.execute(
        "DELETE FROM store.track_records WHERE portfolio = $portfolio AND date <= $as_of", **key
    )
    db.delete("performance", **key)
    for record in records:
        db.insert("track_records", record, portfolio=portfolio)
    if measures:
        db.insert(
            "performance", {name: [each[name] for each in measures] for name in measures[0]}, **key
        )


def trade_list(db: Database, portfolio: str, as_of: date | None) -> Result:
    """Of that day, or of the desk's latest: an older list is never passed off as current.

    Sales come first, to raise the cash. The side says which way, so no size has a minus.
    """
    own = "portfolio = $portfolio AND target = $portfolio"
    day = as_of or db.value(
        """SELECT greatest(max(as_of), (
            SELECT max(until) FROM notices
            WHERE portfolio = $portfolio AND kind IN ('fault', 'late-prices')
        )) FROM portfolios""",
        portfolio=portfolio,
    )
    key = {"portfolio": portfolio, "day": day}
    if not db.rows(f"FROM trade_lists WHERE {own} AND as_of = $day", **key):
        reason = db.value(
            """SELECT message FROM notices
            WHERE portfolio = $portfolio AND $day BETWEEN as_of AND until
                AND kind IN ('fault', 'late-prices', 'no-proposal') ORDER BY kind""",
            **key,
        )
        usual = "An optimised portfolio has one for each reported day: see `tailwatch report`."
        raise InputError(f'There is no trade list for "{portfolio}" on {day}. {reason or usual}')
    columns = ["as_of", "asset", "side", "quantity", "value", "weight", "held", "proposed"]
    rows = db.rows(
        f"""SELECT as_of, asset, if(trade > 0, 'buy', 'sell'), abs(quantity)::BIGINT,
            round(abs(trade_amount), 2), abs(trade), weight_before, weight_after
        FROM trades WHERE {own} AND as_of = $day ORDER BY trade > 0, abs(trade) DESC, asset""",
        **key,
    )
    return Result(columns, rows)
