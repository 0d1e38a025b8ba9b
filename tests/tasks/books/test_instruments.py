"""A desk of bonds, options and a forward, beside QuantLib and arithmetic of its own."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

from tailwatch.riskmodels.pricing.options import Vanilla
from tailwatch.tasks.books.pricing.bonds import issuer_of
from tailwatch.tasks.ingest.levels import maturity_of
from tailwatch.tasks.publish.render import Rendered
from tests.desks import QUICK, TrialDesk, notices_on, quick_desk, simulated_prices
from tests.riskmodels.pricing.test_options import near, quantlib

pytestmark = pytest.mark.usefixtures("no_reports")
PRICES = simulated_prices(260)  # to Monday 2019-12-30
DAYS = [day.date() for day in PRICES.index]
FILED, LAST = DAYS[-3], DAYS[-1]
WALKS = np.cumsum(np.random.default_rng(1).normal(size=(260, 6)), axis=0)
# Flat curves, so that a rate needs no bootstrap to be known.
USD, EUR = 2 + 0.04 * WALKS[:, 0], -0.5 + 0.02 * WALKS[:, 1]
SPREAD, EURO = 1.2 + 0.02 * WALKS[:, 2], 1.1 * np.exp(0.004 * WALKS[:, 3])
VOLATILITY = 25 * np.exp(0.03 * WALKS[:, 4])
SERIES = {
    "usd": dict.fromkeys(("3 Mo", "2 Yr", "10 Yr"), USD),
    "eur": dict.fromkeys(("1Y", "5Y"), EUR),
    "spreads": {"IG": SPREAD, "UNUSED": SPREAD + 1},
    "vols": {"AAA": VOLATILITY},
    "rates": {"EURUSD": EURO},
}
DATA = """currency = "USD"
rates = ["rates.csv"]
spreads = ["spreads.csv"]
volatilities = [{ path = "vols.csv", unit = "percent" }]
curves = [
    { path = "usd.csv", currency = "USD", kind = "zero" },
    { path = "eur.csv", currency = "EUR", kind = "zero" },
]"""
STRIKE = round(PRICES["AAA"].iloc[-3])
HEADER = (
    "date,asset,type,quantity,price,coupon,maturity,currency,spread,underlying,right,strike,against"
)
LINES = f"""NOTE,bond,200000,101,3,2029-06-30,USD,,,,,
CORP,bond,100000,98,3.5,2026-03-15,USD,IG,,,,
BUND,bond,100000,104,0.5,2024-02-15,EUR,,,,,
FRN floating,bond,10000,100,2,2025-01-15,USD,,,,,
PUT,option,-30,4.5,,2020-03-20,USD,,AAA,put,{STRIKE},
CALL,option,10,,,2020-06-19,USD,,BBB,call,100,
FWD,forward,-90000,,,2020-06-30,EUR,,,,1.12,USD
AAA,share,500,,,,USD,,,,,
USD,cash,300000,,,,USD,,,,,"""
BOOK = '[portfolios.book]\npositions = "book.csv"\n'
SETTINGS = f"""{QUICK}[schedule]
start = {FILED}
[risk]
horizons = [1, 5]
[models]
headline = "joint"
run = ["house", "hs", "ewma"]
[stress.rates]
shocks = {{ "curve:USD" = 0.01, "spread:UNUSED" = 0.05 }}
[stress.credit]
shocks = {{ "spread:IG" = 0.01 }}
[stress.fear]
shocks = {{ "volatility:AAA" = 0.5, "volatility:BBB" = 0.5 }}
[portfolios.cash]
positions = "cash.csv"
[portfolios.firm]
members = ["book", "cash"]
{BOOK}limits = [{{ measure = "dv01", max_amount = 100 }}, {{ measure = "vega", max = 0.001 }}]
[portfolios.proposal]
optimise = "min-es"
start_from = "book"
rebalance_every = 2
trade_delay = 0
"""


def files(lines=LINES, day=FILED):
    found = {name: pd.DataFrame(each, PRICES.index).to_csv() for name, each in SERIES.items()}
    found["cash"] = f"{HEADER}\n{day},USD,cash,50000,,,,USD,,,,,\n{day},{LINES.splitlines()[1]}"
    return found | {"book": "\n".join([HEADER, *(f"{day},{line}" for line in lines.splitlines())])}


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    desk = TrialDesk.make(tmp_path_factory.mktemp("desk"), PRICES, SETTINGS, DATA, **files())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tailwatch.tasks.commands.night.render_days", lambda *_: Rendered((), ()))
        desk.run()
    return desk


def valued(desk, day):
    rows = desk.table(f"FROM valuations WHERE portfolio = 'book' AND as_of = '{day}'")
    return rows.set_index("asset")


def peer_bond(day, coupon, maturity, count):
    ql.Settings.instance().evaluationDate = ql.Date.from_date(day)
    rules = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, True)
    end = ql.DateParser.parseISO(maturity)
    dates = ql.Schedule(end - ql.Period("20Y"), end, ql.Period(ql.Semiannual), *rules)
    return ql.FixedRateBond(0, 100, dates, [coupon / 100], count, ql.Unadjusted)


def clean_at(bond, rate):
    return bond.cleanPrice(rate, ql.Actual365Fixed(), ql.Continuous, ql.Annual)


def test_a_bond_is_at_its_quote_and_then_follows_its_curve_and_spread(desk):
    count, row = ql.Thirty360(ql.Thirty360.USA), valued(desk, FILED).loc["CORP"]
    bond, quote = peer_bond(FILED, 3.5, "2026-03-15", count), ql.BondPrice(98, ql.BondPrice.Clean)
    street = bond.bondYield(quote, count, ql.Compounded, ql.Semiannual)
    rate = bond.bondYield(quote, ql.Actual365Fixed(), ql.Continuous, ql.Annual)
    duration = ql.BondFunctions.duration(bond, street, count, ql.Compounded, ql.Semiannual)
    expected = {
        "price": 98,
        "accrued": bond.accruedAmount(),
        "value": 1000 * (98 + bond.accruedAmount()),
        "yield": street,
        "modified_duration": duration,
        "spread": rate - USD[-3] / 100,
        "dv01": 500 * (clean_at(bond, rate - 1e-4) - clean_at(bond, rate + 1e-4)),
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-5)
    moved = (USD + SPREAD)[-1] - (USD + SPREAD)[-3]
    later = clean_at(peer_bond(LAST, 3.5, "2026-03-15", count), rate + moved / 100)
    assert valued(desk, LAST).loc["CORP", "price"] == pytest.approx(later, abs=1e-5)


def test_an_option_is_at_its_quote_and_its_volatility_follows_its_series(desk):
    then, now = (valued(desk, day).loc["PUT"] for day in (FILED, LAST))
    assert then["value"] == pytest.approx(-30 * 100 * 4.5)
    ratio = now["implied_volatility"] / then["implied_volatility"]
    assert ratio == pytest.approx(VOLATILITY[-1] / VOLATILITY[-3])
    for row, place in ((then, -3), (now, -1)):
        years = (pd.Timestamp("2020-03-20") - PRICES.index[place]).days / 365
        market = (PRICES["AAA"].iloc[place], row["implied_volatility"], USD[place] / 100, 0.0)
        put = Vanilla(False, True, STRIKE, years, *market)
        assert row["price"] == near(quantlib(put).NPV())
        up, down = (quantlib(replace(put, spot=put.spot + d)).NPV() for d in (0.1, -0.1))
        assert row["delta"] == pytest.approx((up - down) / 0.2, abs=0.002)


def test_a_forward_is_worth_its_two_discounted_legs(desk):
    years = 183 / 365
    legs = EURO[-1] * np.exp(-EUR[-1] / 100 * years) - 1.12 * np.exp(-USD[-1] / 100 * years)
    assert valued(desk, LAST).loc["FWD", "value"] == pytest.approx(-90_000 * legs)


def test_an_outcome_is_the_change_in_net_asset_value_and_its_causes_add_up(desk):
    navs = desk.table("FROM portfolios WHERE portfolio = 'book' ORDER BY as_of")["nav"]
    query = "SELECT DISTINCT date, realised, model_priced FROM outcomes WHERE portfolio = 'book'"
    outcomes = desk.table(f"{query} ORDER BY date")
    np.testing.assert_allclose(outcomes["realised"], navs.pct_change()[1:], atol=2e-6)
    assert outcomes["model_priced"].tolist() == [6, 6]
    causes = dict(desk.rows("SELECT cause, amount FROM pnl_causes WHERE portfolio = 'book'"))
    assert sum(causes.values()) == pytest.approx(navs.diff().iloc[-1], abs=2)
    credit = -valued(desk, DAYS[-2]).loc["CORP", "dv01"] * 100 * (SPREAD[-1] - SPREAD[-2])
    assert causes["credit"] == pytest.approx(credit, rel=0.01)


def test_every_model_forecasts_and_the_classes_and_maturities_add_up(desk):
    today = f"portfolio = 'book' AND as_of = '{LAST}'"
    var = desk.table(f"FROM forecasts WHERE {today} AND confidence = 0.99")
    var = var.pivot(index="model", columns="horizon", values="var")
    assert len(var) == 6
    assert (var[1].max() < 2 * var[1].min()) & (var[5] > 1.5 * var[1]).all()
    es = desk.value(
        f"SELECT es FROM forecasts WHERE {today} AND model = 'joint' ORDER BY horizon, confidence"
    )
    for view in ("contributions", "class_contributions"):
        assert desk.value(
            f"SELECT sum(es) FROM {view} WHERE {today} AND confidence = 0.95"
        ) == pytest.approx(es)
    rows = valued(desk, LAST)
    euro = desk.value(f"SELECT sum(dv01) FROM curve_risk WHERE {today} AND factor LIKE '%EUR%'")
    sold = -90_000 * EURO[-1] * 183 / 365 * 1e-4
    assert euro == pytest.approx(rows.loc["BUND", "dv01"] + sold, rel=0.002)
    assert desk.value("SELECT count(*) FROM returns WHERE asset LIKE '%UNUSED'") == 0
    grid = desk.table(f"FROM spot_volatility_grid WHERE {today}")
    still = grid.set_index(["spot_move", "volatility_move"]).loc[(0, 0), "gain"]
    assert still == pytest.approx(0, abs=1e-7)


def test_shocks_to_curves_spreads_and_volatilities_and_limits_on_them(desk):
    rows = valued(desk, LAST)
    losses = desk.table(f"FROM position_stress WHERE portfolio = 'book' AND as_of = '{LAST}'")
    losses = losses.pivot(index="asset", columns=["kind", "name"], values="loss_amount")["shock"]
    bond = peer_bond(LAST, 3.5, "2026-03-15", ql.Thirty360(ql.Thirty360.USA))
    rate = USD[-1] / 100 + rows.loc["CORP", "spread"]
    fall = 1000 * (clean_at(bond, rate) - clean_at(bond, rate + 0.01))
    assert losses.loc["CORP", ["rates", "credit"]].tolist() == pytest.approx([fall] * 2, rel=1e-4)
    assert losses.loc[["NOTE", "BUND", "AAA"], "credit"].tolist() == pytest.approx(
        [0] * 3, abs=1e-6
    )
    volatility = 1.5 * rows.loc["CALL", "implied_volatility"]
    call = Vanilla(True, True, 100, 172 / 365, PRICES["BBB"].iloc[-1], volatility, USD[-1] / 100, 0)
    rise = 1000 * (quantlib(call).NPV() - rows.loc["CALL", "price"])
    assert losses.loc["CALL", "fear"] == pytest.approx(-rise, rel=0.001)
    used = dict(desk.rows(f"SELECT measure, value FROM limits WHERE as_of = '{LAST}'"))
    today = f"portfolio = 'book' AND as_of = '{LAST}'"
    nav = desk.value(f"SELECT nav FROM portfolios WHERE {today}")
    by_maturity = desk.value(f"SELECT sum(dv01) FROM curve_risk WHERE {today}")
    assert used["dv01"] == pytest.approx(by_maturity, rel=0.001)
    assert used["vega"] == pytest.approx(abs(rows["vega_amount"].sum()) / nav)


def test_a_firm_is_the_sum_of_its_members_instruments(desk):
    query = f"SELECT portfolio, loss_amount FROM stress WHERE as_of = '{LAST}' AND name = 'rates'"
    lost = dict(desk.rows(query))
    assert lost["firm"] == pytest.approx(lost["book"] + lost["cash"])
    assert lost["cash"] > 5000


def test_an_optimiser_holds_instruments_fixed(desk):
    weights = desk.table("FROM weights SEMI JOIN valuations USING (asset)")
    weights = weights[weights["portfolio"].isin(["book", "proposal"])]
    weights = weights.pivot(index=["as_of", "asset"], columns="portfolio", values="weight")
    assert len(weights) == 18
    np.testing.assert_allclose(weights["proposal"], weights["book"], atol=1e-8)
    record = desk.table("FROM track_records WHERE strategy = 'optimised' ORDER BY date")
    query = "SELECT DISTINCT date, realised FROM outcomes WHERE portfolio = 'proposal' ORDER BY 1"
    np.testing.assert_allclose(record["gross_return"], desk.table(query)["realised"], atol=1e-9)


def test_what_cannot_be_priced_stays_in_the_value_and_is_called_out(desk):
    notices = notices_on(desk, LAST)
    assert "For FRN floating, it is floating" in notices["not-measured"]
    assert "CALL" in notices["volatility-proxy"]
    assert desk.value("SELECT max(value) FROM holdings WHERE asset LIKE 'FRN%'") == 10_000


def test_what_if_trades_a_held_option_or_a_new_one(desk):
    def es(*trade):
        outcome = desk.command("what-if", "--portfolio", "book", *trade, "--format", "json")
        assert outcome.status == 0, outcome.err
        return json.loads(outcome.out)[1]

    closed = es("--quantity", "PUT=30")
    assert closed["after"] < 0.7 * closed["before"]
    same = es("--quantity", f"AAA   200320P{1000 * STRIKE:08d}=30")
    assert same["after"] == pytest.approx(closed["after"], rel=0.1)


def test_coupons_redemption_and_exercise_become_cash(tmp_path):
    spot = PRICES["AAA"].iloc[-2]
    lines = f"""PAID,bond,1000,100,4,{DAYS[-2]},USD,,,,,
