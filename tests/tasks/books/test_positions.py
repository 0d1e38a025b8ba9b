import os
from datetime import datetime

import numpy as np
import pandas as pd
import pypdfium2
import pytest

from tests.desks import EQUAL, notices_on, quick_desk, simulated_prices

PRICES = simulated_prices()
DAYS = [day.date() for day in PRICES.index]
LAST = PRICES.iloc[-1]
BOOK = '[portfolios.book]\npositions = "book.csv"\n'


def run(folder, book, prices=PRICES, more="", **options):
    desk = quick_desk(folder, prices, BOOK + more, book=book, **options)
    desk.run()
    return desk


def amounts(desk, row=-1):
    return dict(
        desk.rows(
            f"""SELECT asset, weight * nav FROM weights JOIN portfolios USING (as_of, portfolio)
            WHERE as_of = '{DAYS[row]}'"""
        )
    )


def nav(desk, row=-1):
    return desk.value(f"SELECT nav FROM portfolios WHERE as_of = '{DAYS[row]}'")


def page_one(desk):
    pdf = pypdfium2.PdfDocument(desk.folder / "out" / str(DAYS[-1]) / "book.pdf")
    return " ".join(pdf[0].get_textpage().get_text_range().split())


def test_quantities_long_short_and_cash(tmp_path, no_reports):
    desk = run(tmp_path, "asset,quantity\nAAA,100\nBBB,-40\nAAA,20\nCash,5000\n")
    for row in (260, -1):
        held = {"AAA": 120 * PRICES["AAA"].iloc[row], "BBB": -40 * PRICES["BBB"].iloc[row]}
        assert amounts(desk, row) == pytest.approx(held)
        assert nav(desk, row) == pytest.approx(sum(held.values()) + 5000)


def test_a_stated_nav_leaves_the_remainder_in_cash(tmp_path, no_reports):
    desk = run(tmp_path, "asset,value\nAAA,300\nBBB,-100\n", more="nav = 1000")
    assert amounts(desk) == pytest.approx({"AAA": 300, "BBB": -100})
    assert desk.value("SELECT cash FROM portfolios") == pytest.approx(0.8)


def test_dated_positions_change_on_their_dates_and_drift_between(tmp_path, no_reports):
    book = f"date,asset,value\n{DAYS[270]},AAA,1000\n{DAYS[300]},BBB,700\n{DAYS[300]},CCC,300\n"
    desk = run(tmp_path, book)
    drifted = 1000 * PRICES["AAA"].iloc[299] / PRICES["AAA"].iloc[270]
    assert amounts(desk, 299) == pytest.approx({"AAA": drifted})
    assert amounts(desk, 300) == pytest.approx({"BBB": 700, "CCC": 300})
    assert desk.value("SELECT max(as_of) FROM portfolios WHERE back_cast") == DAYS[269]


def with_close(close, splits=None):
    table = {"symbol": "AAA", "close": close, "adj close": PRICES["AAA"]}
    return pd.DataFrame(table if splits is None else table | {"stock splits": splits})


def test_quantities_are_valued_at_the_traded_close_and_earn_the_adjusted_return(
    tmp_path, no_reports
):
    close = PRICES["AAA"] * np.where(np.arange(330) < 300, 1.03, 1.0)  # a dividend on row 300
    desk = run(tmp_path, "asset,quantity\nAAA,10\n", with_close(close))
    assert nav(desk, 299) == pytest.approx(10 * close.iloc[299])
    realised = desk.value(f"SELECT realised FROM outcomes WHERE date = '{DAYS[300]}'")
    assert realised == pytest.approx(PRICES["AAA"].pct_change().iloc[300])


@pytest.mark.parametrize("close_is_raw", [True, False])
def test_quantities_dated_before_a_split_keep_their_value(tmp_path, no_reports, close_is_raw):
    before = np.where(np.arange(330) < 300, 2.0, 1.0)
    prices = with_close(PRICES["AAA"] * before)
    if not close_is_raw:
        prices = with_close(PRICES["AAA"], np.where(np.arange(330) == 300, 2.0, 0.0))
    desk = run(tmp_path, f"date,asset,quantity\n{DAYS[290]},AAA,10\n", prices)
    assert [nav(desk, 290), nav(desk)] == pytest.approx(list(20 * PRICES["AAA"].iloc[[290, -1]]))


