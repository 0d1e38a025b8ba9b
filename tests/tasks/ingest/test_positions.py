import pandas as pd
import pytest

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import PositionsSource
from tailwatch.tasks.ingest.positions import read_positions


@pytest.fixture
def held(tmp_path, write):
    def held(text, *columns, **options):
        write(text)
        rows = read_positions(tmp_path, PositionsSource(path="p.csv", **options)).rows
        return (
            rows[["asset", *columns]].astype(object).where(rows.notna(), None).to_numpy().tolist()
        )

    return held


@pytest.mark.parametrize(
    "text",
    [
        "asset,weight\nA,0.7\nB,-0.3",
        "asset,weight\nA,70\nB,-30",
        "Ticker;Weight (%)\nA;70,0\nB;(30,0)\nTotal;40,0",
        "My book\n\nSymbol,Side,Allocation\nA,Long,70%\nB,Short,30%\n\nNot advice.",
        "asset,position,weight\nA,long,0.7\nB,short,-0.3\n,,0.4",
        "asset,weight,type\nA,0.7,Long\nB,0.3,Short",
        "asset,weight,short\nA,0.7,no\nB,0.3,yes",
    ],
)
def test_weights(held, text):
    assert held(text, "weight", "date") == [["A", 0.7, None], ["B", -0.3, None]]


@pytest.mark.parametrize(
    "text", ["asset,weight\nA,4\nB,5", "asset,weight %\nA,0.6\nB,0.4", "asset,weight\nA,60%\nB,0.4"]
)
def test_percent_or_fraction_in_doubt(held, text):
    with pytest.raises(InputError, match="weights_in"):
        held(text)
    assert held(text, "weight", weights_in="percent")[1][1] in (0.05, 0.004)


def test_a_brokers_export(held):
    text = (
        '"Positions for account 123 as of 04:00 PM ET, 04/26/2023"\n\n'
        "Symbol,Description,Quantity,Price,Market Value,Trade Date,Type\n"
        'NA,Nano,"1,200",$2.50,"$3,000.00",01/02/2020,Cash\n'
        "007,Bond Co,-10,$5.00,$50.00,01/02/2020,Margin\n"
        "AAPL 01/19/2024 150.00 C,Call,2,$1.00,$200.00,,Margin\n"
        "--,Cash & Cash Investments,--,--,$100.00,,Cash\n"
        'Account Total,--,--,--,"$3,350.00",,\n'
    )
    assert held(text, "kind", "quantity", "value") == [
        ["NA", "asset", 1200, 3000],
        ["007", "asset", -10, -50],
        ["AAPL 01/19/2024 150.00 C", "option", 2, 200],
        ["Cash & Cash Investments", "cash", None, 100],
    ]
    assert held(text, "date")[0][1] == pd.Timestamp("2023-04-26")
    assert held(text, "date", dated=False)[0][1] is None


def test_a_future_keeps_its_gain_and_signs_its_notional(held):
    text = "asset,asset class,side,contracts,value,notional,multiplier\nES,Futures,S,2,30,400000,50"
    columns = ("kind", "quantity", "value", "notional", "multiplier")
    assert held(text, *columns) == [["ES", "future", -2, 30, -400_000, 50]]


def test_kinds_by_label_and_by_setting(held):
    labels = ["Common Stock", "Options on futures", "Money Market Fund", "Cash Equity", "Tulips"]
    text = "asset,security type,value\n" + "".join(f"A,{label},1\n" for label in labels)
    assert [row[1] for row in held(text, "kind")] == ["asset", "option", "cash", "asset", "other"]
    assert held(text, "kind", kinds={"tulips": "asset"})[-1] == ["A", "asset"]
    assert held("asset,value\nCASH,1", "kind", kinds={"CASH": "asset"}) == [["CASH", "asset"]]


def test_sections_and_subtotals(held):
    text = "asset,value\nEquities\nA,1\nB,2\nTotal Equities,3\nOptions\nA,4\nSubtotal,4\nTotal,7"
    assert held(text, "kind") == [["A", "asset"], ["B", "asset"], ["A", "option"]]


def test_a_holding_that_is_named_like_a_total_stays(held):
    assert len(held("asset,weight\nA,0.25\nB,0.25\nTotal Return Fund,0.5")) == 3
    assert len(held("asset,quantity\nA,5\nTOTAL,9", kinds={"total": "asset"})) == 2


def test_a_vague_column_of_types(held):
    text = "asset,value,type\nA,5,Growth\nX,3,Cash"
    assert held(text, "kind") == [["A", "asset"], ["X", "cash"]]


def test_the_term_of_a_lot_is_not_its_side(held):
    assert held("asset,quantity,term\nA,5,Short", "quantity") == [["A", 5]]


def test_values_in_thousands(held):
    text = "Values in thousands\nasset,value\nA,5"
    with pytest.raises(InputError, match="scale = 1000"):
        held(text)
    assert held(text, "value", scale=1000) == [["A", 5000]]


