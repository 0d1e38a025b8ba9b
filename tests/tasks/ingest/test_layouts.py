from datetime import date

import numpy as np
import pytest

from tailwatch.errors import InputError

D1, D2 = "2020-01-13", "2020-01-14"
TWO = [(D1, "A", 1.5), (D2, "A", 2.5), (D1, "B", 30.0), (D2, "B", 40.0)]
WIDE = f"date,A,B\n{D1},1.5,30\n{D2},2.5,40\n"


@pytest.mark.parametrize(
    "text",
    [
        WIDE,
        f"B,A,Date\n40,2.5,{D2}\n30,1.5,{D1}",
        f",A,B\n{D1},1.5,30\n{D2},2.5,40\n",
        f",date,A,B\n0,{D1},1.5,30\n1,{D2},2.5,40\n",
        f'Prices, daily\nExported,2021-05-05\n\n{WIDE}\nTotal,4,70\n"Source: X, Y"\n(c) X, 2021\n',
        f"Prices,,\n,,\n{WIDE},,\n",
        f"date,A,B\n,USD,EUR\n{D1},1.5,30\n{D2},2.5,40\n",
        f"date,A,B\n{D1},1.5,30\ndate,A,B\n{D2},2.5,40\n",
        f"date,A,B,Remark\n{D1},1.5,30,ok\n{D2},2.5,40,see 3\n",
        f"date,A,A Volume,B\n{D1},1.5,900,30\n{D2},2.5,800,40\n",
        f"date  A    B\n{D1}  1.5  30\n{D2}  2.5  40\n",
        f"date|A|B\n{D1}|1.5|30\n{D2}|2.5|40\n",
        f"asset,{D1},{D2}\nA,1.5,2.5\nB,30,40\n",
        f"Symbol,Date,Close\nA,{D1},1.5\nB,{D1},30\nA,{D2},2.5\nB,{D2},40\n",
        f"wann,wer,wieviel\n{D1},A,1.5\n{D1},B,30\n{D2},A,2.5\n{D2},B,40\n",
        f"{D1},A,1.5\n{D1},B,30\n{D2},A,2.5\n{D2},B,40\n",
        f"Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,\n{D1},1.5,30,9,9\n{D2},2.5,40,9,9",
        f"Ticker,A,A,B,B\nPrice,Low,Close,Low,Close\nDate,,,,\n{D1},1,1.5,9,30\n{D2},1,2.5,9,40",
        f",A,,B,\nDate,Open,Close,Open,Close\n{D1},1,1.5,9,30\n{D2},1,2.5,9,40",
        f",A,B\nDates,PX_LAST,PX_LAST\n{D1},1.5,30\n{D2},2.5,40",
        f"Index,A.Close,A.Adjusted,B.Close,B.Adjusted\n{D1},9,1.5,9,30\n{D2},9,2.5,9,40",
        f"date,Adj Close_A,Adj Close_B\n{D1},1.5,30\n{D2},2.5,40",
    ],
)
def test_layouts_of_the_same_prices(prices, text):
    assert prices(text) == TWO


@pytest.mark.parametrize(
    "text",
    [
        f"Date,Open,Close,Adj Close\n{D1},7,8,1.5\n{D2},7,8,2.5",
        f"Datum;Eröffnung;Schlusskurs\n{D1};7;1,5\n{D2};7;2,5",
        f"date,close,currency\n{D1},1.5,USD\n{D2},2.5,USD",
        f"id,date,price\n17,{D1},1.5\n45,{D2},2.5",
        f"date,NAV\n{D1},1.5\n{D2},2.5",
        f"{D1},1.5\n{D2},2.5",
    ],
)
def test_one_series_is_named_after_its_file(prices, text):
    assert prices(text, "0005.HK.csv") == [(D1, "0005.HK", 1.5), (D2, "0005.HK", 2.5)]


def test_tickers_that_are_also_words_stay_assets(prices):
    found = prices(f"date,LOW,OPEN,DAY,ID\n{D1},1,2,40000,4\n{D2},1,2,40001,7")
    assert {asset for _, asset, _ in found} == {"LOW", "OPEN", "DAY", "ID"}


def test_names_stay_text(prices):
    names = ["NA", "TRUE", "0005.HK", "007", "<b>x</b>", "=1+1", "O'Neil", "null", "1e5"]
    wide = f"date,{','.join(names)}\n{D1}{',1.5' * len(names)}"
    long = "date,asset,price\n" + "".join(f"{D1},{name},1.5\n" for name in names)
    assert prices(wide) == prices(long) == [(D1, name, 1.5) for name in sorted(names)]
    assert prices(f"date,asset,price\n{D1},NA,1.5") == [(D1, "NA", 1.5)]
    assert prices(f"date,asset,price\n{D1},007,1\n{D1},7,2") == [(D1, "007", 1), (D1, "7", 2)]


def test_numeric_identifiers_and_compact_dates(prices):
    text = "PERMNO,date,PRC,VOL\n200101,20070103,5,20070104\n200102,20070103,6,20070105\n"
    assert prices(text) == [("2007-01-03", "200101", 5), ("2007-01-03", "200102", 6)]


def test_the_traded_close_and_splits_come_along(reading):
    text = f"date,close,adj close,stock splits\n{D1},100,49,0\n{D2},51,51,2:1\n"
    rows = reading(text).rows
    np.testing.assert_array_equal(
        rows[["price", "close", "split"]], [[49, 100, np.nan], [51, 51, 2]]
    )


