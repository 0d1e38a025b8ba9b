import sys
from functools import partial
from types import ModuleType

import numpy as np
import pandas as pd
import pytest

from tailwatch.tasks.commands.night import run_night
from tailwatch.tasks.commands.update import Request
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.workers.cluster import connect
from tailwatch.tasks.desk.workers.processes import head_start
from tests.desks import EQUAL, QUICK, TrialDesk, simulated_prices

pytestmark = pytest.mark.usefixtures("no_reports")

PRICES = simulated_prices(400)
DAYS = [day.date() for day in PRICES.index]
START = f"[schedule]\nstart = {DAYS[320]}\n"
SAFEST = '[portfolios.safest]\noptimise = "min-es"\n'
BOTH = QUICK + START + EQUAL + SAFEST
HORIZONS = "[risk]\nhorizons = [1, 7]\n"
FIGURES = {
    "forecasts": "as_of, portfolio, model, horizon, confidence, var, es, var_error, es_error",
    "outcomes": "as_of, portfolio, model, horizon, confidence, date, realised, breach, pit",
    "weights": "as_of, portfolio, asset, weight",
    "parameters": "fitted_on, model, portfolio, asset, name, value",
}


def figures(desk, view, where="true"):
    rows = desk.rows(f"SELECT {FIGURES[view]} FROM {view} WHERE {where} ORDER BY ALL")
    assert rows
    return rows


def test_single_nights_across_a_refit_give_the_numbers_of_one_backfill(tmp_path):
    backfill = TrialDesk.make(tmp_path / "backfill", PRICES[:380], BOTH + HORIZONS)
    backfill.run()
    nightly = TrialDesk.make(tmp_path / "nightly", PRICES, BOTH + HORIZONS)
    nights = [*range(321, 324), *range(367, 381)]  # those between are caught up on
    for n_days in nights:
        nightly.deliver(PRICES[:n_days])
        nightly.run()

    assert nightly.value("SELECT count(DISTINCT as_of) FROM runs") == len(nights)
    assert nightly.rows("SELECT DISTINCT fitted_on FROM parameters ORDER BY 1") == [
        (DAYS[320],),
        (DAYS[370],),
    ]
    # Each night also forecasts the longer horizon for its own date, which a backfill passes over.
    shared = dict.fromkeys(["forecasts", "outcomes"], f"in_backtest OR as_of = '{DAYS[379]}'")
    for view in FIGURES:
        assert figures(nightly, view, shared.get(view, "true")) == figures(backfill, view)
    issued = figures(nightly, "forecasts", "model = 'house' AND issued")
    assert len(issued) == len(nights) * 2 * 2 * 3
    last_backtests = f"FROM backtests WHERE as_of = '{DAYS[379]}' ORDER BY ALL"
    pd.testing.assert_frame_equal(nightly.table(last_backtests), backfill.table(last_backtests))
    for view in ("league", "coverage_errors", "regulatory_counts", "copula_comparisons"):
        last = f"FROM {view} WHERE as_of = '{DAYS[379]}' ORDER BY ALL"
        assert nightly.rows(last) == backfill.rows(last) != []
    for every in ("FROM log_scores ORDER BY ALL", "FROM model_health ORDER BY ALL"):
        assert nightly.rows(every) == backfill.rows(every) != []


def test_changing_future_prices_changes_no_earlier_forecast(tmp_path):
    changed = PRICES.copy()
    changed.iloc[346:] = simulated_prices(400, seed=9)[346:] / 100 * PRICES.iloc[345]
    desks = [
        TrialDesk.make(tmp_path / name, prices, BOTH + HORIZONS)
        for name, prices in {"one": PRICES, "other": changed}.items()
    ]
    for desk in desks:
        desk.run()
    for view in ("forecasts", "weights"):
        one, other = (figures(desk, view, f"as_of <= '{DAYS[345]}'") for desk in desks)
        assert one == other
        one, other = (figures(desk, view, f"as_of = '{DAYS[346]}'") for desk in desks)
        assert one != other


