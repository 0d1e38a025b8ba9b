"""The risk before and after proposed trades, on the latest stored day. Nothing is stored."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tailwatch.errors import InputError
from tailwatch.riskmodels.compiled import computing
from tailwatch.riskmodels.risk.summary import Summary
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.callouts import coverage_notices
from tailwatch.tasks.books.contracts import Contracts
from tailwatch.tasks.books.inputs import stored_market
from tailwatch.tasks.books.stored import books_with_other_lines
from tailwatch.tasks.books.trading import Trade, trade_rows, traded
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.base import nearest
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.market import Timeline
from tailwatch.tasks.review.limits.gauges import Gauges
from tailwatch.warehouse.books import booked_days

COLUMNS = ["measure", "horizon", "confidence", "before", "after", "before_amount", "after_amount"]


@dataclass(frozen=True)
class Figure:
    measure: str  # var, es, or the name of a limit, whose figures are its use
    horizon: int | None
    confidence: float | None
    before: float
    after: float


@dataclass(frozen=True)
class WhatIf:
    before: Book
    after: Book
    currency: str | None
    figures: list[Figure]
    warnings: list[str]

    def rows(self) -> list[tuple[object, ...]]:
        """Under `COLUMNS`. What is not known is None."""
        rows: list[tuple[object, ...]] = []
        for each in self.figures:
            nav = self.before.nav if each.horizon else None
            shares = [None if math.isnan(x) else float(x) for x in (each.before, each.after)]
            amounts = [share * nav if nav and share is not None else None for share in shares]
            rows.append((each.measure, each.horizon, each.confidence, *shares, *amounts))
        return rows


def what_if(
    desk: Desk, portfolio: str | None, trades: Sequence[Trade], file: Path | None
) -> WhatIf:
    settings = read_settings(desk.settings_file)
    name, rows = _chosen(settings, portfolio), trade_rows(trades, file)
    with computing(), desk.read() as db:
        last = max(booked_days(db, name), default=None)
        if last is None:
            raise InputError(f'"{name}" has no forecast yet. Make one: tailwatch run')
        market = stored_market(db, desk.folder, settings, [rows])
        days = RiskDays(db, Timeline.stored(db, market, settings, last))
        gauges, contracts = Gauges(days), Contracts.of(db, settings, market, name)
        gauges.books = books_with_other_lines(db, last, last)
        before, limits = gauges.books[last, name], settings.portfolios[name].limits
        after = traded(before, rows, contracts, market, settings.data.aliases)
        risks, uses = [], []
        for book in (before, replace(after, positions=before.positions)):
            risks.append({each: gauges.forecast(book, each) for each in settings.risk.horizons})
            uses.append([gauges.use(limit, book) for limit in limits])
        figures = list(_risk_figures(risks))
        for limit, *use in zip(limits, *uses, strict=True):
            figures.append(Figure(limit.label, None, None, *use))
        notices = coverage_notices(after, days.timeline)
        return WhatIf(before, after, market.currency, figures, [each.message for each in notices])


def _chosen(settings: Settings, portfolio: str | None) -> str:
    names = list(settings.portfolios)
    if portfolio is None:
        held = [n for n, each in settings.portfolios.items() if each.positions or each.members]
        members = {member for name in held for member in settings.descendants(name)}
        held = [name for name in held if name not in members] or names
        if len(held) > 1:
            raise InputError(f"Say which portfolio with --portfolio: {', '.join(names)}.")
        return held[0]
    if portfolio not in names:
        raise InputError(f'There is no portfolio "{portfolio}". {nearest(portfolio, names)}')
    return portfolio


def _risk_figures(risks: Sequence[dict[int, Summary]]) -> Iterator[Figure]:
    for horizon, before in risks[0].items():
        after = risks[1][horizon]
        for place, level in enumerate(before.confidence):
            yield Figure("var", horizon, level, before.var[place], after.var[place])
            yield Figure("es", horizon, level, before.es[place], after.es[place])
