import re
import tomllib
from pathlib import Path

import pytest

from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.ingest.recognise import holds_positions
from tests.desks import simulated_prices, tailwatch

LAYOUTS = Path(__file__).parents[1] / "books" / "layouts"
HELD = "asset,quantity\nAAA,100\nBBB,50\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    simulated_prices(255).to_csv("my closes.csv")
    for name in ("export.csv", "hedge.csv", "Zürich 1.csv"):
        Path(name).write_text(HELD)
    return tmp_path


def written(*arguments):
    outcome = tailwatch("init", *arguments)
    assert outcome.status == 0, outcome.err
    return tomllib.loads(Path("tailwatch.toml").read_text())


def test_prices_alone_give_settings_that_work_as_they_are(folder, no_reports):
    assert tailwatch("init", "my closes.csv", "--desk", "desk").status == 0
    outcome = tailwatch("run", "--direct", "--desk", "desk")
    assert outcome.status == 0, outcome.err
    query = "SELECT DISTINCT portfolio FROM forecasts ORDER BY ALL"
    assert tailwatch("sql", query, "--desk", "desk").out.split()[2:] == ["equal", "safest"]


@pytest.mark.parametrize(
    "arguments",
    [["export.csv", "my closes.csv"], ["my closes.csv", "--positions", "export.csv"]],
)
def test_a_positions_file_becomes_the_one_portfolio(folder, arguments):
    settings = written(*arguments)
    assert settings["data"]["prices"] == ["my closes.csv"]
    assert settings["portfolios"] == {"main": {"positions": "export.csv"}}


@pytest.mark.parametrize(
    ("held", "members"),
    [
        ([], ("main", "hedge")),
        (["export.csv"], ("main", "hedge")),
        (["hedge.csv", "Zürich 1.csv"], ("hedge-2", "zürich-1", "hedge")),
    ],
)
def test_the_examples_pass_the_check_once_their_marks_are_removed(folder, held, members):
    written("my closes.csv", *held)
    path = Path("tailwatch.toml")
    path.write_text(re.sub("^# ", "", path.read_text(), flags=re.MULTILINE))
    settings = read_settings(path)
    assert settings.portfolios["firm"].members == members
    assert len(settings.portfolios[members[-2]].limits) == 3
    assert list(settings.stress) == ["Covid", "Euro falls"]
    assert (settings.data.currency, settings.email.port) == ("USD", 587)

    prices = simulated_prices(330)
    prices.to_csv("my closes.csv")
    (prices["CCC"] / 100).rename("EURUSD").to_csv("rates.csv")
    Path("assets.csv").write_text("asset,currency\nAAA,USD\nBBB,EUR\nCCC,USD\n")
    Path("positions.csv").write_text(HELD)
    outcome = tailwatch("check")
    assert outcome.status == 0, outcome.err


def test_brokers_files_are_known_for_positions():
    exports = [each for each in (LAYOUTS / "public").iterdir() if "trades" not in each.name]
    assert len(exports) > 15
    assert [each.name for each in exports if not holds_positions(each)] == []


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.csv", "date,ticker,close,volume\n2020-01-02,A,10,100\n2020-01-03,A,11,200\n", False),
        ("a.csv", "date,asset,value\n2020-01-02,A,10\n2020-01-03,A,11\n", False),
        ("holdings prices.csv", "date,A,B\n2020-01-02,10,11\n2020-01-03,10.5,11.5\n", False),
        ("a.csv", "date,A,B\n01/02/2020,10,11\n01/03/2020,10.5,11.5\n", False),  # needs a setting
        ("a.csv", "asset,value\nA,1000\nB,2000\n", True),
        ("positions.csv", "portfolio,asset,quantity\none,A,10\ntwo,A,20\n", True),  # likewise
    ],
)
def test_files_that_either_reader_might_take(tmp_path, name, text, expected):
    (tmp_path / name).write_text(text)
    assert holds_positions(tmp_path / name) == expected
