"""The dates that decide whether a forecast is backtested, and whether it was issued on its day."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from tailwatch.warehouse.database import Database


def number_dates(db: Database, dates: Sequence[date]) -> None:
    """Keep the as-of dates in order. If earlier ones have changed, so have the backtests' dates."""
    stored = [day for (day,) in db.rows("SELECT as_of FROM store.as_of_dates ORDER BY place")]
    if stored[: len(dates)] != list(dates[: len(stored)]):
        db.execute("DELETE FROM store.as_of_dates")
        db.execute("DELETE FROM store.reviews")
        stored = []
    if new := dates[len(stored) :]:
        db.insert("as_of_dates", {"as_of": new, "place": np.arange(len(stored), len(dates))})


def store_last_days(db: Database, last_days: Mapping[str, date], run_id: int) -> None:
    db.execute("DELETE FROM store.run_days WHERE run_id = $run_id", run_id=run_id)
    if last_days:
        columns = {"portfolio": list(last_days), "as_of": list(last_days.values())}
        db.insert("run_days", columns, run_id=run_id)
