import pandas as pd
import pytest

from tests.desks import EQUAL, quick_desk, simulated_prices

pytestmark = pytest.mark.usefixtures("no_reports")
PRICES = simulated_prices()
DAYS = [day.date() for day in PRICES.index]
# The dollar price of each currency.
DOLLARS = simulated_prices(330, ("EUR", "GBP"), seed=1) / [90, 75]
ASSETS = "asset,currency\nAAA,USD\nBBB,EUR\nCCC,GBp\n"
IN_DOLLARS = PRICES * DOLLARS.assign(USD=1.0)[["USD", "EUR", "GBP"]].to_numpy() / [1, 1, 100]
QUOTES = {
    "pairs": ('"rates.csv"', DOLLARS.set_axis(["EURUSD", "GBP/USD"], axis=1)),
    "pairs the other way": ('"rates.csv"', (1 / DOLLARS).set_axis(["USDEUR=X", "usdgbp"], axis=1)),
    "quoted in": ('{ path = "rates.csv", quoted_in = "USD" }', DOLLARS),
    "per": ('{ path = "rates.csv", per = "USD" }', 1 / DOLLARS),
    "per a third": (
        '{ path = "rates.csv", per = "EUR" }',
        pd.DataFrame({"USD": DOLLARS["EUR"], "GBP": DOLLARS["EUR"] / DOLLARS["GBP"]}),
    ),
}
BOOK = '[portfolios.book]\npositions = "book.csv"\n'


def desk_with(folder, quote="pairs", portfolios=EQUAL, rates=None, base="USD", **files):
    source, usual = QUOTES[quote]
    data = f'assets = "assets.csv"\ncurrency = "{base}"\nrates = [{source}]'
    rates = (usual if rates is None else rates).to_csv()
    return quick_desk(folder, PRICES, portfolios, data, rates=rates, **{"assets": ASSETS} | files)


def last_weights(desk):
    return dict(desk.rows(f"SELECT asset, weight FROM weights WHERE as_of = '{DAYS[-1]}'"))


@pytest.mark.parametrize("quote", QUOTES)
def test_any_quotation_gives_the_risk_of_prices_converted_by_hand(tmp_path, quote):
    desk, converted = desk_with(tmp_path / "desk", quote), quick_desk(tmp_path / "usd", IN_DOLLARS)
    desk.run()
    converted.run()
    sql = "SELECT var, es, realised FROM outcomes ORDER BY as_of, confidence"
    assert desk.table(sql).to_numpy() == pytest.approx(converted.table(sql).to_numpy(), rel=1e-5)


def test_pence_foreign_cash_and_a_foreign_future_are_valued_in_the_base(tmp_path):
    book = """asset,type,quantity,multiplier,currency
CCC,Equity,1000,,
GBP,Cash,500,,GBP
USD,Cash,2000,,USD
BBB,Future,2,10,
"""
    desk = desk_with(tmp_path, portfolios=BOOK, book=book)
    desk.run()
    shares, pounds = 1000 * IN_DOLLARS["CCC"].iloc[-1], 500 * DOLLARS["GBP"].iloc[-1]
    notional, nav = 20 * IN_DOLLARS["BBB"].iloc[-1], shares + pounds + 2000
    assert desk.value("SELECT nav FROM portfolios ORDER BY as_of DESC") == pytest.approx(nav)
    amounts = {"BBB": notional, "CCC": shares, "EUR cash": -notional, "GBP cash": pounds}
    assert last_weights(desk) == pytest.approx({name: each / nav for name, each in amounts.items()})
    gain = 1000 * IN_DOLLARS["CCC"].diff() + 500 * DOLLARS["GBP"].diff()
    gain += 20 * PRICES["BBB"].diff() * DOLLARS["EUR"]
    booked = desk.value(
        "SELECT realised * nav FROM outcomes JOIN portfolios USING (as_of) ORDER BY as_of DESC"
    )
    assert booked == pytest.approx(gain.iloc[-1])


def test_late_rates_hold_the_day_back(tmp_path):
    desk = desk_with(tmp_path, rates=QUOTES["pairs"][1][:-1])
    desk.run()
    assert desk.value("SELECT max(as_of) FROM forecasts") == DAYS[-2]


def test_prices_are_not_converted_at_a_rate_that_has_ended(tmp_path):
    desk = desk_with(tmp_path, rates=QUOTES["pairs"][1][:300])
    assert "no fresh price for BBB and CCC" in desk.run().err
    assert desk.value("SELECT count(*) FROM data_issues WHERE kind = 'no-rate'") == 2


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "The assets are in EUR, GBP, USD"),
        ('currency = "USD"', "no rate that leads from EUR to USD"),
        ('currency = "USD"\nrates = "rates.csv"', "does not say what its rate of EUR is quoted"),
    ],
)
def test_currencies_are_never_guessed(tmp_path, data, cause):
    data = f'assets = "assets.csv"\n{data}'
    outcome = quick_desk(tmp_path, data=data, assets=ASSETS, rates=DOLLARS.to_csv()).try_run()
    assert outcome.status == 2
    assert cause in outcome.err


def test_a_new_base_currency_needs_a_restatement(tmp_path):
    desk_with(tmp_path).run()
    desk = desk_with(tmp_path, base="EUR")
    assert "The stored forecasts are in USD" in desk.try_run().err
    desk.run("--restate-from", DAYS[250])
    realised = desk.value("SELECT realised FROM outcomes ORDER BY as_of DESC")
    assert realised == pytest.approx(
        IN_DOLLARS.div(DOLLARS["EUR"], axis=0).pct_change().iloc[-1].mean()
    )


def test_rates_that_come_after_forecasts_without_them_need_a_restatement(tmp_path):
    quick_desk(tmp_path).run()
    assert "were made without exchange rates" in desk_with(tmp_path).try_run().err
