"""Options: their underlying, their own volatility, and how both move in a scenario."""

import zlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.pricing.curves import DAYS_A_YEAR
from tailwatch.riskmodels.pricing.options import Vanilla
from tailwatch.tasks.books.pricing.marks import Closes, Marks, Quote, UnpricedError, blank, require
from tailwatch.tasks.ingest.terms import SHARES_A_CONTRACT, Option
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.asset_series import AssetSeries
from tailwatch.tasks.market.calendars import A_YEAR
from tailwatch.tasks.market.currencies import cash_name
from tailwatch.tasks.market.factors import LEVELS
from tailwatch.tasks.market.scenarios import ScenarioSet

# With no series, a volatility moves as the VIX does, about twice as much as a share's.
PROXY_VOLATILITY, PROXY_CORRELATION = 0.07, -0.7  # in a day; with the underlying
PROXY_LEVEL, PROXY_DAYS = 1.2, 60  # with no quote either: this times that of so many returns
PROXY_MEMORY, PROXY_BOUNDS = 21, (-1.0, 1.5)  # days over which it spreads; of its log change
_INDEX_ROOTS = {"SPX", "SPXW", "XSP", "NDX", "NDXP", "RUT", "RUTW", "DJX", "XEO"}
_GREEKS = ("price", "delta", "gamma", "vega", "theta")


def mark_option(
    name: str, given: Option, currency: str, quote: Quote, closes: Closes
) -> tuple[Option, Marks]:
    """`given.underlying` is a factor's name. The terms are those of the file's date."""
    require(given, "underlying", "right", "strike", "expiry")
    if not (series := closes.series(given.underlying or "")) or series.is_returns:
        raise UnpricedError(f"its underlying {given.underlying} has no prices")
    option = _completed(given, series, closes.market)
    marks, first = blank(len(closes.rows)), int(closes.rows[0])
    marks["size"] = (option.multiplier or 1.0) * series.unit * closes.fx(currency)
    marks["is_future"] = series.name in closes.market.descriptions.of_type("future")
    rows, prices = closes.quotes(name, quote.price)
    prices = np.where(np.isnan(prices), quote.worth / marks["size"][0], prices)

    def on(when: Closes) -> list[Vanilla]:
        """At the volatility of its series, or else of its underlying's recent returns."""
        left = (np.datetime64(option.expiry) - when.days).astype(float) / DAYS_A_YEAR
        # A split since the file's date changes the contract so that it is worth the same.
        spots = series.value(when.rows, first) / series.unit / when.fx(currency)
        rates = when.curve(currency).at(left[:, None])[:, 0]
        carries = rates if marks["is_future"][0] else _carries(series, when, left)
        levels = when.level(f"volatility:{option.volatility}")
        levels = _recent_volatility(series, currency, when) if levels is None else levels
        figures = zip(left, spots, levels, rates, carries, strict=True)
        return [vanilla(option, *each) for each in figures]

    quoted = dict(zip(rows.tolist(), zip(on(closes.on(rows)), prices, strict=True), strict=True))
    ratios = {
        row: each.implied_volatility(price) / each.volatility
        for row, (each, price) in quoted.items()
    }
    for mark, today, row, is_quote in zip(
        marks, on(closes), rows.tolist(), rows == closes.rows, strict=True
    ):
        if today.time <= 0:
            continue
        ratio = ratios[row]
        today = replace(today, volatility=today.volatility * (1.0 if np.isnan(ratio) else ratio))
        for field, figure in zip(_GREEKS, today.greeks(), strict=True):
            mark[field] = figure
        mark["implied_volatility"], mark["spot"] = today.volatility, today.spot
        mark["rate"], mark["carry"] = today.rate, today.carry
        if is_quote and quoted[row][1] >= 0:
            # Minus one marks a quote that no volatility gives, such as one below exercise.
            mark["price"], mark["is_quote"] = quoted[row][1], -1.0 if np.isnan(ratio) else 1.0
    is_live = closes.days < np.datetime64(option.expiry)
    marks["worth"] = np.where(is_live, marks["price"] * marks["size"], 0.0)
    # A worthless option still has risk, and so needs a weight.
    marks["exposure"] = np.maximum(
        marks["worth"], is_live * 1e-9 * (option.strike or 0.0) * marks["size"]
    )
    if not is_live.all():
        last = np.searchsorted(series.calendar, np.datetime64(option.expiry), "right") - 1
        (ended,) = on(closes.on(np.array([max(last, 0)])))
        exercised = replace(ended, time=0.0).value() * (last >= first)
        marks["paid"] = np.where(is_live, 0.0, exercised * marks["size"])
    return option, marks


def vanilla(option: Option, time: float, *market: object) -> Vanilla:
    return Vanilla(
        option.right == "call", option.style == "american", option.strike or 0.0, time, *market
    )