ENDED,option,1,30,,{DAYS[-2]},USD,,AAA,call,{spot - 20},
BILL,bond,1000,2,0,2020-03-25,USD,,,,,"""
    desk = quick_desk(
        tmp_path, PRICES, f"[schedule]\nstart = {FILED}\n{BOOK}", DATA, **files(lines)
    )
    desk.run()
    values = dict(desk.rows(f"SELECT asset, value FROM holdings WHERE as_of = '{LAST}'"))
    assert (values["PAID"], values["ENDED"]) == pytest.approx((1020, 2000))
    assert valued(desk, FILED).loc["BILL", "price"] == pytest.approx(100 - 2 * 90 / 360)
    assert list(valued(desk, LAST).index) == ["BILL"]
    assert "ENDED and PAID" in notices_on(desk, LAST)["ended-instrument"]


def test_check_names_what_is_missing_and_a_wrong_unit(tmp_path):
    lines = f"""GILT,bond,10,100,4,2030-01-01,EUR,HY,,,,
LOW,option,1,1,,2020-03-20,USD,,AAA,call,{STRIKE - 20},
LOST,option,1,1,,2020-03-20,USD,,ZZZ,call,10,
TINY,bond,10,105,0.02,2030-01-01,USD,,,,,
HUGE,bond,10,100,5125,2030-01-01,USD,,,,,
VAGUE,bond,10,about 99,2,2030-01-01,USD,,,,,
FWD,forward,10,,,2020-06-30,EUR,,,,1120,USD
AAA,share,500,,,,USD,,,,,"""
    desk = quick_desk(tmp_path, PRICES, BOOK, DATA, **files(lines, LAST))
    out = desk.command("check").out
    for cause in ('no series "HY"', "underlying ZZZ has no prices", "gives the quote of LOW"):
        assert cause in out
    for cause in ("The price of TINY", "coupon of 5125", '"about 99" is no', "not in USD for one"):
        assert cause in out
    desk.deliver(pd.DataFrame({"IG": 100 * SPREAD}, PRICES.index), "spreads.csv")
    assert '"basis-points"' in desk.command("check").err


def test_a_maturity_that_comes_and_goes_is_no_move_and_a_bad_print_is_found(tmp_path):
    curve = pd.DataFrame({"2Y": USD, "10Y": USD + 1, "30Y": USD + 2}, PRICES.index)
    curve.iloc[100:150, 2] = np.nan
    curve.iloc[200, 0] *= 3
    given = files("NOTE,bond,1000,101,3,2049-06-30,USD,,,,,") | {"usd": curve.to_csv()}
    desk = TrialDesk.make(tmp_path, **given)
    data = '[data]\ncurves = [{ path = "usd.csv", currency = "USD", kind = "zero" }]\n'
    (tmp_path / "tailwatch.toml").write_text(
        f'{data}{QUICK}[models]\nrun = []\nheadline = "joint"\n{BOOK}'
    )
    desk.run()
    moves = desk.table("FROM returns WHERE asset = 'curve:USD:30Y' ORDER BY date")["simple_return"]
    np.testing.assert_allclose(np.log1p(moves), np.diff(USD) / 100, atol=1e-12)
    found = desk.rows("SELECT date, asset, detail FROM data_issues WHERE kind = 'spike'")
    assert found[0][:2] == (DAYS[200], "curve:USD:2Y")
    assert "basis points" in found[0][2]


def test_a_file_names_a_spread_for_all_but_governments_and_tickers_are_kept_apart(tmp_path):
    lines = """AAA,bond,10,100,4,2030-01-01,USD,,,,,
