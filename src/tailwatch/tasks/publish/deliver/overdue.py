"""Whether a scheduled night should have found newer prices."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.market.lateness import less_holidays

GRACE = {"week": timedelta(10), "month": timedelta(36)}


def overdue_day(
    settings: Settings, dates: Sequence[date], period: str, last: date, now: datetime
) -> date | None:
    """The latest trading day after `last` that has closed. A run before noon is last night's."""
    night = (now.astimezone(ZoneInfo(settings.schedule.timezone)) - timedelta(hours=12)).date()
    if period != "day":
        return night if night > last + GRACE[period] else None
    past = np.array(dates[-400:], "datetime64[D]")
    days = np.datetime64(night) - np.arange(min((night - last).days, 30))[::-1]
    if np.is_busday(past[-20:]).all():
        days = days[np.is_busday(days)]
    if len(days):
        days = less_holidays(days, past, settings.data.calendar)
    found: list[date] = days.tolist()
    return found[-1] if found else None
