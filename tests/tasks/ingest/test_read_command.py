import logging

import pytest
from typer.testing import CliRunner

from tailwatch.errors import InputError
from tailwatch.flows.cli import app


@pytest.fixture
def read(tmp_path):
    def read(*arguments):
        command = ["read", *arguments, "--desk", str(tmp_path)]
        return CliRunner().invoke(app, command, catch_exceptions=False).stdout

    return read


def test_it_prints_by_asset_and_date_and_no_formula(read, write, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("tailwatch"), "propagate", True)
    write("date;NA;=1+1\n14.01.2020;2,5;\n13.01.2020;1,5;7\n")
    with caplog.at_level(logging.INFO, "tailwatch"):
        printed = read("p.csv")
    assert (
        printed == "date,asset,price\n2020-01-13,'=1+1,7.0\n2020-01-13,NA,1.5\n2020-01-14,NA,2.5\n"
    )
    assert "Decimal comma" in caplog.text
    write(printed)
    assert read("p.csv") == printed


def test_flags_and_the_desks_options_end_a_doubt(read, write):
    write("01/02/2020,5,6\n")
    with pytest.raises(InputError, match="date_order"):
        read("p.csv", "--price-column", "3")
    write('[data]\nprices = [{ path = "*.csv", date_order = "dmy" }]', "tailwatch.toml")
    assert "2020-02-01,A,6.0" in read("p.csv", "--price-column", "3", "--asset", "A")
    assert "2020-01-02,p,5.0" in read("p.csv", "--price-column", "2", "--date-order", "MDY")


def test_returns_only_when_declared(read, write):
    write("date,A\n2020-01-13,1.5%\n")
    with pytest.raises(InputError, match="returns ="):
        read("p.csv")
    assert read("p.csv", "--returns", "percent").endswith("A,0.015\n")