US Treasury note,bond,10,100,4,2030-01-01,USD,,,,,
TWIN,bond,10,100,4,2030-01-01,USD,,,,,
TWIN,bond,10,100,5,2030-01-01,USD,UNUSED,,,,"""
    book = '[portfolios.book]\npositions = { path = "book.csv", spread = "IG" }\n'
    settings = f"[schedule]\nstart = {LAST}\n{book}"
    desk = quick_desk(tmp_path, PRICES, settings, DATA, **files(lines, LAST))
    desk.run()
    rows = desk.rows("SELECT asset, terms FROM valuations")
    spreads = {asset: json.loads(terms).get("spread") for asset, terms in rows}
    assert spreads == {
        "AAA 4 2030-01-01 bond": "IG",
        "US Treasury note": None,
        "TWIN 4 2030-01-01 bond": "IG",
        "TWIN 5 2030-01-01 bond": "UNUSED",
    }


def test_an_issuer_is_known_through_a_cusip_an_isin_or_a_name():
    names = ("03522AAJ9", "US03522AAH32", "03522AAJ9 (core)", "Acme Inc 5 2030-01-15")
    assert list(map(issuer_of, names)) == ["03522A"] * 3 + ["ACME INC"]


def test_maturities_are_read_as_their_publishers_write_them():
    headings = ("3 Mo", "1.5 Month", "10Y", "DGS10", "DGS3MO", "SR_1Y6M", "SVENY05", "0.5", "Rate")
    assert list(map(maturity_of, headings)) == [0.25, 0.125, 10, 10, 0.25, 1.5, 5, 0.5, None]


def test_options_on_a_future_a_currency_and_a_share_that_splits(tmp_path):
    lines = f"""ON FUTURE,option,2,,,2020-06-19,USD,,CCC,call,100,
