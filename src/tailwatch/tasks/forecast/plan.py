"""Which forecasts are due. Beyond one day, most dates would overlap and are not needed."""

from collections.abc import Mapping, Sequence
from datetime import date

from tailwatch.tasks.desk.settings.risk import Risk
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.forecasts import ForecastKey, missing_forecasts


def due_forecasts(
    db: Database,
    risk: Risk,
    models: Sequence[str],
    dates: Sequence[date],
    last_days: Mapping[str, date],
) -> list[ForecastKey]:
    """Those not stored yet, by date and then horizon. `dates` are all the as-of dates.

    A horizon is due on the dates that its backtest uses, and on each portfolio's last day.
    """
    due = []
    for horizon in risk.horizons:
        tested = set(dates[::horizon])
        days = sorted(tested | (set(last_days.values()) & set(dates)))
        for key in missing_forecasts(db, days, list(last_days), models, horizon, risk.confidence):
            last = last_days[key.portfolio]
            if key.as_of == last or (key.as_of < last and key.as_of in tested):
                due.append(key)
    return sorted(due, key=lambda key: (key.as_of, key.horizon))
