"""Making the market from the stored series."""

from collections.abc import Sequence, Set
from dataclasses import replace

import numpy as np

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.data import Data
from tailwatch.tasks.market import presence
from tailwatch.tasks.market.asset_series import AssetSeries, Moves
from tailwatch.tasks.market.bars import Bars, read_bars
from tailwatch.tasks.market.calendars import Calendar, desk_calendar
from tailwatch.tasks.market.cleaning import Shared, clean
from tailwatch.tasks.market.currencies import base_currency, cash_name, major, no_rate, route
from tailwatch.tasks.market.descriptions import Descriptions
from tailwatch.tasks.market.factors import LEVELS, Factor, Factors
from tailwatch.tasks.market.levels import read_levels
from tailwatch.tasks.market.market import FirstSeen, Market
from tailwatch.tasks.market.series import (
    Days,
    Series,
    compounded,
    distinct_days,
    read_series,
    rows_of,
)
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.series import names

MAX_ASSETS = 20_000
MARKET_SAMPLE = 200
_NOTHING = {
    True: "data.prices has delivered no prices.",
    False: "There are no prices, and no position needs a curve.",
}


def build_market(
    db: Database,
    data: Data,
    descriptions: Descriptions,
    held: Set[str],
    stated: Set[str],
    wanted: Set[str] = frozenset(),
) -> tuple[Market, list[Moves]]:
    """Cash in the `held` currencies becomes an asset. Positions state amounts in the `stated`.

    Of the curves, spreads and volatilities, only the `wanted` are loaded.
    """
    series, levels = _asset_series(db), read_levels(db, data, descriptions, wanted)
    if not (series or levels):
        raise InputError(_NOTHING[bool(data.prices)])
    calendar = desk_calendar(series or [each.delivered for each in levels], data.calendar)
    quoted = {major(each)[0] for each in _quoted(descriptions, series).values()}
    base = base_currency(data.currency, quoted or stated)
    delivered = tuple(name for kind in LEVELS for name in names(db, kind))
    others = [*names(db, "rate"), *delivered]
    if unknown := set(descriptions.corrections) - {*others, *(each.name for each in series)}:
        raise InputError(f"{data.corrections} names {min(unknown)}, which has no prices.")
    cash = _foreign_cash(db, quoted | held | stated, base, calendar.days, descriptions)
    columns = _asset_columns(series, calendar.days, base, cash, descriptions)
    columns += [cash[currency] for currency in held if currency in cash]
    columns += [each.on(calendar.days) for each in levels]
    columns.sort(key=lambda each: each.name)
    market, moves = _assemble(columns, calendar, base, cash, descriptions, read_bars(db, columns))
    return replace(market, levels=delivered), moves


def _asset_series(db: Database) -> list[Series]:
    prices, returns = read_series(db, "price"), read_series(db, "return")
    if both := {each.name for each in prices} & {each.name for each in returns}:
        raise InputError(
            f"{min(both)} has been delivered both as prices and as returns. Give one of them "
            "another name, or start a new warehouse by deleting warehouse.duckdb."
        )
    days = distinct_days([*prices, *returns] if returns else [])
    series = [*prices, *(compounded(each, days) for each in returns)]
    if len(series) > MAX_ASSETS:
        raise InputError(f"There are {len(series):,} assets, and a desk takes {MAX_ASSETS:,}.")
    return series


def _quoted(descriptions: Descriptions, series: Sequence[Series]) -> dict[str, str]:
    currencies = descriptions.column("currency")
    return {each.name: currencies[each.name] for each in series if each.name in currencies}


def _foreign_cash(
    db: Database, currencies: Set[str], base: str | None, days: Days, descriptions: Descriptions
) -> dict[str, AssetSeries]:
    pairs = names(db, "rate")
    routes = {each: found for each in currencies if base and (found := route(each, base, pairs))}
    used = sorted({pair for legs in routes.values() for pair, _ in legs})
    rates = {
        each.name: clean(each, descriptions.corrections_of(each.name), False, lambda *_: False)
        for each in read_series(db, "rate", used)
    }
    return {
        code: AssetSeries(
            cash_name(code), None, code, 1.0, [(rates[p], n) for p, n in legs], days, kind="fx"
        )
        for code, legs in routes.items()
        if all(len(rates[pair].days) for pair, _ in legs)
    }


