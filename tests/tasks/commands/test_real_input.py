"""The reference files, as they are."""

from datetime import date

import pandas as pd
import pytest

from tests.desks import EQUAL, TrialDesk, notices_on

pytestmark = pytest.mark.usefixtures("no_reports")
FEW = "[estimation]\nscenarios = 1000\n"


def run(folder, data, settings, *flags):
    (folder / "tailwatch.toml").write_text(f"[data]\n{data}\n{FEW}{settings}")
    desk = TrialDesk(folder)
    desk.run(*flags)
    return desk


def test_500_stocks_run_and_their_false_jumps_are_flagged(tmp_path, reference):
    prices = reference / "data" / "us500_prices_1990_2022.csv.gz"
    settings = f'[schedule]\nstart = 2007-06-28\n[models]\nrun = ["hs"]\n{EQUAL}'
    desk = run(tmp_path, f'prices = "{prices}"', settings, "--as-of", "2007-07-06")
    flagged = desk.rows("SELECT asset, date FROM data_issues WHERE severity = 'warning'")
    false_jumps = {"NVR": "1993-10-01", "TSCO": "1994-02-18", "JCI": "2007-07-02"}
    assert {(asset, date.fromisoformat(day)) for asset, day in false_jumps.items()} <= set(flagged)
    crash = desk.value(
        "SELECT simple_return FROM returns WHERE asset = 'AAPL' AND date = '2000-09-29'"
    )
    assert crash == pytest.approx(-0.52, abs=0.005)
    assert desk.value("SELECT max(var) FROM forecasts WHERE confidence = 0.99") < 0.04


@pytest.mark.parametrize(
    ("name", "start", "end"),
    [
        ("multi_asset_prices_2005_2025.csv", "2020-04-01", "2020-05-15"),
        ("world_indices_prices_1984_2015.csv", "2015-11-02", "2015-12-31"),
    ],
)
def test_mixed_markets_run_with_every_default(tmp_path, reference, name, start, end):
    data = f'prices = "{reference / "data" / name}"'
    desk = run(tmp_path, data, f"[schedule]\nstart = {start}\n", "--as-of", end)
    assert desk.value("SELECT max(as_of) FROM forecasts") == date.fromisoformat(end)
    assert desk.value("SELECT bool_and(var > 0 AND es >= var AND es < 0.6) FROM forecasts")
    assert ("closing-times" in notices_on(desk, end)) == name.startswith("world")


def test_the_francs_jump_is_a_breach_for_a_swiss_book(tmp_path, reference):
    files = reference / "data"
    (tmp_path / "assets.csv").write_text("asset,currency\nSP500,USD\nFTSE,GBP\nDAX,EUR\n")
    (tmp_path / "book.csv").write_text("asset,weight\nSP500,0.4\nFTSE,0.3\nDAX,0.3\n")
    data = f"""prices = "{files / "world_indices_prices_1984_2015.csv"}"
assets = "assets.csv"
currency = "CHF"
rates = {{ path = "{files / "ecb_rates_per_eur_1999_2026.csv.gz"}", per = "EUR" }}"""
    settings = '[schedule]\nstart = 2015-01-05\n[portfolios.book]\npositions = "book.csv"\n'
    desk = run(tmp_path, data, settings, "--as-of", "2015-01-20")

    days = ["2015-01-14", "2015-01-15"]
    local = pd.read_csv(files / "world_indices_prices_1984_2015.csv", index_col=0).loc[days]
    per_euro = pd.read_csv(files / "ecb_rates_per_eur_1999_2026.csv.gz", index_col=0).loc[days]
    in_euros = pd.concat([local.SP500 / per_euro.USD, local.FTSE / per_euro.GBP, local.DAX], axis=1)
    by_hand = in_euros.mul(per_euro.CHF, axis=0).pct_change().iloc[1] @ [0.4, 0.3, 0.3]
    assert by_hand < -0.1
    assert desk.rows(
        "SELECT DISTINCT breach, realised FROM outcomes WHERE date = '2015-01-15'"
    ) == [(True, pytest.approx(by_hand))]


def test_a_funds_holdings_file_is_valued_as_the_fund_states(tmp_path, reference):
    prices = reference / "data" / "us500_prices_1990_2022.csv.gz"
    settings = f"""[schedule]\nstart = 2022-12-13\n[models]\nrun = []\nheadline = "hs"
[portfolios.fund]\npositions = "{reference / "vendor" / "IVV_holdings.csv"}"\n"""
    desk = run(tmp_path, f'prices = "{prices}"', settings)
    assert desk.value("SELECT nav FROM portfolios") == pytest.approx(305_606_258_188.73)
    future = desk.value("SELECT weight FROM weights WHERE asset = 'ESM3'")
    assert future == pytest.approx(911_312_600 / 305_606_258_188.73)
    assert "ESM3" in notices_on(desk, "2022-12-13")["no-prices"]