def option_gains(
    name: str,
    option: Option,
    currency: str,
    mark: np.void,
    left: int,
    scenarios: ScenarioSet,
    rate_move: Callable[[str, float], FloatArray],
) -> FloatArray:
    """For one unit of its weight, with `left` days to expiry. The smile is fixed by strike."""
    fx, underlying = 1.0 + scenarios.move(cash_name(currency)), option.underlying or ""
    if name in scenarios.quotes:
        return np.asarray(
            (scenarios.quotes[name] * fx - mark["price"]) * mark["size"] / mark["exposure"]
        )
    fields = ("spot", "implied_volatility", "rate", "carry")
    today = vanilla(option, left / DAYS_A_YEAR, *(float(mark[field]) for field in fields))
    time = max(left - scenarios.elapsed, 0) / DAYS_A_YEAR
    factors, own = scenarios.factors.columns, scenarios.move(underlying)
    is_currency = underlying.endswith(cash_name(""))
    if underlying not in factors and scenarios.stand_in and not is_currency:
        own = scenarios.stand_in.columns(scenarios.moves, [underlying])[:, 0]
    growth, rates = np.maximum((1.0 + own) / fx, 1e-9), rate_move(currency, time)
    carries = rates if mark["is_future"] else 0.0 * rates
    if is_currency:
        carries = rate_move(underlying.removesuffix(cash_name("")), time)
    factor = volatility_factor(option)
    is_flat = not scenarios.moves_volatility or (option.volatility and not scenarios.is_forecast)
    if factor in factors or is_flat:
        change = 1.0 + scenarios.move(factor)
    else:
        change = _proxy_change(underlying, np.log(growth), today.volatility, scenarios)
    market = (
        today.spot * growth,
        today.volatility * change,
        today.rate + rates,
        today.carry + carries,
    )
    later = vanilla(option, time, *market).values()
    return np.asarray((later * fx - today.value()) * mark["size"] / mark["exposure"])


def volatility_factor(option: Option) -> str:
    return f"volatility:{option.volatility or option.underlying}"


def seen_change(option: Option, currency: str, ends: Closes) -> float:
    """Of the volatility of an option with no series, from one close to another."""
    series = ends.series(option.underlying or "")
    first, last = _recent_volatility(series, currency, ends) if series else (1.0, 1.0)
    return float(last / first - 1.0)


def _proxy_change(
    name: str, moves: FloatArray, volatility: float, scenarios: ScenarioSet
) -> FloatArray:
    days = min(scenarios.horizon, PROXY_MEMORY)
    if not scenarios.is_forecast:
        changes = PROXY_CORRELATION * moves / (volatility / np.sqrt(A_YEAR["day"]))
    else:
        surprises = (moves - moves.mean()) / (moves.std() or 1.0)
        own = np.random.default_rng(zlib.crc32(name.encode())).permutation(surprises)
        changes = PROXY_CORRELATION * surprises + np.sqrt(1 - PROXY_CORRELATION**2) * own
        changes *= np.sqrt(days)
    return np.asarray(np.exp(np.clip(PROXY_VOLATILITY * changes, *PROXY_BOUNDS)))


def _completed(option: Option, series: AssetSeries, market: Market) -> Option:
    described, name = market.descriptions, series.name
    if not (option.strike or 0) > 0:
        raise UnpricedError("its strike is not positive")
    if series.kind in LEVELS or name.lstrip("^") == "VIX":
        raise UnpricedError("an option on a volatility is priced off futures")
    multiplier = option.multiplier or (1.0 if series.kind == "fx" else SHARES_A_CONTRACT)
    if name in described.of_type("future") and not option.multiplier:
        multiplier = float(pd.to_numeric(described.column("multiplier").get(name), errors="coerce"))
    if not multiplier > 0:
        raise UnpricedError(f"its underlying {name} has no multiplier")
    is_index = name in described.of_type("index") or name.startswith("^") or name in _INDEX_ROOTS
    volatility = option.volatility or name.removesuffix(cash_name(""))
    if f"volatility:{volatility}" not in market.columns and option.volatility:
        raise UnpricedError(f'data.volatilities has no series "{volatility}"')
    return replace(
        option,
        style=option.style or ("european" if is_index or series.kind == "fx" else "american"),
        multiplier=multiplier,
        volatility=volatility if f"volatility:{volatility}" in market.columns else None,
    )


def _carries(series: AssetSeries, closes: Closes, left: FloatArray) -> FloatArray:
    """A currency's own rate, or a stated dividend yield, or else that of the last year."""
    if series.local is None:
        return closes.curve(series.currency or "").at(left[:, None])[:, 0]
    if stated := closes.market.descriptions.column("dividend_yield").get(series.name):
        if np.isnan(percent := pd.to_numeric(stated.rstrip("% "), errors="coerce")):
            raise UnpricedError(f"the dividend_yield of {series.name} is no number")
        return np.full(len(left), percent / 100)
    prices = series.local
    now, then = (
        np.maximum(np.searchsorted(prices.days, closes.days - n, "right") - 1, 0) for n in (0, 365)
    )
    reinvested = np.log(prices.level / prices.worth)
    return np.asarray(np.maximum(reinvested[now] - reinvested[then], 0.0))


def _recent_volatility(series: AssetSeries, currency: str, closes: Closes) -> FloatArray:
    market = closes.market
    own, fx = (
        market.model_returns[:, market.columns[name]] if name in market.columns else 0.0
        for name in (series.name, cash_name(currency))
    )
    returns = (1.0 + own) / (1.0 + fx) - 1.0
    squares = pd.Series(returns**2).rolling(PROXY_DAYS, 1).mean().ffill().bfill().to_numpy()
    yearly = np.sqrt(A_YEAR[market.period] * squares[closes.rows])
    return np.asarray(np.fmax(PROXY_LEVEL * yearly, 0.01))