def _asset_columns(
    series: Sequence[Series],
    days: Days,
    base: str | None,
    cash: dict[str, AssetSeries],
    descriptions: Descriptions,
) -> list[AssetSeries]:
    quoted, shares = _quoted(descriptions, series), descriptions.of_type("share", "equity", "stock")
    if not series:
        return []
    is_shared, columns = _market_check(series), []
    for each in series:
        currency, unit = major(quoted[each.name]) if each.name in quoted else (base, 1.0)
        if currency and currency != base and currency not in cash:
            raise no_rate(currency, base, each.name)
        legs = cash[currency].legs if currency in cash else ()
        local = clean(each, descriptions.corrections_of(each.name), each.name in shares, is_shared)
        columns.append(
            AssetSeries(each.name, local, currency, unit, legs, days, each.kind == "return")
        )
    return columns


def _market_check(series: Sequence[Series]) -> Shared:
    """A move that a third of the other assets made too, at a quarter of its size, is no error."""
    days = distinct_days(series)
    sample = sorted(series, key=lambda each: each.name)[:: -(-len(series) // MARKET_SAMPLE)]
    logs = np.full((len(days), len(sample)), np.nan, order="F")
    for column, each in enumerate(sample):
        usable = np.isfinite(each.price) & (each.price > 0)
        logs[rows_of(days, each.days)[usable], column] = np.log(each.price[usable])

    def is_shared(before: np.datetime64, day: np.datetime64, move: float) -> bool:
        rows = np.searchsorted(days, [before, day])
        if rows[1] == len(days) or (days[rows] != [before, day]).any():
            return False
        shares = (logs[rows[1]] - logs[rows[0]]) / move
        n_others, n_alike = np.count_nonzero(~np.isnan(shares)) - 1, (shares > 0.25).sum() - 1
        return bool(n_alike >= max(n_others / 3, 1))

    return is_shared


def _assemble(
    columns: Sequence[AssetSeries],
    calendar: Calendar,
    base: str | None,
    cash: dict[str, AssetSeries],
    descriptions: Descriptions,
    bars: Bars | None,
) -> tuple[Market, list[Moves]]:
    days = calendar.days
    moves = [each.moves() for each in columns]
    first_seen, outliers, listed, trading = [], [], [], []
    for place, (column, final) in enumerate(zip(columns, moves, strict=True)):
        spikes = [spike for part in column.parts for spike in part.spikes]
        seen = column.moves(with_spikes=True) if spikes else final
        for spike in spikes:
            row, known = np.searchsorted(days, [spike.first, spike.known_on]).tolist()
            booked = np.nan_to_num(seen.booked[row:known])
            first_seen.append(FirstSeen(place, row, known, seen.modelled[row:known], booked))
        for part in column.parts:
            outliers += [(int(np.searchsorted(days, day)), place) for day in part.outliers]
        is_live = np.ones(len(days), bool)
        if end := descriptions.corrections_of(column.name).end:
            is_live = days < np.datetime64(end)
        unpriced = presence.days_unpriced(column.delivered() if column.local else seen.priced)
        listed.append(is_live & (unpriced <= presence.LISTED_DAYS))
        trading.append(is_live & presence.is_trading(seen.priced))
    market = Market(
        dates=tuple(days.tolist()),
        period=calendar.period,
        currency=base,
        factors=Factors(Factor(each.name, each.kind, each.currency) for each in columns),
        series=tuple(columns),
        foreign_cash=cash,
        descriptions=descriptions,
        model_returns=_table([each.modelled for each in moves]),
        pnl_returns=_table([each.booked for each in moves], missing=0.0),
        listed=_table(listed),
        trading=_table(trading),
        first_seen=tuple(first_seen),
        outliers=tuple(outliers),
        bars=bars,
    )
    return market, moves


def _table(columns: Sequence[np.ndarray], missing: float | None = None) -> np.ndarray:
    """As `np.column_stack`, but some columns at a time, which stay in the processor's cache."""
    table = np.empty((len(columns[0]), len(columns)), columns[0].dtype)
    for first in range(0, len(columns), 16):
        some = np.array(columns[first : first + 16])
        if missing is not None:
            some[np.isnan(some)] = missing
        table[:, first : first + 16] = some.T
    return table
