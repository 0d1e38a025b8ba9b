"""Which days a night covers."""

from bisect import bisect_left, bisect_right
from datetime import date

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.market import Market
from tailwatch.warehouse import runs
from tailwatch.warehouse.database import Database

DEFAULT_BACKFILL_DAYS = 500


def planned_rows(db: Database, market: Market, settings: Settings, as_of: date | None) -> range:
    """The market's rows from the first as-of date to the last. The first is kept for later runs."""
    kept = runs.state(db, "start")
    start = settings.schedule.start or (date.fromisoformat(kept) if kept else None)
    rows = _rows(market, settings, start, as_of)
    runs.keep_state(db, "start", market.dates[rows[0]].isoformat())
    return rows


def _rows(market: Market, settings: Settings, start: date | None, as_of: date | None) -> range:
    dates, needed = market.dates, settings.estimation.min_history
    last = bisect_right(dates, as_of or date.max) - 1
    if last < needed:
        raise InputError(
            f"There are {max(last, 0)} days of returns{f' up to {as_of}' if as_of else ''}, and "
            f"estimation.min_history asks for {needed}. Supply a longer history, or lower it."
        )
    first = bisect_left(dates, start) if start else max(last - DEFAULT_BACKFILL_DAYS, needed)
    if first < needed:
        raise InputError(
            f"schedule.start: {start} has {first} days of returns before it, and "
            f"estimation.min_history asks for {needed}. The earliest start is {dates[needed]}."
        )
    if first > last:
        raise InputError(
            f"The forecasts start on {start}, which is after {dates[last]}, the last date with "
            "prices for this run. Set an earlier schedule.start, or a later --as-of."
        )
    return range(first, last + 1)
