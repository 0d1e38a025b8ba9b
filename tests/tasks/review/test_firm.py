"""A firm of three books, held to arithmetic on its files."""

import numpy as np
import pandas as pd
import pytest

from tailwatch.tasks.publish.render import Rendered
from tests.desks import quick_desk, simulated_prices

pytestmark = pytest.mark.usefixtures("no_reports")
PRICES = simulated_prices(256, ("AAA", "BBB", "DAX", "EEE"))
EURO = (simulated_prices(256, ("EURUSD",), seed=1) ** 0.4 / 5.5).round(6)
BEFORE, TODAY = (day.date() for day in PRICES.index[-2:])
DOLLARS = PRICES.mul(np.where([0, 0, 1, 1], EURO, 1))
OLD, NEW = DOLLARS.iloc[-2], DOLLARS.iloc[-1]
OLD_EURO, NEW_EURO = EURO["EURUSD"].iloc[-2:]
DATA = 'assets = "assets.csv"\ncurrency = "USD"\nrates = "rates.csv"'
FILES = {
    "rates": EURO.to_csv(),
    "assets": "asset,sector,currency,type,multiplier\nAAA,Tech,USD,,\nBBB,Oil,USD,,\n"
    "DAX,Index,EUR,future,25\nEEE,Tech,EUR,,\n",
    "long": "date,asset,quantity\n"
    + "".join(
        f"{day},AAA,{size}\n{day},EEE,2000\n{day},EUR cash,50000\n{day},USD cash,{cash}\n"
        for day, size, cash in [(BEFORE, 5000, 100000), (TODAY, 5600, 40000)]
    ),
    "hedge": f"date,asset,quantity\n{BEFORE},AAA,-1000\n{BEFORE},BBB,3000\n{BEFORE},DAX,-40\n"
    f"{BEFORE},USD cash,200000\n",
}
BOOKS = """[portfolios.long]
positions = "long.csv"
[portfolios.hedge]
positions = "hedge.csv"
"""
FIRM = f"""[portfolios.group]
members = ["firm", "index"]
[portfolios.firm]
members = ["long", "hedge"]
benchmark = "index"
[portfolios.index]
weights = "equal"
nav = 300_000
{BOOKS}"""


def make(folder, settings=FIRM, prices=PRICES, **files):
    return quick_desk(folder, prices, settings, DATA, "joint", **FILES | files)


