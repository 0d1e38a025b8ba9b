"""Each portfolio's limits on every day that has a forecast, and what caused each breach."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from itertools import groupby

import numpy as np

from tailwatch.tasks.books.dealings import untraded
from tailwatch.tasks.books.stored import books_with_other_lines, with_positions
from tailwatch.tasks.desk.settings.limits import SEC, Limit
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.calendars import A_YEAR
from tailwatch.tasks.review.limits.gauges import Gauges, in_unit, is_over
from tailwatch.warehouse import limits as stored
from tailwatch.warehouse.forecasts import stored_forecasts
from tailwatch.warehouse.notices import Notice

SEC_YEARS = 3
COSTLY = ("tracking-error", "stress")  # these need a day's scenarios or its whole history
LOOK_BACK = timedelta(30)  # how far a new limit does costly work through the days before it


def measure_limits(days: RiskDays, last_days: Mapping[str, date]) -> None:
    """On the days that lack them. The last day gets its rows anew, even with nothing to measure."""
    db, gauges = days.db, Gauges(days)
    for name, last in last_days.items():
        db.delete("limits", as_of=last, portfolio=name)
        for limit in days.settings.portfolios[name].limits:
            horizon = limit.horizon if limit.is_forecast else None
            recent = min(stored.last_measured(db, name, limit.label) or last, last - LOOK_BACK)
            due = stored.unmeasured_days(db, name, limit.label, last, horizon)
            due = [day for day in due if day >= recent or limit.measure not in COSTLY]
            rows = list(_rows(gauges, name, limit, due))
            db.insert_records("limits", rows, portfolio=name)
            if any(is_over((row.value or 0.0) / row.maximum) for row in rows):
                for day, was in stored.new_breaches(db, name, limit.label, rows[0].as_of):
                    cause = _cause(gauges, name, limit, day, was, may_forecast=day >= recent)
                    stored.keep_cause(db, name, limit.label, day, cause)


def _rows(
    gauges: Gauges, name: str, limit: Limit, due: Sequence[date]
) -> Iterator[stored.LimitRow]:
    db, headline = gauges.days.db, gauges.days.settings.models.headline
    unit = "money" if limit.max_amount else "fraction"
    for _, of_year in groupby(due, key=lambda day: day.year):  # keeps memory flat
        span = list(of_year)
        gauges.books = books_with_other_lines(db, span[0], span[-1])
        if limit.is_forecast:
            gauges.forecasts = stored_forecasts(
                db, span[0], span[-1], [headline], [limit.confidence]
            )
        for day in span:
            book = gauges.books.get((day, name))
            found = gauges.read(limit, book) if book and day in gauges.days.market.rows else None
            if found or day == due[-1]:
                value = in_unit(limit, book, found) if book else np.nan
                figures = (None if np.isnan(value) else value, limit.maximum, limit.amber)
                subject = found.subject if found else None
                yield stored.LimitRow(day, limit.label, limit.measure, unit, subject, *figures)


def _cause(
    gauges: Gauges, name: str, limit: Limit, day: date, was: float, may_forecast: bool
) -> str | None:
    """The market, if the positions of the day before would be over the limit too."""
    db, market = gauges.days.db, gauges.days.market
    if is_over(was / limit.maximum):
        return "limit"
    if gauges.days.settings.portfolios[name].weights:
        return "market"
    gauges.books, gauges.forecasts = books_with_other_lines(db, market.day_before(day), day), None
    before, after = (gauges.books.get((each, name)) for each in (market.day_before(day), day))
    if not (before and after):
        return None
    kept = untraded(with_positions(db, before), with_positions(db, after), market)
    if dict(kept.items()) == dict(after.items()):
        return "market"
    if limit.is_forecast and not may_forecast:
        return None
    return "market" if is_over(gauges.use(limit, kept)) else "trade"


def short_history_notices(
    settings: Settings, market: Market, last_days: Mapping[str, date]
) -> Iterator[Notice]:
    for name, day in last_days.items():
        n_days = settings.estimation.days_used(market.rows[day])
        is_bound = any(SEC in limit.label for limit in settings.portfolios[name].limits)
        if is_bound and n_days < SEC_YEARS * A_YEAR[market.period]:
            message = f"{SEC} asks for three years of data, and the models have {n_days} days."
            yield Notice(day, day, "short-for-rule", message, portfolio=name)