def test_a_close_without_its_adjusted_close_is_reported(reading):
    found = reading(f"date,close,adj close\n{D1},100,49\n{D2},51,\n")
    assert list(found.rows["price"]) == [49]
    assert [issue.kind for issue in found.issues] == ["no-adjusted-close"]


def test_bad_prices_are_delivered_for_the_checks_to_judge(prices):
    text = f"date,A,OIL\n{D1},1.2,18.31\n{D2},-0.77,-36.98\n2020-01-15,inf,8.91\n"
    assert [row[2] for row in prices(text)] == [1.2, -0.77, np.inf, 18.31, -36.98, 8.91]


def test_conflicting_duplicates_are_set_aside_and_copies_merged(reading):
    found = reading(f"{WIDE}{D2},2.6,40\n")
    assert list(found.rows["price"]) == [1.5, 30, 40]
    (issue,) = found.issues
    assert (issue.date, issue.asset, issue.action) == (date(2020, 1, 14), "A", "set aside")
    assert "2.5 on line 3 and 2.6 on line 4" in issue.detail


RETURNS = f"date,A,B\n{D1},1.5,-0.3\n{D2},-2.5,-99.99\n2020-01-15,0.5,-1\n"


def test_returns_are_read_when_declared(reading):
    found = reading(RETURNS, returns="percent")
    assert found.is_returns
    assert list(found.rows["price"]) == [0.015, -0.025, 0.005, -0.003, -0.01]


def test_fractions_declared_as_percent_are_reported(reading):
    text = "date,A\n" + "".join(f"2020-01-{day},{(-1) ** day * 0.01}\n" for day in range(10, 31))
    assert [each.kind for each in reading(text, returns="percent").issues] == ["tiny-returns"]


BARS = "when,a,b,c,d\n" + "".join(
    f"2020-01-{day},{day + 100 + day % 2},{day + 102},{day + 99},{day + 101 - day % 2}\n"
    for day in range(10, 25)
)


@pytest.mark.parametrize(
    ("text", "complaint", "options"),
    [
        (RETURNS, "look like returns.*returns =", {"are_prices": True}),
        (f"date,A\n{D1},1.5%\n", "line 2.*no price", {"returns": "percent"}),
        (f"date,ret\n{D1},0.01\n", "column of returns", {"returns": "fraction"}),
        (f"date,Close,Split-adjusted close\n{D1},2,1", "may each be", {"price_column": 3}),
        (BARS, "open, high, low and close", {"price_column": "d"}),
        (f"Date,Open,High,Ende\n{D1},1,2,3\n", "price_column", {"price_column": "ende"}),
        (f"Date,Bid,Ask\n{D1},1,2\n", "price_column", {"price_column": 2}),
        (f"{D1},1,2\n{D2},1,2\n", "price_column", {"price_column": 3}),
        (f"date,AAPL,MSFT,PRC\n{D1},1,2,3\n", 'layout = "wide"', {"layout": "wide"}),
        (f"date,A\n{D1},1\n{D2},susp\n", 'line 3, column "A": "susp"', {"missing": ["SUSP"]}),
        (f"{WIDE}Benchmark,1,2\n", "line 4.*last_row = 3", {"last_row": 3}),
        (f"x,Apple,Bank\ny,A,B\n{D1},1,2\n", "header_row = 1 or", {"header_row": 2}),
        (
            f"Date,A,Date,B\n{D1},1,{D2},2\n",
            "both hold dates",
            {"date_column": 3, "columns": ["B"]},
        ),
        (f"date,A\n{D1},1\n\nMore\ndate,B\n{D2},2\n", "line 5: a second table", {"header_row": 5}),
    ],
)
def test_a_doubt_names_a_setting_that_ends_it(prices, text, complaint, options):
    with pytest.raises(InputError, match=complaint):
        prices(text)
    assert prices(text, **options)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "is empty"),
        ("date,A\n", "no rows below"),
        ("<!DOCTYPE html><p>Sign in", "web page"),
        (f"date,A,B\n{D1},1,234.5,30\n{D2},2.5,40\n", "line 2: 4 cells"),
        (f"date,A,B\n{D1},1,234.5,\n{D2},2.5,40\n", "line 2: 4 cells"),
        (f"date,A\n{D1},1,5\n{D2},2,5\n", "line 2: 3 cells"),
        (f"date,A,B\n{D1},1.5,30\n{D2},2", "line 3: 2 cells"),
        (f'date,A\n{D1},1\n{D2},"2\n2020-01-15,3\n', "line 3: a quotation mark"),
        (f"date,A\n2020-02-30,1\n{D1},2\n{D2},3\n", 'line 2: "2020-02-30" is not a date'),
        (f"date,A\nfirst,1\n{D1},2\n{D2},3\n", 'line 2: "first" is not a date'),
        (f"date,A\n{D1},1\n2020-13-01,2\n{D2},3\n", "line 3"),
        (f"date,A\n{D1},1\n{D2},2\n2020-01-3,\n2020-01-32,3\n", "line 5"),
        (f"date,A\n{D1},1\n,2\n{D2},3\n", "line 3: there are numbers but no date"),
        (f"date,A,\n{D1},1,2\n", "column 3 has numbers but no name"),
        (f"date,A,B\n{D1},1,12.5p\n", '"12.5p" is not a number'),
        (f"date,asset,price\n{D1},A,1\n{D2},,2\n", "line 3.*no name"),
        (f"date,close\n{D1} 09:00,1\n{D1} 10:00,2\n", "one closing price a day"),
    ],
)
def test_a_damaged_file_is_refused_by_line(prices, text, complaint):
    with pytest.raises(InputError, match=complaint):
        prices(text)