@pytest.fixture(scope="module")
def firm(tmp_path_factory):
    desk = make(tmp_path_factory.mktemp("firm"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tailwatch.tasks.commands.night.render_days", lambda *_: Rendered((), ()))
        desk.run()
    return desk


def today(desk, columns, view, portfolio="firm", where="true"):
    return desk.rows(
        f"""SELECT {columns} FROM {view}
        WHERE as_of = '{TODAY}' AND portfolio = '{portfolio}' AND {where} ORDER BY ALL"""
    )


def test_a_parent_is_the_sum_of_its_members_on_every_day(firm):
    money = firm.table(
        "SELECT as_of, portfolio, asset, weight * nav AS money FROM weights NATURAL JOIN portfolios"
    ).pivot_table("money", ["as_of", "asset"], "portfolio", fill_value=0)
    assert len(money) == 6 * 5
    np.testing.assert_allclose(money["firm"], money["long"] + money["hedge"])
    np.testing.assert_allclose(money["group"], money["firm"] + money["index"])
    assert today(firm, "quantity", "holdings", where="asset = 'AAA'") == [(4600,)]


def test_contributions_add_up_and_stand_alone_is_the_members_own_forecast(firm):
    level = "confidence = 0.99"
    own = {
        name: today(firm, "es_amount", "forecasts", name, level)[0][0]
        for name in ("group", "firm", "index", "long", "hedge")
    }
    for parent in ("firm", "group"):
        columns = "member, es_amount, stand_alone_es_amount"
        rows = today(firm, columns, "member_contributions", parent, level)
        assert sum(row[1] for row in rows) == pytest.approx(own[parent])
        assert [row[2] for row in rows] == pytest.approx([own[row[0]] for row in rows])
        # A member's part is its whole risk where its own worst scenarios are its parent's.
        assert all(round(part - alone, 6) <= 0 for _, part, alone in rows)
        assert own[parent] < 0.999 * sum(row[2] for row in rows)


def test_exposures_count_a_future_at_notional_and_foreign_cash_as_cash(firm):
    gain = -1000 * (PRICES["DAX"].iloc[-1] - PRICES["DAX"].iloc[-2]) * NEW_EURO
    long, short = NEW @ [4600, 3000, 0, 2000], 1000 * NEW["DAX"]
    cash = 240_000 + 50_000 * NEW_EURO + gain
    expected = np.array([long, short, long + short, long - short, cash]) / (long + cash)
    assert today(firm, "long, short, gross, net, cash", "exposures")[0] == pytest.approx(expected)
    groups = dict(today(firm, "member, net", "group_exposures"))
    euros = (2000 * NEW["EEE"] + 50_000 * NEW_EURO) / (long + cash)
    assert (groups["EUR"], groups["USD"]) == pytest.approx((euros, 1 - euros))
    assert groups["Tech"] == pytest.approx(NEW @ [4600, 0, 0, 2000] / (long + cash))


def test_tracking_error_agrees_with_the_two_volatilities_and_beta(firm):
    beta, error = today(firm, "beta, tracking_error", "exposures")[0]
    own, index = (today(firm, "volatility", "forecasts", n)[0][0] for n in ("firm", "index"))
    assert error**2 / 250 == pytest.approx(own**2 + index**2 * (1 - 2 * beta), rel=0.01)


def test_the_days_profit_by_position_and_its_trades(firm):
    rows = firm.rows(
        f"SELECT asset, amount FROM position_pnl WHERE portfolio = 'firm' AND date = '{TODAY}'"
    )
    expected = ((NEW - OLD) * [4000, 3000, 0, 2000]).to_dict() | {
        "DAX": -1000 * PRICES["DAX"].diff().iloc[-1] * NEW_EURO,
        "EUR cash": 50_000 * (NEW_EURO - OLD_EURO),
    }
    assert dict(rows) == pytest.approx(expected)
    assert today(firm, "asset, quantity, trade_amount", "position_changes") == [
        ("AAA", pytest.approx(600), pytest.approx(600 * NEW["AAA"]))
    ]
    assert today(firm, "asset", "position_changes", "hedge") == []


def test_a_split_is_no_trade_and_volume_gives_days_to_sell(tmp_path):
    bars = PRICES[["AAA", "BBB"]].rename_axis(columns="asset").stack().to_frame("adj close")
    bars["close"], bars["split"], bars["volume"] = bars["adj close"], np.nan, 1000.0
    last = (PRICES.index[-1], "AAA")
    bars.loc[(bars.index.get_level_values(1) == "AAA") & (bars.index != last), "close"] *= 2
    bars.loc[last, ["split", "volume"]] = 2, 3000
    held = f"date,asset,quantity\n{BEFORE},AAA,500\n{TODAY},AAA,1000\n"
    desk = quick_desk(tmp_path, bars, '[portfolios.firm]\npositions = "held.csv"', held=held)
    desk.run()
    assert today(desk, "asset", "position_changes") == []
    assert today(desk, "days_to_sell", "liquidity") == [(pytest.approx(1000 / (0.2 * 1100)),)]


def test_a_parent_waits_for_a_late_member_and_names_it(tmp_path):
    prices = PRICES.copy()
    prices.loc[pd.Timestamp(TODAY), "BBB"] = np.nan
    desk = make(tmp_path, f'[portfolios.firm]\nmembers = ["long", "hedge"]\n{BOOKS}', prices)
    desk.run()
    days = dict(desk.rows("SELECT portfolio, max(as_of) FROM forecasts GROUP BY 1"))
    assert days == {"firm": BEFORE, "hedge": BEFORE, "long": TODAY}
    assert 'Late: firm. Its member "hedge" is late' in desk.command("status").out


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ('members = ["b"]\n[portfolios.b]\nmembers = ["a"]', "a circle: a holds b holds a"),
        ('members = ["long", "b"]\n[portfolios.b]\nmembers = ["long"]', "counted twice"),
        ('members = ["lung"]', 'Did you mean "long"'),
        ('members = ["b"]\n[portfolios.b]\nweights = "equal"', "no value in money"),
        ('members = ["b"]\n[portfolios.b]\npositions = "b.csv"', "no value in money"),
        ('members = ["long"]\nnav = 5', 'Leave out "nav"'),
    ],
)
def test_members_that_cannot_be_added_up_are_refused(tmp_path, settings, cause):
    outcome = make(
        tmp_path, f"{BOOKS}[portfolios.a]\n{settings}", b="asset,weight\nAAA,1"
    ).try_run()
    assert outcome.status == 2
    assert cause in outcome.err
