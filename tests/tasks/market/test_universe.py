import numpy as np
import pytest

from tests.desks import EQUAL, notices_on, quick_desk, simulated_prices

pytestmark = pytest.mark.usefixtures("no_reports")
PRICES = simulated_prices(330, ("AAA", "BBB", "CCC", "DDD"))
DAYS = [day.date() for day in PRICES.index]
HELD = '[portfolios.held]\npositions = "held.csv"\n'
SAFEST = '[portfolios.safest]\noptimise = "min-es"\n'
LAST_VAR = "SELECT var FROM forecasts WHERE confidence = 0.99 ORDER BY as_of DESC"


def run(folder, prices, portfolios=EQUAL, **options):
    desk = quick_desk(folder, prices, portfolios, **options)
    desk.run()
    return desk


def listed_on(row):
    prices = PRICES.copy()
    prices.iloc[:row, 3] = np.nan
    return prices


def test_a_short_history_gets_a_disclosed_margin_and_changes_no_other(tmp_path):
    young = run(tmp_path / "young", listed_on(240), EQUAL + SAFEST, model="dcc-t")
    without = run(tmp_path / "without", PRICES.iloc[:, :3], model="dcc-t")
    margins = (
        "SELECT fitted_on, asset, name, value FROM parameters WHERE asset < 'DDD' ORDER BY ALL"
    )
    assert young.rows(margins) == without.rows(margins)
    assert "only 60 returns" in notices_on(young, DAYS[-1])["short-history"]
    assert (
        young.value("SELECT count(*) FROM weights WHERE portfolio = 'safest' AND asset = 'DDD'")
        == 0
    )


@pytest.mark.parametrize("model", ["dcc-t", "fhs", "hs"])
@pytest.mark.parametrize("row", [240, 320], ids=["60 returns", "listed after the refit"])
@pytest.mark.parametrize("side", [1, -1])
def test_a_new_listing_adds_to_the_risk(tmp_path, model, row, side):
    held = f"asset,weight\nAAA,0.1\nDDD,{0.9 * side}\n"
    desk = run(tmp_path, listed_on(row), HELD, held=held, model=model)
    true_var = 2.326 * (PRICES.pct_change() @ [0.1, 0, 0, 0.9 * side]).std()
    assert 0.6 * true_var < desk.value(LAST_VAR) < 1.7 * true_var
    if row == 320:
        assert "DDD, 90.00% of net asset value" in notices_on(desk, DAYS[-1])["stand-in"]


def test_an_asset_whose_prices_end(tmp_path):
    ended = PRICES.copy()
    ended.iloc[290, 0] *= 1.005
    ended.iloc[291:, 0] = np.nan
    portfolios, held = EQUAL + SAFEST + HELD, "asset,weight\nAAA,0.5\nBBB,0.5\n"
    desk = run(tmp_path, ended[:291], portfolios, held=held, model="dcc-t")
    issued = f"SELECT var, es FROM forecasts WHERE as_of <= '{DAYS[290]}' ORDER BY ALL"
    before = desk.rows(issued)
    desk.deliver(ended)
    desk.run()
    assert desk.rows(issued) == before
    realised = desk.value(
        f"SELECT realised FROM outcomes WHERE portfolio = 'held' AND date = '{DAYS[290]}'"
    )
    assert realised == pytest.approx(ended.pct_change().iloc[290, :2].mean())
    assert dict(
        desk.rows("SELECT portfolio, max(as_of) FROM weights WHERE asset = 'AAA' GROUP BY 1")
    ) == {
        "safest": DAYS[290],
        "equal": DAYS[300],
        "held": DAYS[-1],
    }
    assert "AAA, 50.00% of net asset value" in notices_on(desk, DAYS[-1])["no-fresh-price"]
    assert desk.rows("SELECT date, kind FROM data_issues") == [(DAYS[290], "ended")]


def test_more_assets_than_days(tmp_path):
    prices = simulated_prices(255, [f"A{number:03d}" for number in range(300)])
    desk = run(tmp_path, prices, model="dcc-t")
    plain = 2.326 * prices.pct_change().mean(axis=1).std()
    assert 0.6 * plain < desk.value(LAST_VAR) < 1.6 * plain


def test_too_many_scenarios_are_refused_before_any_work(tmp_path):
    desk = quick_desk(tmp_path, simulated_prices(255, [f"A{number}" for number in range(501)]))
    settings = desk.folder / "tailwatch.toml"
    settings.write_text(settings.read_text().replace("scenarios = 500", "scenarios = 1_000_000"))
    outcome = desk.try_run()
    assert outcome.status == 2
    assert "1,000,000 scenarios of 501 assets" in outcome.err
