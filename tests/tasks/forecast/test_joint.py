"""`joint` as a desk's headline."""

import json

import numpy as np
import pandas as pd
import pytest

from tailwatch.tasks.books.inputs import stored_market
from tailwatch.tasks.books.revalue import revalue
from tailwatch.tasks.books.stored import books_on
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.market import Timeline
from tailwatch.tasks.publish.render import Rendered
from tests.desks import quick_desk, simulated_prices

pytestmark = pytest.mark.usefixtures("no_reports")
PRICES = simulated_prices(262, ("AAA", "BBB", "CCC", "DDD"))
LAST = PRICES.index[-1].date()
BOOKS = {
    "long": "asset,value\nAAA,600\nBBB,350\nUNLISTED,50\n",
    "short": "asset,value\nAAA,-200\nCCC,-400\nUNLISTED,-20\n",
    "both": "asset,value\nAAA,400\nBBB,350\nCCC,-400\nUNLISTED,30\n",
}
PORTFOLIOS = "".join(f'[portfolios.{n}]\npositions = "{n}.csv"\nnav = 1000\n' for n in BOOKS)
PORTFOLIOS += '[portfolios.safest]\noptimise = "min-es"\nmodel = "joint"\n'
PORTFOLIOS += '[portfolios.asked]\npositions = "long.csv"\nnav = 1000\nadd_on = true\n'
TODAY = f"as_of = '{LAST}' AND confidence = 0.99"


def bars(prices):
    rows = prices.melt(var_name="asset", value_name="close", ignore_index=False).sort_index()
    widths = np.random.default_rng(0).uniform(0.004, 0.02, len(rows))
    return rows.assign(high=rows["close"] * (1 + widths), low=rows["close"] * (1 - widths))


def joint_desk(folder, n_days):
    return quick_desk(folder, bars(PRICES)[: 4 * n_days], PORTFOLIOS, model="joint", **BOOKS)


@pytest.fixture(scope="module")
def nightly(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tailwatch.tasks.commands.night.render_days", lambda *_: Rendered((), ()))
        for n_days in (260, 261, 262):
            desk = joint_desk(tmp_path_factory.getbasetemp() / "joint", n_days)
            desk.run()
    return desk


def test_nights_give_the_figures_of_a_backfill(nightly, tmp_path):
    whole = joint_desk(tmp_path, 262)
    whole.run()
    query = "SELECT as_of, portfolio, confidence, var, es FROM forecasts ORDER BY ALL"
    assert nightly.rows(query) == whole.rows(query)


def test_two_books_add_up_in_every_scenario_with_an_unpriced_asset(nightly):
    desk = Desk(nightly.folder)
    settings = read_settings(desk.settings_file)
    with desk.warehouse.read() as db:
        market = stored_market(db, desk.folder, settings)
        days = RiskDays(db, Timeline.stored(db, market, settings, LAST))
        scenarios, books = days.on(LAST).scenarios(days.attribution), books_on(db, LAST)
    long, short, both = (revalue(books[name], scenarios) for name in BOOKS)
    np.testing.assert_allclose(long.total() + short.total(), both.total(), atol=1e-15)
    unlisted, listed = long.returns[:, 2].std(), scenarios.moves.std(axis=0)
    assert listed.min() < unlisted < listed.max()
    var = nightly.value(f"SELECT var FROM forecasts WHERE {TODAY} AND portfolio = 'both'")
    assert var == pytest.approx(np.sort(-both.total())[494])


def test_contributions_are_not_scaled_and_the_add_on_stands_apart(nightly):
    assert nightly.rows("SELECT DISTINCT var_factor, es_factor FROM explanations") == [(1, 1)]
    es, parts, add_ons = (
        dict(nightly.rows(f"SELECT portfolio, sum(es) FROM {view} WHERE {TODAY} GROUP BY ALL"))
        for view in ("forecasts", "contributions", "add_ons")
    )
    assert set(add_ons) == {"safest", "asked"}
    assert es == pytest.approx({name: parts[name] + add_ons.get(name, 0) for name in es})
    assert es["asked"] - add_ons["asked"] == pytest.approx(es["long"])
    assert nightly.value("SELECT arg_min(scale, as_of) FROM add_ons") == 1.2


def test_the_causes_of_a_change_add_up_with_no_adjustment(nightly):
    causes = nightly.table(f"FROM changes WHERE {TODAY}").pivot(
        index="portfolio", columns="cause", values="var"
    )
    assert not causes[["adjustment", "revised data"]].to_numpy().any()
    assert set(causes["add-on"].dropna().index) == {"safest", "asked"}
    var = nightly.table("FROM forecasts WHERE confidence = 0.99").pivot(
        index="as_of", columns="portfolio", values="var"
    )
    pd.testing.assert_series_equal(causes.sum(axis=1), var.diff().iloc[-1], check_names=False)


def test_what_if_starts_from_the_stored_figure_with_its_add_on(nightly):
    arguments = ("--portfolio", "safest", "--weight", "AAA=1%", "--format", "json")
    lines = json.loads(nightly.command("what-if", *arguments).out)
    stored = nightly.value(f"SELECT es FROM forecasts WHERE {TODAY} AND portfolio = 'safest'")
    assert lines[-1]["before"] == pytest.approx(stored)


def test_wrong_bars_are_set_aside_and_refuse_no_file(tmp_path):
    rows = bars(PRICES[:252]).assign(volume="1.5M").reset_index()
    rows.loc[400, "high"] *= 10
    rows.loc[405, ["high", "low"]] = rows.loc[405, ["low", "high"]].to_numpy()
    rows.loc[410, ["high", "low"]] *= 1.2
    desk = quick_desk(tmp_path, rows.set_index("date"), model="joint")
    desk.run()
    found = desk.rows("SELECT date, asset FROM data_issues WHERE kind = 'bad-range' ORDER BY date")
    assert found == [(rows["date"][row].date(), rows["asset"][row]) for row in (400, 405, 410)]
    assert desk.rows("SELECT DISTINCT volume FROM prices") == [(1_500_000,)]
    desk.deliver(rows.set_index("date").assign(volume=["12", "lots"] * 504, high=lambda r: r.close))
    assert '"lots"' in desk.command("check").out
    desk.run()
    assert desk.value("SELECT count(*) FROM prices WHERE high = price AND volume = 1.5e6") == 1008
