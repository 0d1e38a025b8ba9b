"""Each doubt names a setting, and following it gives the right book."""

# ruff: noqa: E501

import pytest

from tailwatch.errors import InputError
from tests.tasks.books.test_layouts import assert_book

A, F = 145.47, 13.57
BOTH = (10 * A + 20 * F, {"AAPL": 10 * A, "F": 20 * F})
APPLE = (10 * A, {"AAPL": 10 * A})


@pytest.mark.parametrize(
    ("text", "advice", "options", "right"),
    [
        ("date,AAPL,F\n2022-12-13,10,20", 'holds = "quantity"', {"holds": "quantity"}, BOTH),
        ("asset,2022-12-13\nAAPL,10\nF,20", 'holds = "quantity"', {"holds": "quantity"}, BOTH),
        ("date,asset,qty,cost\n2021-01-13,AAPL,10,1\n2021-03-15,F,20,1", "dated = false", {"dated": False}, BOTH),
        ("asset,qty,view\nAAPL,10,Buy\nF,20,Sell", "unused_columns = [3]", {"unused_columns": [3]}, BOTH),
        ("asset,qty\nAAPL,10\nAAPL,4\nAAPL,6", 'lots = "skip"', {"lots": "skip"}, APPLE),
        ("fund,asset,qty\na,AAPL,10\na,AAPL,0\nb,F,9\nb,F,11", '"fund" = "a"', {"where": {"fund": "a"}}, APPLE),
        ("portfolio,asset,qty\na,AAPL,10\nb,F,20", "list of them all", {"where": {"portfolio": ["a", "b"]}}, BOTH),
        ("asset,qty,price,value\nAAPL,10,145.47,1.4547", "scale = 1000", {"scale": 1000}, APPLE),
        ("AAPL,10\nF,20", "quantity_column", {"asset_column": 1, "quantity_column": 2}, BOTH),
        ("asset,qty\nAAPL,10\n\nSymbol,Shares\nAAPL,10", "last_row = 3", {"last_row": 3}, APPLE),
        ("asset,qty\nAAPLE,10", '"AAPLE" = "AAPL"', {"aliases": {"AAPLE": "AAPL"}}, APPLE),
    ],
)  # fmt: skip
def test_following_the_advice(book, tmp_path, text, advice, options, right):
    (path := tmp_path / "p.csv").write_text(text)
    try:
        said = book(path).warnings
    except InputError as error:
        said = str(error)
    assert advice in said
    assert_book(book(path, **options), *right)


def test_two_files_of_one_day(book, tmp_path):
    (tmp_path / "a_2022-12-13.csv").write_text("asset,qty\nAAPL,4")
    (tmp_path / "b_2022-12-13.csv").write_text("asset,qty\nAAPL,10")
    (tmp_path / "a_2022-12-12.csv").write_text("asset,qty\nAAPL,1")
    with pytest.raises(InputError, match="same_day"):
        book(tmp_path / "*.csv")
    assert_book(book(tmp_path / "*.csv", same_day="last"), *APPLE)
    assert_book(book(tmp_path, same_day="add"), 14 * A, {"AAPL": 14 * A})


@pytest.mark.parametrize(
    "line",
    ["AAPL LN Equity,,,", "AAPL,,GB0002634946,", "AAPL,Apple 3% 2030,,", "AAPL,Apple Inc,,Corporate Bond"],
)  # fmt: skip
def test_a_shared_ticker_does_not_share_prices(book, tmp_path, line):
    (path := tmp_path / "p.csv").write_text(f"ticker,name,isin,kind,value\nF,,,,95\n{line},5")
    assert "AAPL" not in book(path).weights


def test_weights_that_show_a_missing_part(book, tmp_path):
    (path := tmp_path / "p.csv").write_text("asset,value,weight\nAAPL,30,30%\nF,20,20%")
    assert "100.0% of net asset value, and by its weights 50.0%" in book(path).warnings