def test_currencies(held):
    text = "asset,value,ccy\nA,1,GBp\nB,2,eur\nCash CHF,3,\nUSD,4,"
    assert [row[1] for row in held(text, "currency")] == ["GBp", "EUR", "CHF", "USD"]
    assert held("asset,value\nA,€1\nB,£2", "currency") == [["A", "EUR"], ["B", "GBP"]]


def test_foreign_cash_valued_in_the_base_currency_keeps_its_risk(held):
    text = "asset,quantity,Value (USD),currency\nSAP,1,110,EUR\nCash,100,110,EUR\nCash,,50,CHF"
    assert held(text, "kind", "currency", "quantity", "value") == [
        ["SAP", "asset", "USD", 1, 110],
        ["Cash", "cash", "EUR", 100, None],
        ["Cash", "other", "USD", None, 50],
    ]


@pytest.mark.parametrize(
    ("first", "is_doubted"), [(["Cash"], False), (["Cash", "C"], False), (["C", "D"], True)]
)
def test_a_history_with_cash_on_every_date_is_not_doubted(tmp_path, write, first, is_doubted):
    lines = [f"2020-01-13,{each},5" for each in first]
    lines += [f"2020-01-14,{each},5" for each in ("A", "B", "Cash")]
    write("\n".join(["date,asset,value", *lines]))
    reading = read_positions(tmp_path, PositionsSource(path="p.csv"))
    assert reading.rows["date"].nunique() == 2
    assert any("come again" in each for each in reading.warnings) == is_doubted


def test_dated_lines_and_named_columns(held):
    text = "wann,was,wieviel\n13.01.2020,A,5\n14.01.2020,A,6"
    options = {"date_column": "wann", "asset_column": "was", "quantity_column": 3}
    assert held(text, "date", "quantity", **options)[1] == ["A", pd.Timestamp("2020-01-14"), 6]
    assert held("A,5", "value", header_row=0, asset_column=1, value_column=2) == [["A", 5]]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("asset,amount\nA,1", "quantity_column"),
        ("asset,weight\n", "no holdings"),
        ("asset,quantity,value\nUSD,10,450", "cash, or the security"),
        ("asset,weight\nA,\nB,0.5", 'line 2: "A" has no quantity'),
        ("asset,weight\nA,0.5\nB", "line 3"),
        ("asset,weight\nA,0.5\n\nB,", "line 4"),
        ("asset,value\nA,1,500\nB,20", "line 2: 3 cells"),
        ('asset,quantity\nA,"1,234"', "decimal ="),
        ("asset,value\nA,5\n,7", "line 3: the holding has no name"),
        ("asset,value\nA,5\nB,6\nTotal,20", "line 4.*not the sum"),
        ("asset,quantity,value\nA,5,#REF!", "line 2"),
        ("asset,side,quantity\nA,long,-5", "line 2: A is long"),
        ("asset,side,quantity\nA,both,5", "neither long nor short"),
        ("date,asset,value\n2020-01-13,A,5\n,B,6", "line 3.*no date"),
        ("As of 01/02/2020\nasset,value\nA,5", "date_order"),
        ("asset,value,value\nA,5,6", "value_column = 2"),
        ("asset,value\nA,$5\nB,€6", "does not say which"),
        ("asset,value\nA,5\n\nSymbol,Shares\nA,2", "line 4: a second table"),
        ('asset,value\n"A,5\n"B,6', "stray quotation"),
    ],
)
def test_no_holding_is_guessed_or_lost(held, text, complaint):
    with pytest.raises(InputError, match=complaint):
        held(text)


def test_a_holding_that_happens_to_equal_its_neighbours_stays(held):
    assert len(held("asset,quantity,value\nA,1,10\nB,1,15\nLand,,25\nC,1,5")) == 4
    days = ("2020-01-13", "2020-01-14")
    history = "".join(f"{day},A,1,\n{day},B,1,\n{day},Land,,25\n" for day in days)
    assert len(held(f"date,asset,quantity,value\n{history}")) == 6
    assert len(held("asset,quantity,value\nTech,,25\nA,1,10\nB,1,15\nOil,,5\nC,1,5")) == 3


@pytest.mark.parametrize(
    "text",
    [
        "Symbol,Qty,Book\nA,10,Long Book\nB,20,Short Book",
        "Symbol,Qty,Sign\nA,10,1\nB,20,-1",
        "Symbol,Qty,Status\nA,10,Open\nB,-20,Open\nC,5,Closed",
        "Symbol,Qty,Date Sold\nA,10,\nB,-20,\nC,5,2022-11-15",
        "Symbol,Qty,Value\nA,10,500\nB,-20,-100\nEquities,-10,400",
    ],
)
def test_a_column_is_judged_by_its_values(held, text):
    assert held(text, "quantity") == [["A", 10], ["B", -20]]


def test_prices_tell_the_decimal_mark_where_quantities_are_whole(held):
    text = "asset;type;quantity;price;coupon\nB1;bond;1000;98,4;4\nB2;bond;2000;99,125;5,125"
    assert held(text, "price", "terms")[1] == ["B2", 99.125, '{"coupon": 5.125}']