def test_one_worker_and_two_give_equal_numbers_whatever_the_column_order(tmp_path):
    one = TrialDesk.make(tmp_path / "one", PRICES, BOTH)
    two = TrialDesk.make(tmp_path / "two", PRICES[["CCC", "AAA", "BBB"]], BOTH)
    run_night(Desk(one.folder), Request(), connect=partial(connect, workers=1))
    run_night(Desk(two.folder), Request(), connect=partial(connect, workers=2))
    for view in FIGURES:
        assert figures(one, view) == figures(two, view)


def test_a_second_run_adds_nothing(tmp_path):
    desk = TrialDesk.make(tmp_path, PRICES, BOTH)
    desk.run()
    counts = (
        "SELECT table_name, estimated_size FROM duckdb_tables() WHERE table_name !~ 'run.*|steps'"
    )
    before = desk.rows(counts), figures(desk, "forecasts")
    assert "Forecasting" not in desk.run().err
    assert (desk.rows(counts), figures(desk, "forecasts")) == before
    assert desk.rows("SELECT status FROM runs") == [("ok",), ("ok",)]


def test_a_crash_after_calm_days_is_a_breach_that_its_forecast_did_not_see(tmp_path):
    returns = np.r_[0.0, np.random.default_rng(0).normal(0, 0.005, 500), -0.10]
    prices = pd.DataFrame({"AAA": 100 * np.cumprod(1 + returns)}, simulated_prices(502).index)
    desk = TrialDesk.make(tmp_path, prices, f"[schedule]\nstart = {prices.index[500].date()}\n")
    desk.run()
    outcomes = desk.table("FROM outcomes WHERE confidence = 0.99 AND portfolio = 'equal'")
    assert set(outcomes["model"]) >= {"dcc-t", "deco-t", "fhs", "ewma", "hs"}
    assert outcomes["var"].between(0.006, 0.018).all()
    assert outcomes["realised"].to_numpy() == pytest.approx(-0.10)
    assert outcomes["breach"].all()
    assert (outcomes["pit"] < 0.001).all()


def test_a_portfolio_adds_up_simple_returns(tmp_path):
    prices = PRICES[["AAA", "BBB"]][:322].copy()
    prices.iloc[-1] = prices.iloc[-2] * [2.0, 1.0]
    desk = TrialDesk.make(tmp_path, prices, QUICK + START + EQUAL)
    desk.run()
    assert desk.rows("SELECT DISTINCT round(realised, 12) FROM outcomes") == [(0.5,)]


def test_a_file_of_weights_leaves_the_remainder_in_cash(tmp_path):
    core = '[portfolios.core]\npositions = "core.csv"\nnav = 2e6\n'
    desk = TrialDesk.make(tmp_path, PRICES, QUICK + core, core="asset,weight\nCCC,0.5\nAAA,-0.2\n")
    desk.run()
    history = PRICES.pct_change() @ [-0.2, 0.0, 0.5]
    last = desk.table("FROM outcomes WHERE model = 'hs' AND confidence = 0.99 ORDER BY as_of DESC")
    assert last["realised"][0] == pytest.approx(history.iloc[-1], rel=1e-12)
    assert last["var_amount"][0] == pytest.approx(2e6 * last["var"][0])
    assert desk.rows("SELECT DISTINCT cash FROM portfolios") == [(0.7,)]
    # The first forecast has 250 returns, and the 99% VaR of 250 losses is the third largest.
    first = desk.value(
        "SELECT arg_min(var, as_of) FROM forecasts WHERE model = 'hs' AND confidence = 0.99"
    )
    assert first == pytest.approx(-np.sort(history[1:251])[2], rel=1e-12)


def test_a_breach_is_a_pit_below_the_tail(tmp_path):
    desk = TrialDesk.make(tmp_path, PRICES, QUICK)
    desk.run()
    outcomes = desk.table("FROM outcomes")
    assert outcomes["breach"].sum() > 20
    assert (outcomes["breach"] == (outcomes["pit"] < 1 - outcomes["confidence"])).all()
    assert (outcomes["es"] >= outcomes["var"]).all()


