"""The assets, corrections and settings files."""

import pandas as pd
import pytest

from tailwatch.errors import InputError
from tailwatch.tasks.commands.starter import write_settings
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.ingest.assets import read_assets
from tailwatch.tasks.ingest.corrections import read_corrections


def test_assets_in_a_foreign_spreadsheets_dress(write):
    text = "Universe\n\nTicker;Company;CCY;Market Cap;Region\nNA;Nestlé;GBp;1.234,5;NA\n007;;;-;\n"
    assert read_assets(write(text.encode("cp1252"))).to_numpy().tolist() == [
        ["NA", "name", "Nestlé"],
        ["NA", "currency", "GBp"],
        ["NA", "market_cap", "1234.5"],
        ["NA", "region", "NA"],
    ]


def test_assets_whose_tickers_are_headings_too(write):
    table = read_assets(write("asset,name\nID,Ident\nRIC,Richmont\nCODE,Spansion\n"))
    assert list(table["asset"]) == ["ID", "RIC", "CODE"]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("name,sector\nApple,IT", 'column named "asset"'),
        ("asset,sector\nA,IT\nA,Oil", "line 3: A is described twice"),
        ("asset,name,currency\nA,Apple, Inc.,USD\nB,Bank,USD", "line 2: 4 cells"),
    ],
)
def test_faults_in_the_assets_file(write, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read_assets(write(text))


HEADER = "Date,Ticker,Action,Value\n"


def test_corrections(write):
    splits = "".join(f"2020-01-13,{n},Split,{n}\n" for n in ("2", "2:1", "2-for-1", "1:10", "3/2"))
    table = read_corrections(write(f"{HEADER}{splits}2020-01-14,A,replace,1.234\n,A,accept\n"))
    assert list(table["value"][:-1]) == [2, 2, 2, 0.1, 1.5, 1.234]
    assert list(table["action"][-3:]) == ["split", "replace", "accept"]
    assert table["date"].iloc[-1] is pd.NaT
    assert read_corrections(write(HEADER)).empty


@pytest.mark.parametrize(
    ("lines", "complaint"),
    [
        ("2020-01-13,A,acept,", 'line 2.*Did you mean "accept"'),
        ("2020-01-13,A,replace,", "needs the right price"),
        ("2020-01-13,A,replace,1,5", "5 cells"),
        ("2020-01-13,A,split,0", "needs the new shares"),
        ("2020-01-13,A,split,02:01:00", "spreadsheet"),
        (",A,split,2", "needs a date"),
        ("01/02/2020,A,drop,", r"Write dates as 2020-01-31\.$"),
        ("2020-01-13,A,replace,1\n2020-01-13,A,replace,2", "line 3.*another value"),
    ],
)
def test_faults_in_the_corrections_file(write, lines, complaint):
    with pytest.raises(InputError, match=complaint):
        read_corrections(write(HEADER + lines))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_settings_in_any_encoding_and_letter_case(write, encoding):
    text = '[Data]\r\nprices = [{ path = "Börse.csv", Returns = "Percent" }, "b.csv"]\r\n'
    first, second = read_settings(write(text.encode(encoding), "tailwatch.toml")).data.prices
    assert (first.path, first.returns, second.path) == ("Börse.csv", "percent", "b.csv")


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ('{ path = "a", seperator = ";" }', 'Did you mean "separator"'),
        ('{ path = "a", encoding = "ansi9" }', "not an encoding"),
        ('{ path = "a", price_column = 0 }', "price_column: Give the column's heading"),
        ('{ path = "a", retries = 1 }', "only to a URL"),
        ('{ path = "https://a.invalid", token_env = "s3cr3t-1" }', r"not the token\.$"),
        (r'"C:\Users\p.csv"', "single quotes"),
    ],
)
def test_a_wrong_option_is_named(write, source, complaint):
    with pytest.raises(InputError, match=complaint):
        read_settings(write(f"[data]\nprices = [{source}]", "tailwatch.toml"))


def test_init_finds_every_kind_of_price_file(tmp_path, write):
    for name in ("PRICES.XLSX", "~$PRICES.XLSX", "prices.pdf", "prices/a.zip", "prices/b.TSV"):
        write("", name)
    write_settings(Desk(tmp_path), [])
    found = [each.path for each in read_settings(tmp_path / "tailwatch.toml").data.prices]
    assert found == ["PRICES.XLSX", "prices/*.tsv", "prices/*.zip"]
