"""Trades and limits count units, sides and groups as the held positions do."""

import io
import json

import pandas as pd
import pytest

from tests.desks import quick_desk, simulated_prices

pytestmark = pytest.mark.usefixtures("no_reports")
PRICES = simulated_prices(256)
LAST = PRICES.iloc[-1]
CORE = '[portfolios.core]\npositions = "core.csv"\n'
BEST = '[portfolios.best]\noptimise = "min-es"\n'
WITH_FUTURE = "asset,quantity,multiplier\nAAA,1000,\nBBB,1000,\nCCC,10,50\n"


def trade_list(desk):
    return pd.read_csv(io.StringIO(desk.command("trades", "best").out), index_col="asset")


@pytest.mark.parametrize(
    ("flags", "file", "expected"),
    [
        (["--quantity", "CCC=-10"], "", "CCC: 23.78% -> 0.00%"),
        (["--value", f"CCC={-500 * LAST['CCC']}"], "", "CCC: 23.78% -> 0.00%"),
        ([], "asset,action,quantity\nBBB,Buy,1\nAAA,Sell,1000\n", "AAA: 49.13% -> 0.00%"),
    ],
    ids=["contracts", "notional", "a sale under any heading"],
)
def test_what_if_closes_a_position(tmp_path, flags, file, expected):
    desk = quick_desk(tmp_path, PRICES, CORE, core=WITH_FUTURE, trades=file)
    desk.run()
    assert expected in desk.command("what-if", *flags or [tmp_path / "trades.csv"]).err


def test_a_trade_list_counts_a_future_in_contracts(tmp_path):
    desk = quick_desk(tmp_path, PRICES, f'{CORE}{BEST}start_from = "core"\n', core=WITH_FUTURE)
    desk.run()
    trades = trade_list(desk)
    units = (trades["value"] / trades["quantity"]).to_dict()
    assert units == pytest.approx((LAST * [1, 1, 50]).to_dict(), rel=1e-4)


def test_lots_of_a_future_are_whole_contracts(tmp_path):
    settings = f"{BEST}nav = 100000\nlot_size = 1\nmin_weight = 0.2\n"
    assets = "asset,multiplier\nCCC,50\n"
    desk = quick_desk(tmp_path, PRICES[:251], settings, 'assets = "assets.csv"', assets=assets)
    desk.run()
    held = desk.value("SELECT weight FROM weights WHERE asset = 'CCC'") * 100000
    contracts = held / (50 * PRICES["CCC"].iloc[250])
    assert contracts == pytest.approx(round(contracts))


def test_groups_join_pence_with_pounds_and_ignore_letter_case(tmp_path):
    limits = ", ".join(
        f'{{ measure = "concentration", by = "{by}", max = 1 }}'
        for by in ("currency", "sector", "Asset")
    )
    desk = quick_desk(
        tmp_path,
        PRICES,
        f'{CORE}limits = [{limits}]\n{BEST}bounds = {{ "sector:*" = [0.45, 0.55] }}\n',
        'assets = "assets.csv"\ncurrency = "USD"\nrates = "rates.csv"',
        rates=(PRICES["AAA"] / 80).rename("GBPUSD").to_csv(),
        assets="asset,currency,sector\nAAA,GBp,Oil\nBBB,GBP,Tech\nCCC,USD,TECH\n",
        core="asset,weight\nAAA,0.15\nBBB,0.2\nCCC,0.3\nGBP cash,0.35\n",
    )
    desk.run()
    expected = {"Largest currency": 0.7, "Largest sector": 0.5, "Largest Asset": 0.3}
    assert dict(desk.rows("SELECT name, value FROM limits")) == pytest.approx(expected)
    shown = desk.command("what-if", "--weight", "AAA=1%", "--format", "json").out
    before = {each["measure"]: each["before"] for each in json.loads(shown)}
    assert {name: before[name] for name in expected} == pytest.approx(expected)
