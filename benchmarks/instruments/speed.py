"""A bond fund and a book of American options under one day's scenarios, beside QuantLib."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import QuantLib as ql
from desks import REFERENCE, backfilled, par_yields, series

from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.inputs import stored_market
from tailwatch.tasks.books.revalue import revalue
from tailwatch.tasks.books.stored import books_on
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.market import Timeline

DAY = pd.Timestamp("2025-12-18")  # of the fund's file, by its accrued interest
N_OPTIONS, PEER_INSTRUMENTS, PEER_SCENARIOS = 1000, 30, 200
COUNT = ql.Actual365Fixed()


def report(folder: Path) -> Iterator[str]:
    """The series end before the fund's file, so their last years are laid on the days up to it."""
    days = pd.bdate_range(end=DAY, periods=1600, name="date")
    volatilities = series("us20_implied")
    markets = {
        "prices": series("us500_prices")
        .reindex(columns=volatilities.columns)
        .dropna(axis=1, how="all"),
        "curves": par_yields(),
        "spreads": series("credit_spreads"),
        "volatilities": volatilities,
    }
    markets = {name: each.tail(len(days)).set_axis(days) for name, each in markets.items()}
    books = {
        "bonds": REFERENCE / "vendor" / "LQD_holdings.csv",
        "options": _options(markets["prices"].iloc[-1].dropna()),
    }
    desk = backfilled(folder, DAY, books, **markets)
    settings = read_settings(desk.settings_file)
    with desk.warehouse.read() as db:
        market = stored_market(db, desk.folder, settings)
        risk = RiskDays(db, Timeline.stored(db, market, settings, DAY.date()))
        scenarios, held = risk.on(DAY.date()).scenarios(risk.attribution), books_on(db, DAY.date())
    ql.Settings.instance().evaluationDate = ql.Date.from_date(DAY.date())
    for name, peer in (("bonds", _peer_bond), ("options", _peer_option)):
        book = held[name]
        start = time.process_time()
        n_scenarios = len(revalue(book, scenarios).returns)
        seconds = time.process_time() - start
        tracemalloc.start()
        revalue(replace(book, repriced=replace(book.repriced)), scenarios).returns.sum()
        gigabytes = tracemalloc.get_traced_memory()[1] / 1e9
        tracemalloc.stop()
        n_held = len(book.repriced.contracts)
        theirs = _peer_seconds(book, peer) * n_held * n_scenarios
        yield (
            f"{n_held:,} {name}, {n_scenarios:,} scenarios: {seconds:.2f} s, {gigabytes:.2f} GB. "
            f"QuantLib, scaled: {theirs:,.0f} s, or {theirs / seconds:,.0f} times as long."
        )


def _options(spots: pd.Series) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    assets = rng.choice(spots.index, N_OPTIONS)
    terms = {
        "underlying": assets,
        "right": rng.choice(["call", "put"], N_OPTIONS),
        "strike": (spots[assets] * rng.uniform(0.8, 1.2, N_OPTIONS)).round(2).to_numpy(),
        "expiry": DAY + pd.to_timedelta(rng.integers(7, 730, N_OPTIONS), "D"),
    }
    names = [f"OPTION{number}" for number in range(N_OPTIONS)]
    return pd.DataFrame({"asset": names, "type": "option", "quantity": 1, **terms})


def _peer_seconds(book: Book, peer: Callable) -> float:
    """For one instrument in one scenario, with only a quote to change."""
    step = len(book.repriced.contracts) // PEER_INSTRUMENTS
    pairs = zip(book.repriced.contracts[::step], book.repriced.marks[::step], strict=True)
    instruments = [peer(contract.terms, mark) for contract, mark in pairs]
    start = time.process_time()
    for instrument, quote in instruments:
        for level in quote.value() * np.linspace(0.95, 1.05, PEER_SCENARIOS):
            quote.setValue(level)
            instrument.NPV()
    return (time.process_time() - start) / (len(instruments) * PEER_SCENARIOS)


def _flat(rate: ql.SimpleQuote) -> ql.YieldTermStructureHandle:
    return ql.YieldTermStructureHandle(
        ql.FlatForward(0, ql.NullCalendar(), ql.QuoteHandle(rate), COUNT)
    )


def _peer_bond(terms, mark) -> tuple[ql.Instrument, ql.SimpleQuote]:
    ends = (ql.Date.from_date(each) for each in (DAY.date().replace(2024), terms.maturity))
    dates = ql.MakeSchedule(*ends, ql.Period(ql.Semiannual), backwards=True)
    bond = ql.FixedRateBond(0, 100, dates, [terms.coupon / 100], ql.Thirty360(ql.Thirty360.USA))
    rate = ql.SimpleQuote(float(mark["yield"]))
    bond.setPricingEngine(ql.DiscountingBondEngine(_flat(rate)))
    return bond, rate


def _peer_option(terms, mark) -> tuple[ql.Instrument, ql.SimpleQuote]:
    """With the fastest of its schemes for the same method."""
    spot, carry, rate = (ql.SimpleQuote(float(mark[each])) for each in ("spot", "carry", "rate"))
    level = ql.BlackConstantVol(0, ql.NullCalendar(), float(mark["implied_volatility"]), COUNT)
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(spot), _flat(carry), _flat(rate), ql.BlackVolTermStructureHandle(level)
    )
    right = ql.Option.Call if terms.right == "call" else ql.Option.Put
    exercise = ql.AmericanExercise(*map(ql.Date.from_date, (DAY.date(), terms.expiry)))
    option = ql.VanillaOption(ql.PlainVanillaPayoff(right, terms.strike), exercise)
    option.setPricingEngine(ql.QdFpAmericanEngine(process, ql.QdFpAmericanEngine.fastScheme()))
    return option, spot