def test_optimised_weights_keep_their_cap_and_lower_the_risk(tmp_path):
    calmest = '[portfolios.calmest]\noptimise = "min-variance"\nmax_weight = 0.5\n'
    desk = TrialDesk.make(tmp_path, PRICES, BOTH + "max_weight = 0.5\n" + calmest)
    desk.run()
    weights = desk.table("FROM weights WHERE portfolio <> 'equal'")
    assert weights["weight"].between(0, 0.5 + 1e-9).all()
    assert weights.groupby(["as_of", "portfolio"])["weight"].sum().to_numpy() == pytest.approx(1)
    risk = dict(
        desk.rows("SELECT portfolio, avg(es) FROM forecasts WHERE model = 'dcc-t' GROUP BY 1")
    )
    assert max(risk["safest"], risk["calmest"]) < risk["equal"]


def test_the_default_start_is_500_days_back_and_is_then_kept(tmp_path):
    prices = simulated_prices(800)
    desk = TrialDesk.make(tmp_path, prices[:790], EQUAL + '[models]\nrun = []\nheadline = "hs"')
    desk.run()
    desk.deliver(prices)
    desk.run()
    assert desk.rows("SELECT min(as_of), count(DISTINCT as_of) FROM forecasts") == [
        (prices.index[289].date(), 511)
    ]


def test_as_of_uses_no_later_price(tmp_path):
    desk = TrialDesk.make(tmp_path, PRICES, QUICK + START + EQUAL)
    desk.run("--as-of", DAYS[330])
    assert desk.value("SELECT max(as_of) FROM forecasts") == DAYS[330]
    assert desk.value("SELECT max(date) FROM outcomes") == DAYS[330]


def test_a_new_model_portfolio_or_level_is_backfilled_as_if_it_had_always_been_there(tmp_path):
    always = TrialDesk.make(tmp_path / "always", PRICES, BOTH)
    always.run()
    fewer = '[models]\nrun = ["hs"]\n[risk]\nconfidence = [0.99]\n'
    added = TrialDesk.make(tmp_path / "added", PRICES, QUICK + START + EQUAL + fewer)
    added.run()
    added.configure(BOTH)
    added.run()
    for view in FIGURES:
        assert figures(added, view) == figures(always, view)


def test_edited_positions_leave_the_forecast_standing_and_say_so_until_it_is_restated(tmp_path):
    settings = QUICK + START + '[portfolios.core]\npositions = "core.csv"\n'
    desk = TrialDesk.make(tmp_path, PRICES, settings, core="asset,weight\nAAA,1\n")
    desk.run()
    issued = figures(desk, "forecasts")
    (tmp_path / "core.csv").write_text("asset,weight\nBBB,1\n")

    assert f"--restate-from {DAYS[-1]}" in desk.run().err
    assert figures(desk, "forecasts") == issued
    assert desk.value("SELECT count(*) FROM notices WHERE kind = 'positions-changed'") == 1

    desk.run("--restate-from", DAYS[-1])
    assert desk.rows("SELECT asset FROM weights ORDER BY as_of DESC LIMIT 2") == [
        ("BBB",),
        ("AAA",),
    ]
    assert desk.value("SELECT count(*) FROM notices WHERE kind = 'positions-changed'") == 0
    assert len(figures(desk, "forecasts")) == len(issued)


def test_a_backfill_in_processes_gives_the_numbers_of_one_in_threads(tmp_path, monkeypatch):
    monkeypatch.setattr("tailwatch.tasks.desk.workers.cluster.available_cores", lambda: 2)
    threads, processes = (TrialDesk.make(tmp_path / name, settings=QUICK) for name in "ab")
    threads.run()
    monkeypatch.setattr("tailwatch.tasks.forecast.catch_up.LONG_BACKFILL", 1)
    monkeypatch.setattr("tailwatch.tasks.desk.workers.processes.HERE", 0)
    monkeypatch.setattr(
        "tailwatch.tasks.forecast.fits.FitJob.run", None
    )  # only here, not in a new process
    monkeypatch.setattr("tailwatch.tasks.commands.update.review_day", lambda *_: [])
    script = ModuleType("__main__")  # a user's, with no guard: no worker may run it again
    script.__file__ = str(tmp_path / "script.py")
    (tmp_path / "script.py").write_text("raise SystemExit(1)")
    monkeypatch.setitem(sys.modules, "__main__", script)
    with head_start():
        processes.run()
    assert script.__spec__ is None
    query = "SELECT as_of, portfolio, model, confidence, var, es FROM forecasts ORDER BY ALL"
    assert processes.rows(query) == threads.rows(query)
