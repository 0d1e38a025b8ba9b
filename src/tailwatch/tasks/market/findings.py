"""Findings that change no price: gaps, ends, thin trading, copies and missing rates."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.market.asset_series import RATE_CARRIED_DAYS, AssetSeries, Moves
from tailwatch.tasks.market.cleaning import runs
from tailwatch.tasks.market.currencies import major
from tailwatch.tasks.market.factors import LEVELS
from tailwatch.tasks.market.market import Market
from tailwatch.tasks.market.presence import LONGEST_HOLIDAY, YEAR
from tailwatch.tasks.market.series import Mask
from tailwatch.warehouse.market import Finding

ENDED_DAYS = 5
THIN_SHARE = 0.2
TWIN_DAYS, TWIN_TOLERANCE = 60, 0.02


def market_findings(market: Market, moves: Sequence[Moves]) -> Iterator[Finding]:
    dates = market.dates
    for column, each in zip(market.series, moves, strict=True):
        for part in column.parts:
            yield from part.findings
        if column.local:
            yield from _gap_findings(column.name, column.delivered(), dates)
        if column.kind == "price":
            yield from _thin_findings(column.name, each.booked, dates)
            yield from _rate_findings(column, dates)
    yield from _twin_findings(
        market.assets, market.pnl_returns, ~market.factors.of_kinds(*LEVELS), dates
    )
    yield from _repeated_day_findings(market.model_returns, dates)
    yield from _currency_findings(market)


def _currency_findings(market: Market) -> Iterator[Finding]:
    currencies, dates = market.descriptions.column("currency"), market.dates
    span = (dates[0], dates[-1])
    for asset, stated in market.descriptions.stated_currencies.items():
        if major(stated) != major(currencies[asset]):
            detail = (
                f"Its prices' source quotes it in {stated}, and the assets file in "
                f"{currencies[asset]}, which is used. If that is wrong, so is its value."
            )
            yield Finding(dates[0], asset, "other-currency", "kept", detail, "warning", *span)
    if {major(each)[0] for each in currencies.values()} - {market.currency}:
        for column in market.series:
            if column.kind == "price" and column.name not in currencies:
                detail = f"The assets file gives no currency, so it is taken as {market.currency}."
                yield Finding(
                    dates[0], column.name, "no-currency", "kept", detail, "warning", *span
                )


def _rate_findings(column: AssetSeries, dates: Sequence[date]) -> Iterator[Finding]:
    """Prices that cannot be converted because the rates have ended."""
    for rate, _ in column.legs:
        row = int(np.searchsorted(column.calendar, rate.days[-1])) + RATE_CARRIED_DAYS + 1
        if row < len(dates) and column.delivered()[row:].any():
            detail = f"The rate {rate.name} ends on {rate.days[-1]}, so later prices are not used."
            span = (dates[row], dates[-1])
            yield Finding(dates[row], column.name, "no-rate", "set aside", detail, "warning", *span)


def _gap_findings(name: str, delivered: Mask, dates: Sequence[date]) -> Iterator[Finding]:
    """One missing day is most likely a holiday, and is no finding."""
    for first, end in runs(~delivered, 2):
        if first == 0:
            continue
        if end < len(dates):
            detail = (
                f"There is no price from {dates[first]} to {dates[end - 1]}. The return on "
                f"{dates[end]} is one move over {end - first + 1} days."
            )
            long = end - first > LONGEST_HOLIDAY
            span = (dates[end], dates[end])
            yield Finding(
                dates[first], name, "gap", "bridged", detail, "warning" if long else "info", *span
            )
        elif end - first >= ENDED_DAYS:
            detail = f"The prices end on {dates[first - 1]}. The last move is booked."
            known = dates[first + ENDED_DAYS - 1]
            yield Finding(dates[first - 1], name, "ended", "kept", detail, "info", known, known)


def _thin_findings(name: str, booked: FloatArray, dates: Sequence[date]) -> Iterator[Finding]:
    """Years in which the price so often stood still that it says little about risk."""
    rows = np.flatnonzero(~np.isnan(booked))
    unchanged = np.cumsum(np.append(0, booked[rows] == 0.0))
    thin = unchanged[YEAR // 2 :] - unchanged[: -YEAR // 2] >= THIN_SHARE * (YEAR // 2)
    reported = -YEAR
    for first, end in runs(thin):
        if first - reported >= YEAR:
            start, known = dates[rows[first]], dates[rows[first + YEAR // 2 - 1]]
            detail = (
                f"The price was unchanged on at least {THIN_SHARE:.0%} of days from {start} to "
                f"{known}. It may be stale, and its risk understated."
            )
            until = dates[rows[end + YEAR // 2 - 2]]
            yield Finding(start, name, "stale", "kept", detail, "warning", known, until)
        reported = end


def _twin_findings(
    names: Sequence[str], booked: FloatArray, counted: Mask, dates: Sequence[date]
) -> Iterator[Finding]:
    """Two assets whose latest returns are the same, but for rounding."""
    recent = booked[-TWIN_DAYS:]
    sizes = np.linalg.norm(recent, axis=0)
    lively = np.flatnonzero(counted & (np.count_nonzero(recent, axis=0) > TWIN_DAYS / 2))
    # Twins have their largest move on one day, or nearly so; this avoids comparing all pairs.
    groups = defaultdict(list)
    for column in lively.tolist():
        for row in np.argsort(np.abs(recent[:, column]))[-2:]:
            groups[row].append(column)
    twins: dict[int, int] = {}
    for members in groups.values():
        units = recent[:, members] / sizes[members]
        for one, other in np.argwhere(np.triu(units.T @ units > 1 - TWIN_TOLERANCE**2 / 2, 1)):
            if abs(sizes[members[one]] / sizes[members[other]] - 1) < TWIN_TOLERANCE:
                twins.setdefault(members[other], members[one])
    for column, original in sorted(twins.items()):
        differs = np.abs(booked[:, column] - booked[:, original]) > TWIN_TOLERANCE * sizes[column]
        first = int(np.flatnonzero(np.append(True, differs[: len(booked) - len(recent)]))[-1])
        detail = f"Its returns have been those of {names[original]}. One may be the other's copy."
        known = dates[min(first + TWIN_DAYS, len(dates) - 1)]
        yield Finding(
            dates[first], names[column], "same-series", "kept", detail, "warning", known, dates[-1]
        )


def _repeated_day_findings(returns: FloatArray, dates: Sequence[date]) -> Iterator[Finding]:
    n_priced = np.count_nonzero(~np.isnan(returns), axis=1)
    for row in np.flatnonzero(
        (n_priced >= 3) & ((returns == 0.0).sum(axis=1) == n_priced)
    ).tolist():
        day = dates[row]
        detail = f"Every price of {day} repeats the day before: a holiday, or a stale delivery."
        yield Finding(day, None, "repeated-day", "kept", detail, "warning", day, day)
