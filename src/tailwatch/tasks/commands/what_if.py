"""The risk before and after proposed trades, on the latest stored day. Nothing is stored."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from tailwatch.errors import InputError
from tailwatch.riskmodels.models.house import HOUSE
from tailwatch.riskmodels.models.interface import Outlook, Prediction
from tailwatch.riskmodels.risk.summary import Summary
from tailwatch.tasks.books.callouts import coverage_notices
from tailwatch.tasks.books.contracts import Contracts
from tailwatch.tasks.books.lines import Valuation
from tailwatch.tasks.commands.inputs import stored_market
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.base import nearest
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.desk.settings.limits import Limit
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.desk.settings.sources import PositionsSource
from tailwatch.tasks.desk.text.words import Words
from tailwatch.tasks.forecast.calibration import CalibrationHistory
from tailwatch.tasks.forecast.day import Replay
from tailwatch.tasks.forecast.scopes import Limits, Subject
from tailwatch.tasks.ingest.holding_columns import header_row
from tailwatch.tasks.ingest.positions import read_positions
from tailwatch.tasks.ingest.tables import only_grid
from tailwatch.tasks.market import Market
from tailwatch.tasks.review.limits import concentration_groups
from tailwatch.warehouse.books import Book, booked_days, stored_books

AMOUNTS = ("quantity", "value", "weight", "notional", "multiplier")
_SALE = Words("sell, sold, sale, sell short, sell to open, sell to close, verkauf, vente")


@dataclass(frozen=True)
class Trade:
    asset: str
    unit: str  # quantity, value or weight
    size: float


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


def what_if(
    desk: Desk, portfolio: str | None, trades: Sequence[Trade], file: Path | None
) -> WhatIf:
    settings = read_settings(desk.settings_file)
    name, rows = _chosen(settings, portfolio), _trade_rows(trades, file)
    desk.upgrade()
    with desk.warehouse.read() as db, threadpool_limits(1):
        days = sorted(booked_days(db, name))
        if not days:
            raise InputError(f'"{name}" has no forecast yet. Make one: tailwatch run')
        market = stored_market(db, desk.folder, settings, [rows])
        books = {each.portfolio: each for each in stored_books(db, days[-1], days[-1])}
        before, replay = books[name], Replay(db, settings, market)
        contracts = Contracts.of(db, settings, market, name)
        after = _traded(before, _as_contracts(rows, contracts), market)
        risks = _headline(replay, [before, after], days)
        figures = list(_risk_figures(risks))
        benchmark = books.get(settings.portfolios[name].benchmark or "")
        base = _headline(replay, [benchmark], days)[0] if benchmark else None
        for limit in settings.portfolios[name].limits:
            uses = [
                _use(limit, *each, base, market)
                for each in zip((before, after), risks, strict=True)
            ]
            figures.append(Figure(limit.label, None, None, *uses))
        notices = coverage_notices(after, replay.block(after.as_of), market)
        return WhatIf(before, after, market.currency, figures, [each.message for each in notices])


def _chosen(settings: Settings, portfolio: str | None) -> str:
    names = list(settings.portfolios)
    if portfolio is None:
        held = [name for name in names if settings.portfolios[name].positions] or names
        if len(held) > 1:
            raise InputError(f"Say which portfolio with --portfolio: {', '.join(names)}.")
        return held[0]
    if portfolio not in names:
        raise InputError(f'There is no portfolio "{portfolio}". {nearest(portfolio, names)}')
    return portfolio


def _trade_rows(trades: Sequence[Trade], file: Path | None) -> pd.DataFrame:
    blank = dict.fromkeys(AMOUNTS, np.nan) | {"kind": "asset", "label": "", "currency": ""}
    rows = [blank | {"asset": each.asset, each.unit: each.size} for each in trades]
    if file:
        source = PositionsSource(path=file.name, dated=False, side_column=_side_column(file))
        rows += read_positions(file.parent, source).rows.to_dict("records")
    if not rows:
        raise InputError("Name a file of trades, or a trade such as --weight AAPL=-2%.")
    return pd.DataFrame(rows)


def _side_column(file: Path) -> int | None:
    """Known by a sale in it, whatever its heading. Among positions, "sell" may be a rating."""
    source = PositionsSource(path=file.name, dated=False)
    grid = only_grid(file, source, lambda sheet: header_row(sheet, source) is not None)
    below = range((header_row(grid, source) or 0) + 1, len(grid))
    cells = (each for row in below for each in enumerate(grid.row(row), 1))
    return next((place for place, cell in cells if cell in _SALE), None)


def _as_contracts(rows: pd.DataFrame, contracts: Contracts) -> pd.DataFrame:
    """A trade in a future is one in its contracts, and its value is its notional."""
    is_future = (rows["kind"] == "asset") & rows["asset"].isin(contracts.futures)
    by_value = is_future & rows["quantity"].isna()
    return rows.assign(
        kind=rows["kind"].mask(is_future, "future"),
        notional=rows["notional"].fillna(rows["value"].where(by_value)),
        multiplier=rows["multiplier"].fillna(rows["asset"].map(contracts.multipliers)),
    )


def _traded(book: Book, rows: pd.DataFrame, market: Market) -> Book:
    """Trades are made at the close, against cash in the base currency."""
    weights = defaultdict(float, zip(book.assets, book.weights, strict=True))
    row = market.rows[book.as_of]
    valuation = Valuation(market, "The list of trades", np.array([row]), row, is_dated=False)
    for trade in rows.itertuples():
        if trade.kind == "other":
            raise InputError(f"Prices cannot describe {trade.asset}, so its risk is not known.")
        if trade.kind != "cash" and trade.asset not in {*market.assets, *book.assets}:
            raise InputError(f"{trade.asset} has no prices. {nearest(trade.asset, market.assets)}")
        line = valuation.line(trade)
        share = line.weight
        if not np.isnan(line.exposure[0]) and (book.nav or np.isnan(share)):
            if not book.nav:
                raise InputError(
                    f'"{book.portfolio}" has no net asset value. Set its "nav", or trade by weight.'
                )
            share = line.exposure[0] / book.nav
        for asset, sign in line.risks:
            weights[asset] += sign * share
    assets = tuple(sorted(asset for asset, weight in weights.items() if abs(weight) > 1e-12))
    return replace(book, assets=assets, weights=np.array([weights[asset] for asset in assets]))


def _headline(
    replay: Replay, books: Sequence[Book], days: Sequence[date]
) -> list[dict[int, Summary]]:
    """By horizon, what a night would forecast for these books of one portfolio."""
    settings, name, day = replay.settings, books[0].portfolio, books[0].as_of
    models, block = settings.models, replay.block(day)
    members = models.members if models.headline == HOUSE else (models.headline,)
    limits = Limits(settings)
    if models.headline == HOUSE:
        house, excess = models.house, models.house.shock.excess(block.returns_on(day))
        known = CalibrationHistory(replay.db, replay.market, days, {}).known_on(name, day)
        record = house.calibration.record(*known, settings.portfolios[name].optimise is not None)

    @cache
    def outlook_for(subject: Subject) -> Outlook:
        return replay.outlooks(subject.model, subject.narrowed(block), day)[0]

    def predict(member: str, book: Book, horizon: int) -> Prediction:
        subject = limits.require_headline(member, block, book)
        return outlook_for(subject).predict(subject.narrowed(block).exposure(book), horizon)

    def forecast(book: Book, horizon: int) -> Summary:
        predictions = [predict(member, book, horizon) for member in members]
        found = [Summary.of(each.distribution, settings.risk.confidence) for each in predictions]
        if models.headline != HOUSE:
            return found[0]
        return house.forecast(found, book.weights, horizon, excess, record).summary

    return [{each: forecast(book, each) for each in settings.risk.horizons} for book in books]


def _risk_figures(risks: Sequence[dict[int, Summary]]) -> Iterator[Figure]:
    for horizon, before in risks[0].items():
        after = risks[1][horizon]
        for place, level in enumerate(before.confidence):
            yield Figure("var", horizon, level, before.var[place], after.var[place])
            yield Figure("es", horizon, level, before.es[place], after.es[place])


def _use(
    limit: Limit,
    book: Book,
    risk: dict[int, Summary],
    benchmark: dict[int, Summary] | None,
    market: Market,
) -> float:
    """NaN where it cannot be measured."""
    if not limit.is_forecast:
        groups, sizes = concentration_groups(limit, market), defaultdict[str, float](float)
        for asset, weight in zip(book.assets, book.weights, strict=True):
            if group := groups.get(asset, asset if limit.by.lower() == "asset" else "(none)"):
                sizes[group] += weight
        return max(map(abs, sizes.values()), default=0.0) / limit.maximum
    summary = risk[limit.horizon]
    place = summary.confidence.index(limit.confidence)
    value = float((summary.es if limit.measure == "es" else summary.var)[place])
    if limit.measure == "relative-var":
        other = benchmark[limit.horizon].var[place] if benchmark else 0.0
        value = value / other if other > 0 else np.nan
    return value * ((book.nav or np.nan) if limit.max_amount else 1.0) / limit.maximum