ON EURO,option,50000,,,2020-06-19,USD,,EURUSD,put,1.15,
ON SPLIT,option,3,,,2020-06-19,USD,,AAA,call,{STRIKE},"""
    long = PRICES.stack().rename_axis(["date", "asset"]).rename("adj close").reset_index()
    is_before = (long["asset"] == "AAA") & (long["date"] < PRICES.index[-1])
    is_share = long["asset"] == "AAA"
    long["close"] = long["adj close"] / np.where(is_share & ~is_before, 2, 1)
    long["adj close"] /= np.where(is_share, 2, 1)
    settings, data = f"[schedule]\nstart = {FILED}\n{BOOK}", f'{DATA}\nassets = "assets.csv"'
    given = files(lines) | {"assets": "asset,type,multiplier\nCCC,future,50"}
    desk = quick_desk(tmp_path, long.set_index("date"), settings, data, **given)
    desk.run()
    rows, years, rate = valued(desk, LAST), 172 / 365, USD[-1] / 100
    cases = {
        "ON FUTURE": (2 * 50, True, True, 100, PRICES["CCC"].iloc[-1], rate),
        "ON EURO": (50_000, False, False, 1.15, EURO[-1], EUR[-1] / 100),
        "ON SPLIT": (3 * 100, True, True, STRIKE, PRICES["AAA"].iloc[-1], 0.0),
    }
    for name, (size, is_call, is_american, strike, spot, carry) in cases.items():
        volatility = rows.loc[name, "implied_volatility"]
        option = Vanilla(is_call, is_american, strike, years, spot, volatility, rate, carry)
        assert rows.loc[name, "value"] == pytest.approx(size * quantlib(option).NPV(), rel=0.001)
    navs = desk.table("FROM portfolios ORDER BY as_of")["nav"]
    realised = desk.value(f"SELECT realised FROM outcomes WHERE date = '{LAST}'")
    assert realised == pytest.approx(navs.pct_change().iloc[-1], abs=2e-5)
