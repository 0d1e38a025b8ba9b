"""An optimised portfolio on a reported day: its record beside equal weights, and its frontier."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from datetime import date

import numpy as np
import pandas as pd

from tailwatch.riskmodels.allocation.frontier import efficient_frontier
from tailwatch.riskmodels.allocation.performance import drawdowns, drifted, follow, measure
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.pricing.stored import stored_quotes
from tailwatch.tasks.books.revalue import revalue, what_happened
from tailwatch.tasks.books.stored import stored_books
from tailwatch.tasks.desk.settings.mandate import Mandate
from tailwatch.tasks.forecast.allocate.choice import Problem
from tailwatch.tasks.forecast.allocate.rules import Rules
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.forecast.scopes import FitScope
from tailwatch.tasks.market import Market, ScenarioSet
from tailwatch.tasks.market.calendars import A_YEAR
from tailwatch.warehouse import performance as stored
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.explanations import FrontierRow

CRISIS_SHARE = 0.2
FRONTIER_POINTS, FRONTIER_SCENARIOS = 7, 2000


def store_track_record(db: Database, market: Market, mandate: Mandate, book: Book) -> None:
    days, weights, returns = _held(db, market, book)
    delay, records, measures = mandate.trade_delay, [], []
    if len(days) > delay:
        rows = slice(market.rows[days[0]], market.rows[book.as_of])
        dates = market.dates[rows.start + 1 + delay : rows.stop + 1]
        listed = np.zeros(returns.shape, bool)
        listed[:, : len(market.assets)] = market.listed[rows] & market.factors.is_price
        equal = _equal_weights(listed, returns, mandate.rebalance_every)
        ledgers = {
            "optimised": follow(weights, returns, delay),
            "equal": follow(equal, returns, delay),
        }
        in_crisis = _in_crisis(dates, ledgers["equal"].gross, market.period)
        periods = {"all": np.ones(len(dates), bool), "crisis": in_crisis, "calm": ~in_crisis}
        for strategy, ledger in ledgers.items():
            net = ledger.net(mandate.cost)
            daily = {"gross_return": ledger.gross, "net_return": net, "turnover": ledger.turnover}
            wealth = {"wealth": np.cumprod(np.maximum(1.0 + net, 0.0)), "drawdown": drawdowns(net)}
            records.append(pd.DataFrame({"date": dates, "strategy": strategy, **daily, **wealth}))
            for period, chosen in periods.items():
                if found := measure(ledger, mandate.cost, chosen, A_YEAR[market.period]):
                    measures.append({"strategy": strategy, "period": period, **asdict(found)})
    stored.replace_track_record(db, book.portfolio, book.as_of, records, measures)


def _held(
    db: Database, market: Market, book: Book
) -> tuple[Sequence[date], FloatArray, FloatArray]:
    """The days before the book's, their weights, and the next day's returns.

    Instruments have columns after the factors'. A day with no weights holds the day before's.
    """
    rows = stored.weights_before(db, book.portfolio, book.as_of)
    places = rows["as_of"].dt.date.map(market.rows).to_numpy(float)
    if np.isnan(places).all():
        return (), np.zeros((0, 0)), np.zeros((0, 0))
    first, end = int(np.nanmin(places)), market.rows[book.as_of]
    days, returns, names = market.dates[first:end], market.pnl_returns[first + 1 : end + 1], []
    if market.curves:
        own = _instrument_returns(db, market, book, days)
        returns, names = np.hstack([returns, own.to_numpy(float)]), list(own.columns)
    column_of = {name: column for column, name in enumerate([*market.assets, *names])}
    columns = rows["asset"].map(column_of).to_numpy(float)
    known, weights = ~np.isnan(places + columns), np.zeros(returns.shape)
    weights[places[known].astype(int) - first, columns[known].astype(int)] = rows["weight"][known]
    for row in np.flatnonzero(~weights.any(axis=1)):
        weights[row] = drifted(weights[row - 1], returns[row - 1])
    return days, weights, returns


def _instrument_returns(
    db: Database, market: Market, book: Book, days: Sequence[date]
) -> pd.DataFrame:
    books, quotes = stored_books(db, days[0], days[-1]), stored_quotes(db, days[0], book.as_of)
    found: dict[date, dict[str, float]] = {day: {} for day in days}
    for day in days:
        if (held := books.get((day, book.portfolio))) and held.repriced:
            gains = held.repriced.gains(what_happened(held, market, 1, quotes))[0]
            found[day] = dict(zip(held.repriced.places, gains, strict=True))
    return pd.DataFrame(list(found.values())).fillna(0.0)


def _equal_weights(listed: np.ndarray, returns: FloatArray, rebalance_every: int) -> FloatArray:
    weights: FloatArray = listed / np.maximum(listed.sum(axis=1, keepdims=True), 1)
    for row in np.flatnonzero(np.arange(len(weights)) % rebalance_every):
        weights[row] = drifted(weights[row - 1], returns[row - 1])
    return weights


def _in_crisis(dates: Sequence[date], returns: FloatArray, period: str) -> np.ndarray:
    """Equal weights' worst fifth of months; for monthly data of years, as in Low."""
    spans = pd.DatetimeIndex(dates).to_period("Y" if period == "month" else "M")
    growth = pd.Series(1.0 + returns).groupby(spans).prod()
    return np.asarray(spans.isin(growth.nsmallest(round(CRISIS_SHARE * len(growth))).index))


def frontier(days: RiskDays, mandate: Mandate, book: Book) -> Iterator[FrontierRow]:
    """Under the mandate's bounds, but free to trade. Past means stand in for zero ones."""
    if book.repriced:  # its points would lack the instruments, which are held fixed
        return
    day, market = days.on(book.as_of), days.market
    block, whole = day.block, day.scenarios(FitScope(mandate.model), mandate.horizon)
    free = mandate.model_copy(update={"max_turnover": None, "cost": 0.0, "target_return": None})
    problem = Problem.of(Rules.of(free, market), block, book, whole, is_held=True)
    expected, basis = problem.expected, "model" if mandate.expected_returns == "model" else "user"
    if mandate.expected_returns == "zero":
        past = dict(zip(block.assets, np.nanmean(block.window().returns, axis=0), strict=True))
        expected = mandate.horizon * np.array([past.get(asset, 0.0) for asset in problem.assets])
        basis = "past"
    problem = replace(problem, returns=problem.returns[:FRONTIER_SCENARIOS], expected=expected)
    centred = ScenarioSet(market.factors.named(problem.assets), problem.centred(), mandate.horizon)
    points = efficient_frontier(
        problem.returns, mandate.confidence, problem.constraints, expected, FRONTIER_POINTS
    )
    own = book.weights_on({asset: place for place, asset in enumerate(problem.assets)})
    for point, weights in [*enumerate(points, 1), (None, own)]:
        pnl = revalue(replace(book, assets=problem.assets, weights=weights), centred)
        es = pnl.distribution().expected_shortfall(mandate.confidence)
        yield FrontierRow(
            point, mandate.confidence, mandate.horizon, basis, float(expected @ weights), es
        )
