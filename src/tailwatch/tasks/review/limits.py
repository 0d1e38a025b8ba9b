"""Each portfolio's limits, measured on every day that has a forecast."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import groupby

import numpy as np

from tailwatch.errors import InputError
from tailwatch.riskmodels.risk.summary import Summary
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.stored import stored_books
from tailwatch.tasks.desk.settings.limits import SEC, Limit
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.forecast.rows import summary_of
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.calendars import A_YEAR
from tailwatch.tasks.market.currencies import major
from tailwatch.tasks.review.explain.stress import shocked_assets
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.forecasts import stored_forecasts
from tailwatch.warehouse.limits import LimitRow, unmeasured_days
from tailwatch.warehouse.notices import Notice

SEC_YEARS = 3


def require_known_names(settings: Settings, market: Market) -> None:
    """Shocks and limits name assets and columns, which only the data can confirm."""
    for name, shock in settings.stress.items():
        shocked_assets(name, shock, market)
    for name, portfolio in settings.portfolios.items():
        for limit in portfolio.limits:
            if limit.by.lower() not in ("asset", *market.descriptions.attributes):
                raise InputError(
                    f'portfolios.{name}.limits: by = "{limit.by}" is no column of the assets file.'
                )


def _groups(limit: Limit, market: Market) -> dict[str, str | None]:
    """Each asset's group, or None for foreign cash, which counts only towards its currency."""
    if (attribute := limit.by.lower()) == "currency":
        quoted = {a: major(code)[0] for a, code in market.descriptions.column(attribute).items()}
        cash = {each.name: code for code, each in market.foreign_cash.items()}
        return {**quoted, **{a: c for a, c in market.members(attribute).items() if c}, **cash}
    return market.members(attribute) | {each.name: None for each in market.foreign_cash.values()}


def measure(
    limit: Limit, book: Book, risk: Summary | None, benchmark: Summary | None, market: Market
) -> tuple[float, str | None] | None:
    """The limited figure, with the largest member of a concentration. None if there is none yet.

    `risk` and `benchmark` are the headline's forecasts at the limit's horizon.
    """
    if not limit.is_forecast:
        groups, sizes = _groups(limit, market), defaultdict[str, float](float)
        for asset, weight in book.items():
            if group := groups.get(asset, asset if limit.by.lower() == "asset" else "(none)"):
                sizes[group] += weight
        largest = max(sizes, key=lambda group: abs(sizes[group]), default=None)
        return (abs(sizes[largest]), largest) if largest else None
    if risk is None:
        return None
    place = risk.confidence.index(limit.confidence)
    value = float((risk.es if limit.measure == "es" else risk.var)[place])
    if limit.measure == "relative-var":
        other = float(benchmark.var[place]) if benchmark else 0.0
        return (value / other, None) if other > 0 else None
    return value * ((book.nav or np.nan) if limit.max_amount else 1.0), None


def measure_limits(
    db: Database, settings: Settings, market: Market, last_days: Mapping[str, date]
) -> None:
    """On the days that lack them. The last day gets its rows anew, even with nothing to measure."""
    headline = settings.models.headline
    for name, last in last_days.items():
        db.delete("limits", as_of=last, portfolio=name)
        rows, portfolio = [], settings.portfolios[name]
        for limit in portfolio.limits:
            horizon = limit.horizon if limit.is_forecast else None
            days = unmeasured_days(db, name, limit.label, last, horizon)
            for _, of_year in groupby(days, key=lambda day: day.year):  # keeps memory flat
                span = list(of_year)
                books = stored_books(db, span[0], span[-1])
                stored = stored_forecasts(db, span[0], span[-1], [headline], [limit.confidence])
                risks = {
                    (k.as_of, k.portfolio): summary_of(v)
                    for k, v in stored.items()
                    if k.horizon == horizon
                }
                for day in span:
                    own, other = risks.get((day, name)), risks.get((day, portfolio.benchmark or ""))
                    book = books.get((day, name))
                    found = measure(limit, book, own, other, market) if book else None
                    if found or day == last:
                        rows.append(_row(limit, day, *(found or (np.nan, None))))
        db.insert_records("limits", rows, portfolio=name)


def _row(limit: Limit, day: date, value: float, subject: str | None) -> LimitRow:
    unit, known = "money" if limit.max_amount else "fraction", None if np.isnan(value) else value
    return LimitRow(
        day, limit.label, limit.measure, unit, subject, known, limit.maximum, limit.amber
    )


def short_history_notices(
    settings: Settings, market: Market, last_days: Mapping[str, date]
) -> Iterator[Notice]:
    for name, day in last_days.items():
        n_days = settings.estimation.days_used(market.rows[day])
        is_bound = any(SEC in limit.label for limit in settings.portfolios[name].limits)
        if is_bound and n_days < SEC_YEARS * A_YEAR[market.period]:
            message = f"{SEC} asks for three years of data, and the models have {n_days} days."
            yield Notice(day, day, "short-for-rule", message, portfolio=name)
