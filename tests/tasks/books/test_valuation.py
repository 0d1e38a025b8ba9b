"""A holding keeps its value through faults and revisions in its prices."""

import numpy as np
import pandas as pd
import pytest

from tests.desks import notices_on, quick_desk, simulated_prices

pytestmark = pytest.mark.usefixtures("no_reports")
PRICES = simulated_prices(256)
DAYS = [day.date() for day in PRICES.index]
LAST = PRICES["CCC"].iloc[-1]
BOOK = '[portfolios.book]\npositions = "book.csv"\n'


def with_closes():
    rows = PRICES.melt(var_name="asset", value_name="adj close", ignore_index=False)
    return rows.assign(close=rows["adj close"]).sort_index(kind="stable")


def held(desk, row=-1):
    return desk.value(
        f"""SELECT weight * nav FROM weights JOIN portfolios USING (as_of, portfolio)
        WHERE as_of = '{DAYS[row]}' AND asset = 'CCC'"""
    )


def test_a_value_dated_on_a_bad_print_does_not_fall_with_it(tmp_path):
    prices = PRICES.copy()
    prices.iloc[-5, 2] *= 3
    desk = quick_desk(tmp_path, prices, BOOK, book=f"date,asset,value\n{DAYS[-5]},CCC,1000\n")
    desk.run()
    assert held(desk, -5) == pytest.approx(1000)
    assert held(desk) == pytest.approx(1000 * LAST / PRICES["CCC"].iloc[-6])


@pytest.mark.parametrize("wrong", [["adj close"], ["adj close", "close"]])
def test_a_replaced_price_leaves_the_right_close(tmp_path, wrong):
    rows = with_closes()
    rows.iloc[-1, rows.columns.get_indexer(wrong)] *= 10
    fixes = f"date,asset,action,value\n{DAYS[-1]},CCC,replace,{LAST}\n"
    book = "asset,quantity\nCCC,100\n"
    desk = quick_desk(tmp_path, rows, BOOK, 'corrections = "fixes.csv"', fixes=fixes, book=book)
    desk.run()
    assert held(desk) == pytest.approx(100 * LAST)


@pytest.mark.parametrize("dated", [-20, -3])
def test_a_split_in_a_delivery_of_recent_days_is_counted_once(tmp_path, dated):
    rows = with_closes().assign(split=0)
    desk = quick_desk(tmp_path, rows[:-3], BOOK, book=f"date,asset,quantity\n{DAYS[dated]},CCC,100")
    desk.run()
    recent = rows[-15:].copy()
    recent.loc[recent["asset"] == "CCC", ["adj close", "close"]] /= 2
    recent.iloc[-1, -1] = 2
    desk.deliver(recent)
    desk.run()
    assert held(desk) == pytest.approx(100 * LAST)


def test_a_foreign_line_whose_prices_have_no_currency_is_called_out(tmp_path):
    desk = quick_desk(
        tmp_path,
        PRICES,
        BOOK,
        'currency = "USD"\nrates = "rates.csv"',
        rates=(PRICES["AAA"] / 80).rename("GBPUSD").to_csv(),
        book="asset,quantity,currency\nAAA,100,GBp\nBBB,100,USD\n",
    )
    desk.run()
    assert "has AAA in GB" in notices_on(desk, DAYS[-1])["no-currency"]


def test_a_price_with_a_mistyped_year_is_refused(tmp_path):
    prices = PRICES.copy()
    prices.loc[pd.Timestamp("2091-12-24")] = [100, np.nan, np.nan]
    outcome = quick_desk(tmp_path, prices).try_run()
    assert outcome.status == 2
    assert "2091-12-24, which is in the future" in outcome.err