def test_a_print_in_pence_does_not_change_what_a_holding_is_worth(tmp_path, no_reports):
    prices = PRICES.copy()
    prices.iloc[-3:, 0] *= 100
    assert nav(run(tmp_path, "asset,quantity\nAAA,10\n", prices)) == pytest.approx(10 * LAST["AAA"])


def test_a_future_counts_at_its_notional_and_adds_nothing_to_value(tmp_path, no_reports):
    book = "asset,type,market value,notional\nAAA,Equity,1000,1000\nBBB,Futures,0,-600\n"
    desk = run(tmp_path, book)
    assert (nav(desk), amounts(desk)) == (1000, pytest.approx({"AAA": 1000, "BBB": -600}))


def test_a_value_that_the_prices_contradict_is_called_out(tmp_path, no_reports):
    desk = run(tmp_path, f"asset,quantity,value\nAAA,100,{LAST['AAA']}\n")
    assert "Check its currency, unit" in notices_on(desk, DAYS[-1])["value-disagrees"]


def test_page_one_calls_out_what_the_figures_leave_out(tmp_path):
    book = f"""date,asset,type,value
{DAYS[300]},AAA,Equity,9300
{DAYS[300]},GONE,Equity,500
{DAYS[300]},AAA 200619P90,Option,200
"""
    prices = PRICES.copy()
    prices.iloc[-1, 0] = PRICES.iloc[300, 0]
    text = page_one(run(tmp_path, book, prices))
    assert "no prices for GONE, 5.00% of net asset value" in text
    assert "AAA 200619P90 (Option), 2.00% of net asset value" in text
    assert f"{(DAYS[-1] - DAYS[300]).days} days old" in text
    assert "back-cast" in text


def test_page_one_carries_a_fresh_finding_about_a_holding_only(tmp_path):
    prices = PRICES.copy()
    prices.iloc[-2:, 0] /= 2
    prices.iloc[-4:, 1] /= 3
    text = page_one(run(tmp_path, "asset,weight\nAAA,1\n", prices))
    assert "as in a split of 2 for 1" in text
    assert "3 for 1" not in text


def test_an_undated_file_is_as_old_as_its_last_saving(tmp_path, no_reports):
    desk = quick_desk(tmp_path, PRICES, BOOK, book="asset,quantity\nAAA,1\n")
    saved = datetime.combine(DAYS[300], datetime.min.time()).timestamp()
    os.utime(tmp_path / "book.csv", (saved, saved))
    assert f"book.csv was last saved on {DAYS[300]}" in desk.run().err


@pytest.mark.parametrize(
    ("book", "cause"),
    [
        ("asset,quantity\nAAA,10\nGONE,5\n", "holds 5 of GONE, which has no prices"),
        ("asset,weight\nAAA,0.6\nGONE,0.4\n", "GONE, 40.00% of net asset value, with no prices"),
        ("asset,value\nAAA,500\nBBB,-500\n", "cannot be the net asset value"),
        ("asset,type,quantity\nAAA,Future,5\nUSD,Cash,100\n", "AAA counts at its notional"),
    ],
)
def test_positions_that_cannot_be_valued_cost_only_their_portfolio(
    tmp_path, no_reports, book, cause
):
    desk = quick_desk(tmp_path, PRICES, EQUAL + BOOK, book=book)
    outcome = desk.try_run()
    assert outcome.status == 1
    assert cause in outcome.err
    assert desk.rows("SELECT DISTINCT portfolio FROM forecasts") == [("equal",)]


def test_value_weights_are_reset_on_each_years_first_day(tmp_path, no_reports):
    values = (
        "date,AAA,BBB,CCC\n2018-12-31,5,3,2\n2019-06-28,1,1,8\n2019-12-31,2,2,6\n2020-02-28,9,1,1\n"
    )
    portfolios = '[portfolios.sized]\nweights = "value"\n'
    desk = quick_desk(tmp_path, PRICES, portfolios, 'market_values = "values.csv"', values=values)
    desk.run()
    assert desk.rows(
        "SELECT DISTINCT year(as_of), weight FROM weights WHERE asset = 'AAA' ORDER BY 1"
    ) == [
        (2019, 0.5),
        (2020, 0.2),
    ]
